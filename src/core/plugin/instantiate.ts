/** Builds an object from a class, in place of `new Class(...args)`. It is the hook for a DI container. */
export type Instantiate = (Class: new (...args: unknown[]) => object, ...args: unknown[]) => unknown;

/**
 * Marks relway's own classes, which bypass `instantiate` because no DI container knows them. The mark is not inherited,
 * so an app's subclass does go through `instantiate`.
 */
export const BUILT_IN_CLASS = Symbol.for('relway.builtIn');

export function construct(Class: object, instantiate: Instantiate | undefined, ...args: unknown[]): object {
  const Constructor = Class as new (...args: unknown[]) => object;
  const built = Object.hasOwn(Class, BUILT_IN_CLASS) ? undefined : instantiate?.(Constructor, ...args);
  return (built ?? new Constructor(...args)) as object;
}
