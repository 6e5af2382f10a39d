// The one place where a thrown value becomes an HTTP problem.

import { codeOf } from '../../core/base/error.js';
import type { HandlerRequest, Incoming } from '../../request/message.js';
import { forbidden, HttpProblem, OperationFailure, problemOf } from '../../request/problem.js';
import type { Service } from './service.js';

/** Hands an error to the app's `onError`. A logger that fails must not fail the response, nor the process. */
export function reportError({ options }: Service, error: unknown, request: HandlerRequest): void {
  (async () => (options.onError ? options.onError(error, request) : console.error(error)))().catch(() => {});
}

/** What the client is told. An error that is not the client's fault is reported to the app, and its details withheld. */
export function asProblem(service: Service, error: unknown, request: Incoming): HttpProblem {
  if (error instanceof HttpProblem) return error;
  const code: string | undefined = codeOf(error);
  const failure = code === 'STORAGE_FORBIDDEN' ? forbidden() : error;
  if (failure instanceof OperationFailure) return problemOf(failure);
  reportError(service, error, request);
  return code === 'STORAGE_UNAVAILABLE'
    ? new HttpProblem(503, 'The storage is not available. Try again shortly.', { headers: { 'retry-after': '5' } })
    : new HttpProblem(500, 'The server failed. The fault is not in your request.');
}
