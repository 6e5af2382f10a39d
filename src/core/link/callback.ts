import { ignoreIfPending } from '../base/awaitable.js';
import { messageOf, RelwayError } from '../base/error.js';

/** Wraps a function of the app's, so that a failure says which one it was. The original error is the `cause`. */
export function namedCallback<T>(name: string, callback: (entity: object) => T): (entity: object) => T {
  return (entity) => {
    try {
      return callback(entity);
    } catch (cause) {
      const message = `${name} threw: ${messageOf(cause)} Mend the function, or load what it reads.`;
      throw new RelwayError('INVALID_VALUE', message, { cause });
    }
  };
}

/** Like `namedCallback`, for a function whose result is needed at once. It refuses a promise, and says `fix`. */
export function synchronousCallback(
  name: string,
  callback: (entity: object) => unknown,
  fix = 'Make it synchronous, and load what it reads beforehand.',
): (entity: object) => unknown {
  const call = namedCallback(name, callback);
  return (entity) => {
    const result = call(entity);
    if (ignoreIfPending(result)) throw new RelwayError('INVALID_VALUE', `${name} returned a promise. ${fix}`);
    return result;
  };
}

/** A link's `title`, if that is a function. */
export function compileTitle(title: unknown, description: string): ((entity: object) => unknown) | undefined {
  if (typeof title !== 'function') return undefined;
  return synchronousCallback(`${description}: its "title" function`, title as (entity: object) => unknown);
}
