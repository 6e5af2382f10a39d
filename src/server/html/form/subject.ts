// The entity of a form, and the paths into it.

import { RelwayError, show } from '../../../core/base/error.js';
import { isObject, own } from '../../../core/base/record.js';
import { suggest } from '../../../core/base/suggest.js';
import type { Choice } from '../../../core/entity/field.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { FormElement } from './form.js';

/** A field's name, then keys inside its value. */
export type Path = readonly string[];

interface Right {
  readonly field: StoredField;
  readonly visible: boolean;
  readonly writable: boolean;
}

/** The entity of a form, as one user may see and change it. */
export interface FormSubject {
  readonly typeId: string;
  readonly entity: object;
  readonly fields: ReadonlyMap<string, Right>;
  plainValue(field: StoredField): unknown;
  /** What to offer for a field, if anything. */
  choices(field: StoredField, element: FormElement): Promise<readonly Choice[] | undefined>;
}

export const elementFault = ({ typeId }: FormSubject, name: string, cause: string): RelwayError =>
  new RelwayError('INVALID_HANDLER', `Entity type "${typeId}", form element ${show(name)}: ${cause}`);

export const pathOf = ({ fields }: FormSubject, target: string): Path =>
  fields.has(target) ? [target] : target.split('.');

/** The user's right to the field that a target of the element `name` starts with. */
export function rightTo(subject: FormSubject, [root = '']: Path, name: string): Right {
  const right = subject.fields.get(root);
  if (right) return right;
  const hint = suggest(root, subject.fields.keys());
  throw elementFault(subject, name, `its target ${show(root)} is no field, or a hidden one. ${hint}`);
}

/** The plain value at a path, or null if there is none or the user may not see it. */
export function valueAt(subject: FormSubject, [root = '', ...inner]: Path): unknown {
  const right = subject.fields.get(root);
  const whole = right?.visible ? subject.plainValue(right.field) : null;
  return inner.reduce((value, key) => (isObject(value) ? own(value, key) : undefined), whole) ?? null;
}
