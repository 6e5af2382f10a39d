// Refusals: why an operation was refused, and the HTTP problem that tells the client.

import type { Violation } from '../core/entity/validate.js';
import { encodeText, toWellFormed } from '../core/template/encode.js';
import type { Outgoing } from './message.js';

export type FailureReason = 'not-found' | 'forbidden' | 'bad-argument' | 'invalid' | 'conflict';

/** An operation was refused for a reason that its user can be told. Any other thrown value is the app's fault. */
export class OperationFailure {
  constructor(
    readonly reason: FailureReason,
    readonly message: string,
    readonly details: {
      readonly violations?: readonly Violation[];
      /** The name of the argument at fault, such as `cursor`. */
      readonly argument?: string;
    } = {},
  ) {}
}

export const notFound = (): OperationFailure => new OperationFailure('not-found', 'There is nothing at this address.');

export const forbidden = (): OperationFailure => new OperationFailure('forbidden', 'Your account may not do this.');

/** A write that is refused for the values of some fields. */
export function notSaved(violations: readonly Violation[], reason: FailureReason = 'invalid'): OperationFailure {
  const more = violations.length > 1 ? ` There are ${violations.length} faults in all.` : '';
  // The messages of schema libraries have no full stop.
  const first = violations[0]?.message.replace(/(?<![.!?])$/, '.');
  return new OperationFailure(reason, `Nothing was saved. ${first}${more}`, { violations });
}

const TITLES = {
  400: 'Bad Request',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  406: 'Not Acceptable',
  409: 'Conflict',
  410: 'Gone',
  412: 'Precondition Failed',
  413: 'Content Too Large',
  414: 'URI Too Long',
  415: 'Unsupported Media Type',
  422: 'Unprocessable Content',
  500: 'Internal Server Error',
  503: 'Service Unavailable',
};

export type ProblemStatus = keyof typeof TITLES;

/** Without a bound, a body with very many faults would get a response far larger than itself. */
const MAX_VIOLATIONS = 1000;

interface Details {
  readonly violations?: readonly Violation[];
  /** The query parameter at fault. */
  readonly parameter?: string;
  readonly headers?: Record<string, string>;
}

/** An error response, thrown while a request is handled. Everything in it is sent to the client. */
export class HttpProblem {
  readonly violations: readonly Violation[];

  constructor(
    readonly status: ProblemStatus,
    readonly detail: string,
    readonly details: Details = {},
  ) {
    this.violations = details.violations?.slice(0, MAX_VIOLATIONS) ?? [];
  }

  get title(): string {
    return TITLES[this.status];
  }

  /** RFC 9457. */
  toJson(): Outgoing {
    const { status, title, detail, details } = this;
    const errors = details.parameter
      ? [{ parameter: details.parameter, detail }]
      : this.violations.map(({ path, message }) => ({ pointer: pointerTo(path), detail: message }));
    return {
      status,
      headers: { 'content-type': 'application/problem+json', 'cache-control': 'private, no-store', ...details.headers },
      body: JSON.stringify({ type: 'about:blank', title, status, detail, errors: errors.length ? errors : undefined }),
    };
  }
}

/** RFC 6901, in the fragment form. */
function pointerTo(path: Violation['path']): string {
  const token = (key: string | number) =>
    encodeText(toWellFormed(String(key)).replaceAll('~', '~0').replaceAll('/', '~1'));
  return `#${path.map((key) => `/${token(key)}`).join('')}`;
}

export const badParameter = (parameter: string, detail: string): HttpProblem =>
  new HttpProblem(400, detail, { parameter });

const STATUS_BY_REASON: Record<FailureReason, ProblemStatus> = {
  'bad-argument': 400,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  invalid: 422,
};

export function problemOf({ reason, message, details }: OperationFailure): HttpProblem {
  return new HttpProblem(STATUS_BY_REASON[reason], message, {
    violations: details.violations,
    parameter: details.argument,
  });
}
