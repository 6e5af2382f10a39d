// How much a piece of JSON has in common with an object that it may be a copy of.
import { type Bag, isObject } from '../base/record.js';
import { loadedKeys, loadedValue } from '../link/loaded.js';

/** The same for `apiToken`, `api_token` and `api-token`, as interceptors change one into another. */
export const foldName = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');

/** What an object holds under a name, in any of its spellings. */
export function heldUnder(object: object, name: string): unknown {
  const value = loadedValue(object, name);
  if (value !== undefined || name in object) return value;
  const folded = foldName(name);
  const key = loadedKeys(object).find((it) => typeof it === 'string' && foldName(it) === folded);
  return key === undefined ? undefined : loadedValue(object, key);
}

/** A plain value as text, which is the same before and after serializing. Gives `undefined` for any other value. */
export function textOf(value: unknown): string | undefined {
  if (!isObject(value)) return value == null || typeof value === 'function' ? undefined : String(value);
  if (value instanceof Date) return value.toJSON() ?? undefined;
  return typeof value.toHexString === 'function' ? value.toHexString() : undefined;
}

export const heldValues = (object: object): unknown[] => loadedKeys(object).map((key) => loadedValue(object, key));

export interface Likeness {
  /** How many plain values the JSON has. */
  count: number;
  /** How many of them the object holds under the same name. */
  same: number;
  /** How many it holds under another name. */
  renamed: number;
  /** The members for which it holds another value. */
  different: string[];
  /** Whether the ids are equal, if both have one. */
  hasSameId: boolean | undefined;
}

export function likenessOf(json: Bag, object: object): Likeness {
  const likeness: Likeness = { count: 0, same: 0, renamed: 0, different: [], hasSameId: undefined };
  let texts: Set<string | undefined> | undefined;
  for (const name of Object.keys(json)) {
    const text = textOf(json[name]);
    if (text === undefined) continue;
    likeness.count++;
    const held = textOf(heldUnder(object, name));
    if (held === undefined) {
      texts ??= new Set(heldValues(object).map(textOf));
      if (typeof json[name] !== 'boolean' && texts.has(text)) likeness.renamed++;
      continue;
    }
    if (held === text) likeness.same++;
    else likeness.different.push(name);
    if (name === 'id' || name === '_id') likeness.hasSameId = held === text;
  }
  return likeness;
}
