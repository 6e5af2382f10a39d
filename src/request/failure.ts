import type { Violation } from '../core/entity/validate.js';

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
