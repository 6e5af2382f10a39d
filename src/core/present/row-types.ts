// Where in a value the plain rows are, as the options `type` and `nested` say.
import { RelwayError, show } from '../base/error.js';
import { isObject, isPlainObject, own } from '../base/record.js';
import { isRow } from '../link/id-of.js';
import type { Subject } from '../registry/typed-url.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { trace } from '../runtime/trace.js';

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

  const held = Object.keys(value).filter((key) => Array.isArray(value[key]) || isRow(value[key], type.definition));
  const candidates = held.filter((key) => !own(type.definition.fields, key));
  const key = candidates.find((it) => LIST_MEMBERS.includes(it));
  if (key !== undefined) {
    const named = members.get(key);
    const rows = { type: named?.type ?? type, members: new Map([...members, ...(named?.members ?? [])]) };
    return { type: undefined, members: new Map(members).set(key, rows) };
  }
  // A row needs no id if its URL is made of other values.
  const canonical = type.links.canonicalFor(value);
  if (candidates.length === 0 || canonical?.placeholders.some(({ role }) => role === 'id') === false)
    return { type, members };
  const fix = `Select its id. If it is an envelope, replace "type" with nested: { ${candidates[0]}: '${type.id}' }.`;
  throw new RelwayError('MISSING_VALUE', `present: the value has no id, so it is no "${type.id}". ${fix}`);
}
