type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Replaces a method once, however many apps or copies of this package the process has. */
export function wrapMethod(
  holder: object,
  name: string,
  wrap: (method: Method) => (...args: never[]) => unknown,
): void {
  const mark = Symbol.for(`relway.wraps.${name}`);
  if (Object.hasOwn(holder, mark)) return;
  Object.defineProperty(holder, mark, { value: true });
  Reflect.set(holder, name, wrap(Reflect.get(holder, name)));
}
