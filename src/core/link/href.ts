// The one way from a compiled link to its URL: read the values, write them, and prove that the result leads back.
import type { Bag } from '../base/record.js';
import { inbound, outbound } from '../routing/alias.js';
import type { Router } from '../routing/router.js';
import { isWellFormed } from '../template/encode.js';
import { fillParts } from '../template/expand.js';
import type { Part } from '../template/parse.js';
import type { CompiledLink } from './compiled-link.js';
import type { Catalog } from './id-of.js';
import { languageOf, type ResolvedLinkOptions } from './options.js';
import type { Placeholder } from './placeholder.js';
import { Refusal } from './refusal.js';
import { checkUnrouted, matchBack } from './round-trip.js';
import { invalidValue, type Value, valueFor } from './values.js';
import { escapeDelimiters, join, type KnownValues, write } from './writer.js';

export interface HrefContext {
  readonly catalog: Catalog;
  readonly router: Router;
}

function illFormed({ placeholders }: CompiledLink, values: readonly Value[]): Refusal {
  const at = values.findIndex((value) => typeof value === 'string' && !isWellFormed(value));
  return invalidValue(placeholders[at]?.name as string, values[at], 'pass well-formed Unicode');
}

/** With "{?a}{&b}" and no a, RFC 6570 would put "&b" in the path. */
const withQuestionMark = (rest: string) => (rest.includes('&') ? rest.replace(/^(\{?)&/, '$1?') : rest);

/** Proves the path that the template gave. */
function provePlain(link: CompiledLink, path: string, rest: string, values: readonly Value[], router: Router) {
  if (link.entry === undefined) return checkUnrouted(link, path);
  const tests = link.collisionTests;
  for (let at = 0; at < tests.length; at++) if (tests[at]?.(values)) return matchBack(link, path, rest, values, router);
  return undefined;
}

/** Proves a path that the path processors will see first. */
function proveProcessed(
  link: CompiledLink,
  path: string,
  plain: string,
  rest: string,
  values: readonly Value[],
  router: Router,
) {
  const undone = link.entry ? inbound(router.processors, path) : plain;
  return undone === plain
    ? provePlain(link, plain, rest, values, router)
    : matchBack(link, undone, rest, values, router);
}

/** The alias of a path if it leads back, else the path itself if that does: it may be another entity's alias. */
function chooseAlias(
  link: CompiledLink,
  alias: string,
  plain: string,
  rest: string,
  values: readonly Value[],
  router: Router,
): string | Refusal {
  if (alias !== plain && !proveProcessed(link, alias, plain, rest, values, router)) return alias;
  return proveProcessed(link, plain, plain, rest, values, router) ?? plain;
}

const aliasOf = (
  { definition, rel }: CompiledLink,
  entity: object | undefined,
  plain: string,
  { processors }: Router,
) => outbound(processors, plain, { entityType: definition.id, rel, entity });

/** What goes before the path: the base's path, after the origin if that was asked for or is not the call's own. */
function baseFor(
  link: CompiledLink,
  entity: object | undefined,
  values: readonly Value[],
  options: ResolvedLinkOptions,
  { site }: Router,
): string | Refusal {
  if (link.external) return '';
  const { absolute, origin, prefix } = options;
  const ofRoute = link.appRoute?.originOf?.(entity, options);
  if (ofRoute !== undefined) return typeof ofRoute === 'string' ? ofRoute + prefix : ofRoute;
  if (site.origin === undefined || options.isOriginFixed) return absolute ? join(origin, prefix) : prefix;
  const own = site.originFor(languageOf(link.definition, entity, options, site))?.fill(values);
  return absolute || own !== origin ? own + prefix : prefix;
}

/** A value for a placeholder that is still open, so that the others can be proved. */
function standIn({ idKind, explode, optional }: Placeholder): Value {
  const text = idKind?.sample(0) ?? '987654321';
  return optional ? null : explode ? [text] : text;
}

function fillOpen({ placeholders, entry }: CompiledLink, parts: readonly Part[], values: readonly Value[]): string {
  const isReserved = (name: string) =>
    parts.some(
      (it) => typeof it !== 'string' && it.operator === '+' && it.variables.some((each) => each.name === name),
    );
  const known: Bag = Object.create(null);
  for (const [at, { name }] of placeholders.entries()) {
    const value = values[at];
    if (!value || !entry || !isReserved(name)) known[name] = value;
    else known[name] = typeof value === 'string' ? escapeDelimiters(value) : (value as string[]).map(escapeDelimiters);
  }
  return fillParts(parts, known);
}

/** A URL with placeholders left in it. */
export class OpenHref {
  constructor(readonly template: string) {}
}

/**
 * The URL of a link. With `mayStayOpen`, placeholders that have no source stay in a template. `known` keeps the values
 * for the entity's other links.
 */
export function buildHref(
  link: CompiledLink,
  entity: object | undefined,
  options: ResolvedLinkOptions,
  mayStayOpen: boolean,
  { catalog, router }: HrefContext,
  known?: KnownValues,
): string | OpenHref | Refusal {
  const { placeholders } = link;
  const values: Value[] = new Array(placeholders.length);
  let isOpen = false;
  for (let at = 0; at < placeholders.length; at++) {
    const placeholder = placeholders[at] as Placeholder;
    let value = known?.[2 * placeholder.valueIndex] as Value | Refusal;
    if (value === undefined) {
      value = valueFor(placeholder, entity, options, mayStayOpen, catalog);
      if (typeof value !== 'string' && value instanceof Refusal) return value;
      if (value === undefined) isOpen = true;
      if (known !== undefined) known[2 * placeholder.valueIndex] = value;
    }
    values[at] = value as Value;
  }
  if (isOpen) return buildOpenHref(link, entity, values, options, router);
  const local = provenHref(link, entity, values, options.alias, true, router, known);
  if (typeof local !== 'string') return local;
  const base = baseFor(link, entity, values, options, router);
  return typeof base === 'string' ? join(base, local) : base;
}

/** The path, and with `withRest` the query and the fragment too. */
function provenHref(
  link: CompiledLink,
  entity: object | undefined,
  values: readonly Value[],
  wantsAlias: boolean,
  withRest: boolean,
  router: Router,
  known?: KnownValues,
): string | Refusal {
  const written = write(link.pathWriter, values, known);
  const query = link.restWriter === undefined ? '' : write(link.restWriter, values, known);
  if (written === undefined || query === undefined) return illFormed(link, values);
  const plain = written.length === 0 ? '/' : written;
  const rest = link.mayLackQuestionMark ? withQuestionMark(query) : query;
  const path =
    router.processors.length > 0 && !link.external
      ? chooseAlias(link, wantsAlias ? aliasOf(link, entity, plain, router) : plain, plain, rest, values, router)
      : (provePlain(link, plain, rest, values, router) ?? plain);
  return withRest && typeof path === 'string' ? join(path, rest) : path;
}

function buildOpenHref(
  link: CompiledLink,
  entity: object | undefined,
  values: readonly Value[],
  options: ResolvedLinkOptions,
  router: Router,
): OpenHref | Refusal {
  const { placeholders } = link;
  const isPathOpen = placeholders.some(({ inPath }, at) => inPath && values[at] === undefined);
  const complete = placeholders.map((placeholder, at) =>
    values[at] === undefined ? standIn(placeholder) : values[at],
  );
  const proven = provenHref(link, entity, complete, options.alias && !isPathOpen, false, router);
  // A link that starts with an open {+url} has nothing to prove yet.
  const isUnprovable = link.external && link.template.startsWith('{') && values[0] === undefined;
  if (typeof proven !== 'string' && !isUnprovable) return proven;
  if (isUnprovable && !values.every((value) => typeof value !== 'string' || isWellFormed(value)))
    return illFormed(link, values);

  const inHost = isPathOpen ? placeholders.map(({ name }, at) => values[at] ?? `{${name}}`) : values;
  const path = isPathOpen ? fillOpen(link, link.path, values) : proven;
  const isRestOpen = placeholders.every(({ inRest }, at) => !inRest || values[at] === undefined);
  const rest = withQuestionMark(isRestOpen ? link.restTemplate : fillOpen(link, link.rest, values));
  const base = baseFor(link, entity, inHost, options, router);
  return typeof base === 'string' ? new OpenHref(base + path + rest) : base;
}
