// Where in a value the plain rows are, as the options `type` and `nested` say.
import { RelwayError, show } from '../base/error.js';
import { isObject, isPlainObject, own, read } from '../base/record.js';
import { warnOnce } from '../base/warning.js';
import { isRow } from '../link/id-of.js';
import type { Subject } from '../registry/typed-url.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { trace } from '../runtime/trace.js';
import { foldName } from './likeness.js';

/** The type of the rows at one place in a value, and the places below it. A list adds no level. */
export interface RowTypes {
  type: RuntimeType | undefined;
  readonly members: Map<string, RowTypes>;
}

/** The members in which envelopes and paging libraries commonly hold their list. */
export const LIST_MEMBERS: readonly string[] = ['items', 'data', 'results', 'rows', 'records', 'docs'];

function readNested(core: Core, nested: unknown): Map<string, RowTypes> {
  if (!isPlainObject(nested)) {
    const fix = `Pass types by member, such as { comments: 'comment' }.`;
    throw new RelwayError('INVALID_OPTION', `present: "nested" cannot be ${show(nested)}. ${fix}`);
  }
  const root: RowTypes = { type: undefined, members: new Map() };
  for (const [path, subject] of Object.entries(nested)) {
    let place = root;
    for (const key of path.split('.')) {
      const inner = place.members.get(key) ?? { type: undefined, members: new Map() };
      place.members.set(key, inner);
      place = inner;
    }
    place.type = core.type(subject);
  }
  return root.members;
}

/** The properties that a row's URL is made of, such as its slug. */
const urlKeysOf = (row: object, { links }: RuntimeType): string[] =>
  links
    .canonicalFor(row)
    ?.placeholders.flatMap(({ key, optional, inBase }) => (key && !optional && !inBase ? key : [])) ?? [];

/** Whether a value has the type's id, or all that its URL is made of. */
export function isIdentified(value: unknown, type: RuntimeType): boolean {
  if (!isObject(value) || Array.isArray(value)) return false;
  const row: object = value;
  if (isRow(value, type.definition)) return true;
  const keys = urlKeysOf(row, type);
  return keys.length > 0 && keys.every((key) => read(row, key) !== undefined);
}

export const hasFieldOf = (value: object, { definition }: RuntimeType): boolean =>
  Object.keys(value).some((key) => own(definition.fields, key));

/** As `story` and `stories` are for the type `story`. */
function isNamedLike(member: string, type: RuntimeType): boolean {
  const id = foldName(type.id);
  return [id, `${id}s`, `${id}es`, id.replace(/y$/, 'ies')].includes(foldName(member));
}

/** `type` is that of the value, of its items if it is a list, or of the rows in an envelope such as `{ items, total }`. */
export function rowTypesOf(core: Core, value: unknown, subject: Subject | undefined, nested: unknown = {}): RowTypes {
  const type = subject === undefined ? undefined : core.type(subject);
  const members = readNested(core, nested);
  const isObjectWithoutId =
    type &&
    isObject(value) &&
    !(Symbol.iterator in value) &&
    !trace(core, value).type &&
    !isRow(value, type.definition);
  if (!isObjectWithoutId) return { type, members };

  const held = Object.keys(value).filter((key) => Array.isArray(value[key]) || isIdentified(value[key], type));
  const candidates = held.filter((key) => !own(type.definition.fields, key));
  const mayBeRow = isIdentified(value, type) || hasFieldOf(value, type);
  const key =
    candidates.find((it) => LIST_MEMBERS.includes(it)) ?? candidates.find((it) => !mayBeRow && isNamedLike(it, type));
  if (key !== undefined) {
    const named = members.get(key);
    const rows = { type: named?.type ?? type, members: new Map([...members, ...(named?.members ?? [])]) };
    return { type: undefined, members: new Map(members).set(key, rows) };
  }
  if (candidates.length === 0) return { type, members };
  const fix = `If it is an envelope, replace "type" with nested: { ${candidates[0]}: '${type.id}' }.`;
  const placeholders = type.links.canonicalFor(value)?.placeholders;
  if (!placeholders || placeholders.some(({ role }) => role === 'id'))
    throw new RelwayError(
      'MISSING_VALUE',
      `present: the value has no id, so it is no "${type.id}". Select its id. ${fix}`,
    );
  // A row needs no id if its URL is made of other values.
  const keys = urlKeysOf(value, type);
  const hasUnnamedRows = candidates.some((it) => !members.has(it) && [value[it]].flat().length > 0);
  if (hasUnnamedRows && keys.length > 0 && keys.every((it) => read(value, it) === undefined)) {
    const cause = `the value is taken for a "${type.id}", but has neither an id nor "${keys.at(-1)}"`;
    warnOnce(core, 'RELWAY_UNKNOWN_OBJECT', `present: ${cause}. ${fix}`);
  }
  return { type, members };
}

/** The type that `nested` gives to the list in an envelope, if it gives one to exactly one list. */
export function typeOfListIn(envelope: unknown, { members }: RowTypes): RuntimeType | undefined {
  const lists = [...members].filter(([key, { type }]) => type && isObject(envelope) && Array.isArray(envelope[key]));
  return lists.length === 1 ? lists[0]?.[1].type : undefined;
}
