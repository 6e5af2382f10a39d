import { type ErrorCode, RelwayError } from '../base/error.js';

/** Enough of a link to name it in a message. */
export interface NamedLink {
  readonly definition: { readonly id: string };
  readonly rel: string;
  readonly template: string;
}

export const describeLink = ({ definition, rel, template }: NamedLink): string =>
  `Entity type "${definition.id}", link "${rel}" (${template})`;

/**
 * Why a link has no URL. It is no Error, because `links` leaves out many links and a stack trace for each would be
 * slow.
 */
export class Refusal {
  constructor(
    readonly code: ErrorCode,
    readonly cause: string,
    /** The entity holds null there, so it simply has no such link. */
    readonly isForNull = false,
    /** The property that the entity lacks, as after a query that left it out. */
    readonly unloaded?: string,
  ) {}

  toError(link: NamedLink): RelwayError {
    return new RelwayError(this.code, `${describeLink(link)}: ${this.cause}`);
  }
}
