// A definition holds copies of plain objects and arrays. Class instances and functions are shared with the user.
import { type Bag, isPlainObject, own, put } from '../base/record.js';

/** Whether the plain object at this path is shared and never copied or frozen, as a handler written as a literal is. */
export type IsUserOwned = (path: readonly string[]) => boolean;

function clone(root: unknown, isUserOwned: IsUserOwned, path: string[], frozen: boolean): unknown {
  const enclosing: unknown[] = [];
  const copies: Bag[] = [];
  const visit = (value: unknown): unknown => {
    if (!(Array.isArray(value) || isPlainObject(value)) || isUserOwned(path)) return value;
    if (enclosing.includes(value)) return copies[enclosing.indexOf(value)];
    // Drafts have no prototype, so no key that a hook writes or reads can reach one.
    const result: Bag = Array.isArray(value) ? new Array(value.length) : frozen ? {} : Object.create(null);
    enclosing.push(value);
    copies.push(result);
    for (const key of Object.keys(value)) {
      const item = (value as Bag)[key];
      path.push(key);
      if (item !== undefined) put(result, key, visit(item));
      path.pop();
    }
    enclosing.pop();
    copies.pop();
    return frozen ? Object.freeze(result) : result;
  };
  return visit(root);
}

export function draftCopy<T>(value: T, isUserOwned: IsUserOwned, path: readonly string[] = []): T {
  return clone(value, isUserOwned, [...path], false) as T;
}

export function frozenCopy<T>(value: T, isUserOwned: IsUserOwned = () => false): T {
  return clone(value, isUserOwned, [], true) as T;
}

export function sameData(a: unknown, b: unknown, enclosing: readonly unknown[] = []): boolean {
  if (a === b || Object.is(a, b) || enclosing.includes(a)) return true;
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  if (a instanceof Uint8Array && b instanceof Uint8Array)
    return a.length === b.length && a.every((byte, at) => byte === b[at]);
  if (!((Array.isArray(a) && Array.isArray(b)) || (isPlainObject(a) && isPlainObject(b)))) return false;
  const keys = Object.keys(a);
  const inner = [...enclosing, a];
  return (
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && sameData((a as Bag)[key], (b as Bag)[key], inner))
  );
}

/** Reports each path, at most two keys deep, at which two drafts differ. */
export function forEachDifference(
  before: Bag,
  after: Bag,
  report: (path: string[], isRemoved: boolean) => void,
  group?: string,
): void {
  const compare = (key: string, old: unknown, now: unknown) => {
    if (old === now) return;
    if (group === undefined && isPlainObject(now)) forEachDifference(isPlainObject(old) ? old : {}, now, report, key);
    else if (!sameData(old, now)) report(group === undefined ? [key] : [group, key], now === undefined);
  };
  for (const key of Object.keys(before)) compare(key, before[key], own(after, key));
  for (const key of Object.keys(after)) if (!Object.hasOwn(before, key)) compare(key, undefined, after[key]);
}
