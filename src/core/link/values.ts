// Gives each placeholder of a link its text, or says why it has none.
import { isPending } from '../base/awaitable.js';
import { show } from '../base/error.js';
import { isPlainObject, read } from '../base/record.js';
import { isHostLabel } from '../routing/origin-template.js';
import { isUsableSegment } from '../routing/segment.js';
import { isWellFormed } from '../template/encode.js';
import { scalarText } from '../template/expand.js';
import { type Catalog, idOf } from './id-of.js';
import type { ResolvedLinkOptions } from './options.js';
import type { Placeholder } from './placeholder.js';
import { Refusal } from './refusal.js';
import { NO_SOURCE, valueFrom } from './source.js';

/** Text that is not encoded yet, a list or a map. `null` is left out of the URL, and `undefined` stays a placeholder. */
export type Value = string | readonly string[] | Readonly<Record<string, unknown>> | null | undefined;

export const invalidValue = (name: string, value: unknown, fix: string): Refusal =>
  new Refusal('INVALID_VALUE', `{${name}} cannot be ${show(value)}: ${fix}.`);

/** The text of a value that is no string. */
function nonStringText({ name, role, target, idKind }: Placeholder, value: unknown): string | Refusal {
  if (Number.isSafeInteger(value)) return `${value}`;
  if (Number.isInteger(value) && (target || idKind))
    return invalidValue(name, value, 'it has lost digits, so pass a bigint');
  const text = typeof value === 'boolean' && role === 'id' ? undefined : scalarText(value);
  if (text !== undefined) return text;
  const fix = isPending(value)
    ? 'it is a promise, so await it or load the relation'
    : 'pass text, a number or an entity';
  return invalidValue(name, value, fix);
}

function toText(placeholder: Placeholder, value: unknown, isGiven: boolean): string | Refusal {
  if (placeholder.takesIntegers && Number.isSafeInteger(value)) return `${value}`;
  return checkedText(placeholder, value, isGiven);
}

function checkedText(placeholder: Placeholder, value: unknown, isGiven: boolean): string | Refusal {
  const { name, idKind, inPath } = placeholder;
  const stored = typeof value === 'string' ? value : nonStringText(placeholder, value);
  if (typeof stored !== 'string') return stored;
  if (stored.length === 0 && (inPath || !placeholder.optional))
    return new Refusal('MISSING_VALUE', `{${name}} is empty. Give it a value.`);
  // A caller may pass on what `match` gave, which is the public form of an id already.
  const isFormatted = idKind === undefined || (isGiven && stored === value && idKind.accepts(stored));
  const text = isFormatted ? stored : idKind.format(stored);
  if (text === undefined) return invalidValue(name, value, `pass ${idKind?.description}`);
  if (inPath && !isUsableSegment(text))
    return invalidValue(name, value, 'clients remove such a segment, so use another value');
  if (placeholder.inHost && !isHostLabel(text))
    return invalidValue(
      name,
      value,
      'it stands in the host, so use up to 63 lower-case letters, digits and inner dashes',
    );
  return text;
}

/** A list or a map, where the placeholder may hold one. */
function toComposite(placeholder: Placeholder, value: unknown, isGiven: boolean): Value | Refusal {
  const { name, explode, inPath, optional } = placeholder;
  const isMap = !inPath && isPlainObject(value);
  if (!explode && (inPath || !optional || !(isMap || Array.isArray(value)))) return toText(placeholder, value, isGiven);
  const items = isMap ? Object.entries(value).flatMap((pair) => pair.filter((it) => it != null)) : [value].flat();
  const texts: string[] = [];
  for (const item of items) {
    const text = toText(placeholder, item, isGiven);
    if (typeof text !== 'string') return text;
    if (!isWellFormed(text)) return invalidValue(name, item, 'pass well-formed Unicode');
    texts.push(text);
  }
  return isMap ? value : texts;
}

function missing({ name, role, key, propertyPath }: Placeholder, entity: object | undefined, value: unknown): Refusal {
  const pass = `pass { params: { ${name}: … } }`;
  let fix = `Pass an entity, or ${pass}.`;
  if (entity && value !== NO_SOURCE)
    fix = key ? `Set the entity's "${key}", or ${pass}.` : `Its source gave none, so ${pass}.`;
  else if (entity) fix = role === 'caller' ? `Please ${pass}.` : `Name a source in the link's "params", or ${pass}.`;
  return new Refusal(
    'MISSING_VALUE',
    `{${name}} has no value. ${fix}`,
    value === null || Array.isArray(value),
    entity && value === undefined ? (key ?? propertyPath) : undefined,
  );
}

function toValue(
  placeholder: Placeholder,
  entity: object | undefined,
  value: unknown,
  isGiven: boolean,
): Value | Refusal {
  if (value == null || value === NO_SOURCE || (Array.isArray(value) && value.length === 0))
    return placeholder.optional ? null : missing(placeholder, entity, value);
  return typeof value === 'object' || placeholder.explode
    ? toComposite(placeholder, value, isGiven)
    : toText(placeholder, value, isGiven);
}

function givenValue(
  placeholder: Placeholder,
  entity: object | undefined,
  given: unknown,
  catalog: Catalog,
): Value | Refusal {
  const isMap = placeholder.explode && !placeholder.inPath && isPlainObject(given);
  return toValue(placeholder, entity, isMap ? given : idOf(given, placeholder.target, catalog), true);
}

/**
 * The value of one placeholder: from the call's `params`, else its source, else what the linking entity's call had.
 * With `mayStayOpen`, one that has no source gives `undefined`.
 */
export function valueFor(
  placeholder: Placeholder,
  entity: object | undefined,
  { params, inherited }: ResolvedLinkOptions,
  mayStayOpen: boolean,
  catalog: Catalog,
): Value | Refusal {
  const given = params === undefined ? undefined : read(params, placeholder.name);
  if (given !== undefined) return givenValue(placeholder, entity, given, catalog);
  const value = valueFrom(placeholder, entity, catalog);
  if ((typeof value === 'string' || typeof value === 'number') && !placeholder.explode)
    return toText(placeholder, value, false);

  // A bare id says nothing of its tenant, so it is taken to have that of the entity that refers to it.
  const mayInherit = inherited !== undefined && (value === NO_SOURCE || (value === undefined && placeholder.inBase));
  const fallback = mayInherit ? read(inherited, placeholder.name) : undefined;
  if (fallback !== undefined) return givenValue(placeholder, entity, fallback, catalog);
  return value === NO_SOURCE && mayStayOpen ? undefined : toValue(placeholder, entity, value, false);
}
