import type { Awaitable } from '../../base/awaitable.js';
import type { Choice } from '../../entity/field.js';
import type { Content } from '../markup.js';

export type Control =
  | 'text'
  | 'textarea'
  | 'number'
  | 'checkbox'
  | 'checkboxes'
  | 'select'
  | 'date'
  | 'time'
  | 'datetime-local'
  | 'email'
  | 'url'
  | 'password';

/** A boolean for `checkbox`, a list for `checkboxes`, and text with `\n` line ends for the others. */
export type FormValue = string | boolean | readonly string[];

/** What `toEntity` sees besides its own element's value. */
export interface Submission<Entity = object> {
  /** The whole form, by element name. */
  readonly values: Readonly<Record<string, FormValue>>;
  /** As it is before this form's changes. Do not change it. */
  readonly entity: Entity;
  /** Refuses the form with a message at this element. */
  fail(message: string): undefined;
}

/** One control of a form, and how it maps to the entity. */
export interface FormElement<Entity = object> {
  name: string;
  /** The property path that it edits, such as `'address.city'`, or several, or `[]` for none. By default, its name. */
  target?: string | readonly string[];
  /** These five follow from the target's field unless they are set. */
  label?: string;
  control?: Control;
  choices?: readonly Choice[];
  required?: boolean;
  description?: string;
  fromEntity?(entity: Entity): FormValue | number | null | undefined;
  /** Returns the target's value, or for several targets a list in their order. `undefined` declines to write. */
  toEntity?(value: FormValue, submission: Submission<Entity>): unknown;
}

/** A form before it is shown or read. */
export interface Form<Entity = object> {
  title: string;
  description?: Content;
  submitLabel: string;
  elements: FormElement<Entity>[];
}

/** What a form is for. */
export interface FormContext<Entity = object, Account = unknown> {
  readonly operation: 'add' | 'edit' | 'delete';
  /** On `add`, a new one with its class's initial values. */
  readonly entity: Entity;
  readonly account: Account;
}

/** A `form.add`, `form.edit`, `form.delete` or `form.default` handler. */
export interface FormHandler<Entity = object, Account = unknown> {
  /** Changes the form in place. Elements whose targets the user may not change are taken out afterwards. */
  build(form: Form<Entity>, context: FormContext<Entity, Account>): Awaitable<unknown>;
}
