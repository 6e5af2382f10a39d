// What a client is told when the database refuses a write.

import type { RelwayError } from '../../../core/base/error.js';
import type { Violation } from '../../../core/entity/validate.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';

export interface Constraint {
  readonly kind: string;
  readonly fields?: readonly string[];
  readonly message?: string;
}

const FAULTS = new Map([
  ['unique', 'must be unique, and is taken already. Choose another.'],
  [
    'foreign-key',
    'breaks a foreign key: it refers to something that does not exist, or other data still refers to it.',
  ],
  ['check', 'fails a check constraint of the database. Choose another.'],
  ['not-null', 'is required by the database, and must not be null.'],
]);

/** A custom storage handler may give no details. */
export const constraintOf = (error: unknown): Constraint | undefined =>
  (error as { constraint?: Constraint }).constraint;

/** One violation for each refused value that clients know of, or else one for the whole entity. */
export function valueViolations(type: RuntimeType, error: unknown): Violation[] {
  const violations = ((error as RelwayError).invalidFields ?? []).flatMap(({ name, fault }) => {
    const field = type.exposed.find((it) => it.name === name);
    return field ? [{ path: [name], message: `${field.label} ${fault}.` }] : [];
  });
  return violations.length > 0
    ? violations
    : [{ path: [], message: 'A value is too large for its column, or of the wrong form.' }];
}

/** One violation for each field of the constraint that clients know of, or else one for the whole entity. */
export function constraintViolations(type: RuntimeType, error: unknown): Violation[] {
  const constraint = constraintOf(error);
  if (!constraint) {
    return [{ path: [], message: 'A value is taken already, or the database requires one that is missing.' }];
  }
  if (constraint.message) return [{ path: [], message: constraint.message }];
  const fault = FAULTS.get(constraint.kind) ?? 'breaks a rule of the database.';
  const fields = type.exposed.filter(({ name }) => constraint.fields?.includes(name));
  // No client learns the name of a hidden field, but this one must not look for the fault in its own values.
  if (constraint.kind === 'not-null' && constraint.fields?.some((name) => type.fields.get(name)?.hidden)) {
    const cause = 'A hidden field must not be null, and no client can set it.';
    return [{ path: [], message: `${cause} The app must give it a value, in its class or in a beforeSave handler.` }];
  }
  if (fields.length === 0) return [{ path: [], message: `A value ${fault}` }];
  const labels = fields.map(({ label }) => label);
  const subject = labels.length > 1 ? `The combination of ${labels.join(' and ')}` : labels[0];
  return fields.map(({ name }) => ({ path: [name], message: `${subject} ${fault}` }));
}
