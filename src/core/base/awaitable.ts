/** A value, or a promise of it. */
export type Awaitable<T> = T | PromiseLike<T>;

export function isPending<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return typeof value === 'object' && typeof (value as PromiseLike<T> | null)?.then === 'function';
}

/** Like `then`, but a value that is there already costs no turn of the event loop. */
export function after<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPending(value) ? value.then(next) : next(value);
}

/** Like `Promise.all`, but it gives the list itself if none of the values is a promise. */
export function all<T>(values: Awaitable<T>[]): Awaitable<T[]> {
  return values.some(isPending) ? (Promise.all(values) as Promise<T[]>) : (values as T[]);
}

/**
 * Whether the value is a promise. For callers that will not await it: it marks a rejection as handled, which would
 * otherwise end the process.
 */
export function ignoreIfPending(value: unknown): boolean {
  if (!isPending(value)) return false;
  // Calling `then` on a query builder would run its query, and only a real promise can go unhandled.
  if (value instanceof Promise) value.catch(() => {});
  return true;
}

/** Maps a list and waits for all results. If `step` throws, the promises that it gave before cannot go unhandled. */
export function allOf<T, U>(items: readonly T[], step: (item: T, index: number) => Awaitable<U>): Awaitable<U[]> {
  const results: Awaitable<U>[] = [];
  try {
    for (let index = 0; index < items.length; index++) results.push(step(items[index] as T, index));
  } catch (error) {
    results.forEach(ignoreIfPending);
    throw error;
  }
  return all(results);
}
