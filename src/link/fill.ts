import { type ErrorCode, RelwayError, show } from '../base/error.js';
import { type Bag, isPlainObject, own } from '../base/record.js';
import { describeIdType, fitsIdType } from '../entity/id.js';
import { outbound } from '../routing/alias.js';
import type { Router } from '../routing/router.js';
import { isUsableSegment } from '../routing/segment.js';
import { encodeText, isWellFormed } from '../template/encode.js';
import { expandParts, fillParts, scalarText } from '../template/expand.js';
import type { LinkPlan, Placeholder } from './plan.js';
import { type Catalog, idOf, NO_SOURCE, valueFrom } from './source.js';

/** Why a link has no URL. It is not thrown yet, as `links` meets many and only leaves them out. */
export class Refusal {
  constructor(
    readonly code: ErrorCode,
    readonly cause: string,
  ) {}

  toError({ definition, rel, link }: LinkPlan): RelwayError {
    return new RelwayError(
      this.code,
      `Entity type "${definition.id}", link "${rel}" (${link.template}): ${this.cause}`,
    );
  }
}

export interface FillContext {
  readonly catalog: Catalog;
  readonly router: Router;
}

export interface FillOptions {
  readonly params: Readonly<Bag> | undefined;
  readonly alias: boolean;
}

export interface Filled {
  /** Without the base. */
  readonly href: string;
  readonly templated: boolean;
}

function textFor({ name, idType, role, optional, inPath }: Placeholder, value: unknown): string | Refusal {
  const text = typeof value === 'boolean' && role === 'id' ? undefined : scalarText(value);
  const refuse = (why: string) => new Refusal('INVALID_VALUE', `{${name}} cannot be ${show(value)}: ${why}.`);
  if (text === undefined) return refuse('pass text, a number or an entity');
  if (!isWellFormed(text)) return refuse('pass well-formed Unicode');
  if (text === '' && (inPath || !optional)) return new Refusal('MISSING_VALUE', `{${name}} is empty. Give it a value.`);
  if (inPath && !isUsableSegment(text)) return refuse('clients remove such a segment, so use another value');
  if (idType && !fitsIdType(text, idType)) return refuse(`pass ${describeIdType(idType)}`);
  if (idType && typeof value === 'number' && !Number.isSafeInteger(value))
    return refuse('it has lost digits, so pass a bigint');
  return text;
}

function checked(placeholder: Placeholder, value: unknown): unknown {
  const { explode, inPath, optional } = placeholder;
  const composite = explode || (optional && !inPath);
  if (composite && !inPath && isPlainObject(value)) {
    const fault = Object.entries(value)
      .flat()
      .map((item) => item == null || textFor(placeholder, item));
    return fault.find((item) => item instanceof Refusal) ?? value;
  }
  if (!explode && !(composite && Array.isArray(value))) return textFor(placeholder, value);
  const texts = [value].flat().map((item) => textFor(placeholder, item));
  return texts.find((text) => text instanceof Refusal) ?? texts;
}

function missing({ name, role, key }: Placeholder, entity: object | undefined, hasSource: boolean): Refusal {
  const pass = `pass { params: { ${name}: … } }`;
  let fix = `Pass an entity, or ${pass}.`;
  if (entity && hasSource) fix = key ? `Set the entity's "${key}", or ${pass}.` : `Its source gave none, so ${pass}.`;
  else if (entity) fix = role === 'caller' ? `Please ${pass}.` : `Name a source in the link's "params", or ${pass}.`;
  return new Refusal('MISSING_VALUE', `{${name}} has no value. ${fix}`);
}

/** Checks that a client that follows `path` arrives at this link with these values. */
function roundTrip(plan: LinkPlan, path: string, values: Bag, router: Router): Refusal | undefined {
  const found = router.find(path);
  const arrives = plan.entry && found?.leaf.entries.includes(plan.entry);
  const same = ({ name, inPath }: Placeholder) =>
    !inPath || JSON.stringify(own(found?.params, name) ?? null) === JSON.stringify(values[name] ?? null);
  if (arrives && plan.placeholders.every(same)) return undefined;
  const route = found?.leaf.entries[0]?.route;
  const outcome = route ? `${route.name} with ${JSON.stringify(found?.params)}` : 'no route';
  const fix =
    router.processors.length > 0 ? 'the value, one of the paths, or the alias' : 'the value, or one of the paths';
  return new Refusal('NO_ROUND_TRIP', `${path} would lead to ${outcome}. Change ${fix}.`);
}

/** Values must not turn an unrouted link into a script, another origin or another folder. */
function escapes({ external, link }: LinkPlan, path: string): Refusal | undefined {
  const safe = link.template.startsWith('{+')
    ? /^(?:https?:\/\/|mailto:|tel:|\/(?!\/))/i.test(path)
    : external || /^\/(?!\/)/.test(path);
  if (safe && (external || !/\/(?:\.|%2e){1,2}(?:\/|$)/i.test(path))) return undefined;
  return new Refusal(
    'INVALID_VALUE',
    `${show(path)} is no safe link. Pass an http, https, mailto or tel URL, or a plain path.`,
  );
}

function settle(
  plan: LinkPlan,
  entity: object | undefined,
  values: Bag,
  alias: boolean,
  router: Router,
): string | Refusal {
  const written: Bag = Object.assign(Object.create(null), values);
  // {+x} lets these through, but in a routed path they would end it or be decoded on the way back.
  const shield = (text: string) => text.replace(/[%?#]/g, encodeText);
  for (const { name, reserved } of plan.entry ? plan.placeholders : []) {
    const value = values[name] as string | string[] | null;
    if (reserved && value) written[name] = typeof value === 'string' ? shield(value) : value.map(shield);
  }
  const plain = expandParts(plan.path, written) || '/';
  const refusal = plan.entry ? undefined : escapes(plan, plain);
  if (refusal) return refusal;
  let path = plain;
  if (alias && !plan.external && router.processors.length > 0) {
    path = outbound(router.processors, plain, { entityType: plan.definition.id, rel: plan.rel, entity });
  }
  return (plan.entry && roundTrip(plan, path, values, router)) || path;
}

/** The general way from a link to its URL. With `partly`, placeholders that have no source stay in a template. */
export function fill(
  plan: LinkPlan,
  entity: object | undefined,
  { params, alias }: FillOptions,
  partly: boolean,
  { catalog, router }: FillContext,
): Filled | Refusal {
  const values: Bag = Object.create(null);
  let openPath = false;
  let openRest = false;
  for (const placeholder of plan.placeholders) {
    const { name, optional, inPath, target } = placeholder;
    const given = own(params, name);
    const isMap = !inPath && placeholder.explode && isPlainObject(given);
    const value =
      given === undefined ? valueFrom(placeholder, entity, catalog) : isMap ? given : idOf(given, target, catalog);
    if (value === NO_SOURCE && partly) {
      openPath ||= inPath;
      openRest ||= !inPath;
    } else if (value == null || value === NO_SOURCE || (Array.isArray(value) && value.length === 0)) {
      if (!optional) return missing(placeholder, entity, value !== NO_SOURCE);
      values[name] = null;
    } else {
      values[name] = checked(placeholder, value);
      if (values[name] instanceof Refusal) return values[name];
    }
  }

  const path = openPath ? fillParts(plan.path, values) : settle(plan, entity, values, alias, router);
  if (path instanceof Refusal) return path;
  // With "{?a}{&b}" and no a, RFC 6570 would put "&b" in the path.
  const rest = fillParts(plan.rest, values).replace(/^(\{?)&/, '$1?');
  return { href: path + rest, templated: openPath || openRest };
}
