/** An object whose keys come from outside, so `__proto__` and `constructor` are keys like any other. */
export type Bag = Record<string, unknown>;

export function isObject(value: unknown): value is Bag {
  return typeof value === 'object' && value !== null;
}

export function isPlainObject(value: unknown): value is Bag {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function own<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return record != null && Object.hasOwn(record, key) ? record[key] : undefined;
}

export function put<T>(record: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') record[key] = value;
  else Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
}

/** A shallow copy that has no prototype. */
export function bareCopy(source: object | undefined): Bag {
  const copy: Bag = Object.create(null);
  if (source) for (const key of Object.keys(source)) copy[key] = (source as Bag)[key];
  return copy;
}

/** Reads a property or a class's getter, but nothing that every object inherits. */
export function read(object: object, key: string): unknown {
  const value = (object as Bag)[key];
  const mayBeInherited = typeof value === 'function' || key === '__proto__';
  return mayBeInherited && key in Object.prototype ? own(object as Bag, key) : value;
}
