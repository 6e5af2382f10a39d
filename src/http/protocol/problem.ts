import type { Violation } from '../../entity/validate.js';
import { encodeText, toWellFormed } from '../../template/encode.js';
import type { Outgoing } from './message.js';

const TITLES = {
  400: 'Bad Request',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  406: 'Not Acceptable',
  409: 'Conflict',
  412: 'Precondition Failed',
  413: 'Content Too Large',
  414: 'URI Too Long',
  415: 'Unsupported Media Type',
  422: 'Unprocessable Content',
  500: 'Internal Server Error',
  503: 'Service Unavailable',
};

/** Keeps the answer to a body of a million faults smaller than that body. */
const MAX_VIOLATIONS = 1000;

interface Details {
  readonly violations?: readonly Violation[];
  /** The query parameter at fault. */
  readonly parameter?: string;
  readonly headers?: Record<string, string>;
}

/** A refusal, thrown inside the pipeline. All that it holds is meant for the client. */
export class Problem {
  readonly violations: readonly Violation[];

  constructor(
    readonly status: keyof typeof TITLES,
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

export const notFound = (): Problem => new Problem(404, 'There is nothing at this address.');

export const forbidden = (): Problem => new Problem(403, 'Your account may not do this.');

export const badParameter = (parameter: string, detail: string): Problem => new Problem(400, detail, { parameter });

export function invalid(violations: readonly Violation[], status: 403 | 409 | 422 = 422): Problem {
  const more = violations.length > 1 ? ` There are ${violations.length} faults in all.` : '';
  // A schema's own messages end in no full stop.
  const first = violations[0]?.message.replace(/(?<![.!?])$/, '.');
  return new Problem(status, `Nothing was saved. ${first}${more}`, { violations });
}
