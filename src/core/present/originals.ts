// Finds the object from which a part of some JSON was made, by `toJSON` or by a framework's serializer.
import { type Bag, isObject, isPlainObject, read } from '../base/record.js';
import { loadedRelation } from '../link/foreign-key.js';
import { idOf } from '../link/id-of.js';
import type { Core } from '../runtime/core.js';

/** Mongoose gives a nested path, such as `meta` in `meta.editor`, getters of its own, which run no query. */
function heldIn(original: object, key: string): unknown {
  return read(original, '$__isNested') === true ? read(original, key) : loadedRelation(original, key);
}

/** An ObjectId as its text, since a serializer copies it. */
const plain = (value: unknown): unknown =>
  isObject(value) && typeof value.toHexString === 'function' ? value.toHexString() : value;

/** How many plain values the two have in common, or 0 if they differ in one. */
function agreement(json: Bag, original: object): number {
  let count = 0;
  for (const [key, member] of Object.entries(json)) {
    const value = plain(member);
    const held = isObject(value) ? undefined : plain(heldIn(original, key));
    if (held === undefined || isObject(held)) continue;
    if (held !== value) return 0;
    count++;
  }
  return count;
}

function idText(core: Core, value: unknown, original: unknown): string | undefined {
  const type = core.typeOfEntity(original);
  const id = isObject(value) ? idOf(value, type?.definition, core) : undefined;
  if (id === undefined || id === value) return undefined;
  return type ? type.identity.keyOf(id) : String(id);
}

/** The one among `candidates` that the JSON is a copy of. An id alone proves nothing, as other types have it too. */
function copiedFrom(json: unknown, candidates: readonly unknown[], least: number): unknown {
  if (!isObject(json)) return undefined;
  const found = new Set(candidates.filter((it) => isObject(it) && agreement(json, it) >= least));
  return found.size === 1 ? [...found][0] : undefined;
}

/** The original of each item of a list, which the serializer may have filtered or sorted. */
export function originalItems(core: Core, items: readonly unknown[], original: unknown): readonly unknown[] {
  const held = Array.isArray(original) || original instanceof Set ? [...original] : [];
  if (held.length === 0) return held;
  return items.map((item, at) => {
    if (!isObject(item) || item === held[at]) return item;
    const hasSameId = (it: unknown) => {
      const id = idText(core, item, it);
      return id !== undefined && id === idText(core, it, it);
    };
    const inPlace = held.length === items.length ? held[at] : undefined;
    if (isObject(inPlace) && agreement(item, inPlace) > 0) return inPlace;
    const sameId = held.filter(hasSameId);
    if (sameId.length === 1) return sameId[0];
    return copiedFrom(item, held, 1) ?? inPlace;
  });
}

/** What an object holds, without calling its getters. */
const valuesIn = (holder: object): unknown[] =>
  Object.values(Object.getOwnPropertyDescriptors(holder)).flatMap(({ value }) => value);

/**
 * The original of a member of an object that the entity's serializer made up, such as `attributes`. The name alone
 * may be a coincidence, so an entity must also have a value in common with its copy.
 */
export function originalInWrapper(core: Core, entity: object, key: string, json: object): unknown {
  const found = originalMember(core, entity, key, json);
  const isCopy = (copy: unknown, held: unknown) =>
    !core.typeOfEntity(held) || (isObject(copy) && agreement(copy, held as object) > 0);
  if (!Array.isArray(json)) return !Array.isArray(found) && isCopy(json, found) ? found : undefined;
  return originalItems(core, json, found).map((held, at) => (isCopy(json[at], held) ? held : undefined));
}

/** The original of a member: the property of that name, or else the related entities that the serializer renamed. */
export function originalMember(core: Core, original: unknown, key: string, json: object): unknown {
  if (!isObject(original)) return undefined;
  const named = original instanceof Map ? original.get(key) : heldIn(original, key);
  if (named !== undefined) return named;
  // Mongoose keeps a document's values one level down, in `_doc`.
  const related = valuesIn(original)
    .flatMap((it) => (isPlainObject(it) && !core.typeOfEntity(it) ? valuesIn(it) : [it]))
    .filter((it) => core.typeOfEntity(it));
  if (!Array.isArray(json)) return copiedFrom(json, related, 2);
  return json.map((item) => copiedFrom(item, related, 2));
}
