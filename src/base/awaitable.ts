/** A value, or a promise of it. */
export type Awaitable<T> = T | PromiseLike<T>;

export function isPending<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return typeof value === 'object' && typeof (value as PromiseLike<T> | null)?.then === 'function';
}

/** Like `then`, but a value that is there already costs no turn of the event loop. */
export function after<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPending(value) ? value.then(next) : next(value);
}

/** Like `Promise.all`, with the same saving. */
export function all<T>(values: Awaitable<T>[]): Awaitable<T[]> {
  return values.some(isPending) ? (Promise.all(values) as Promise<T[]>) : (values as T[]);
}
