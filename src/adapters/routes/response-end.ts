// A controller on node:http may return at once and answer from a callback, so only its answer tells that it has ended.
import type { ServerResponse } from 'node:http';
import { type EndTurn, MAX_WAIT_MS } from '../../request/turns.js';

/** Resolves when the app ends the response. A client that hangs up does not stop a controller, so that counts only after a while. */
export function responseEnd(response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    if (response.writableEnded) return resolve();
    let timer: NodeJS.Timeout | undefined;
    const onClose = () => {
      timer = setTimeout(resolve, MAX_WAIT_MS).unref();
    };
    if (response.destroyed) onClose();
    else response.once('close', onClose);
    // Node emits no "finish" once the client is gone.
    const { end } = response;
    response.end = function (this: ServerResponse, ...args: unknown[]) {
      response.off('close', onClose);
      clearTimeout(timer);
      resolve();
      return Reflect.apply(end, this, args);
    };
  });
}

/** Runs a controller, and calls `endTurn` once it has both returned and answered. */
export function runInTurn<Result>(response: ServerResponse, endTurn: EndTurn | undefined, run: () => Result): Result {
  if (!endTurn) return run();
  const answered = responseEnd(response);
  let result: Result | undefined;
  try {
    result = run();
    return result;
  } finally {
    // Only a promise: Fastify's reply and some query builders have a `then` that does something.
    Promise.allSettled([answered, result instanceof Promise && result]).then(endTurn);
  }
}
