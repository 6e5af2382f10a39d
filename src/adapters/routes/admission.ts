// What the adapters share around `admit`: who applies, the answer to a verdict, and the end of a turn.

import type { ServerResponse } from 'node:http';
import { reachOf } from '../../core/access/belongs.js';
import { AccessChecker } from '../../core/access/checker.js';
import type { Core } from '../../core/runtime/core.js';
import type { Applicant, Moved, Refused } from '../../request/admit.js';
import type { LinkHeaders } from '../../request/link-headers.js';
import type { Located } from '../../request/locate.js';
import type { Outgoing } from '../../request/message.js';
import type { Served } from '../../request/methods.js';
import { type EndTurn, MAX_WAIT_MS } from '../../request/turns.js';
import { type Loaders, readerFor } from './loaders.js';

export function applicantOf<Request extends object>(
  core: Core,
  { params }: Located<Served>,
  request: Request,
  account: unknown,
  load: Loaders<Request>,
): Applicant {
  return { request, checker: new AccessChecker(account, reachOf(core, params)), reader: readerFor(load, request) };
}

/** The response that takes the controller's place. */
export function answerTo(verdict: Moved | Refused): Outgoing {
  if (verdict.kind === 'refused') return verdict.problem.toJson();
  return {
    status: 308,
    headers: { location: verdict.location, 'cache-control': 'private, no-store', ...verdict.headers },
  };
}

// A controller on node:http may return at once and answer from a callback, so only its answer tells that it has ended.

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

/** What Express's response and Fastify's reply have in common. */
interface HeaderHolder {
  getHeader(name: string): unknown;
  header(name: string, value: string): unknown;
}

/** Puts a link's own headers on a response. A `Link` that middleware has set stays. */
export function setLinkHeaders(response: HeaderHolder, headers: LinkHeaders | undefined): void {
  for (const [name, value] of Object.entries(headers ?? {}))
    response.header(name, name === 'link' ? [response.getHeader(name) ?? [], value].flat().join(', ') : value);
}
