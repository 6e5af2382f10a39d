import type { Awaitable } from '../../../core/base/awaitable.js';
import type { Choice } from '../../../core/entity/field.js';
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
  /** The whole form, or in a subform that one's, by element name. Those of a subform inside it are `name.inner`. */
  readonly values: Readonly<Record<string, FormValue>>;
  /** As it is before this form's changes, or in a subform the value at its target. Do not change it. */
  readonly entity: Entity;
  /** Refuses the form with a message at this element. */
  fail(message: string): undefined;
}

/** What a validator sees. */
export interface Validation<Entity = object> extends Submission<Entity> {
  /** Refuses the form with a message at the element or subform of that name, or else at the validator's own form. */
  fail(message: string, element?: string): undefined;
}

// A method's parameter is bivariant, so a handler of one entity class is still a `FormHandler`.
/** Checks a posted form or subform. It refuses by calling `fail`. */
export type FormValidator<Entity = object> = { check(validation: Validation<Entity>): Awaitable<unknown> }['check'];

/** One control of a form, or a subform, and how it maps to the entity. */
export interface FormElement<Entity = object> {
  /** The name of its input. It must be unique within its form or subform. */
  name: string;
  /** The property path that it edits, such as `'address.city'`, or several, or `[]` for none. By default, its name. */
  target?: string | readonly string[];
  /** A form handler, as a class or an object. Its elements stand here, and their targets start from this one's. */
  subform?: FormHandler | (new (...args: never[]) => FormHandler);
  /** The text beside the control. By default the label of the target's field. */
  label?: string;
  /** The kind of input. By default it follows from the target's field. */
  control?: Control;
  /** The options of a `select` or of `checkboxes`. By default those of the target's field. */
  choices?: readonly Choice[];
  /**
   * Refuses an empty value. By default it follows the target's field. `false` lets a subform be left empty as a whole.
   */
  required?: boolean;
  /** Help text below the control. */
  description?: string;
  /** Gives the value to show, in place of the target's. */
  fromEntity?(entity: Entity): FormValue | number | null | undefined;
  /** Returns the target's value, or for several targets a list in their order. `undefined` declines to write. */
  toEntity?(value: FormValue, submission: Submission<Entity>): unknown;
}

/** A form before it is shown or read. */
export interface Form<Entity = object> {
  /** The heading of the page, or the legend of a subform. */
  title: string;
  /** Text above the elements. */
  description?: Content;
  /** The text on the submit button. */
  submitLabel: string;
  /** The controls and subforms, in order. Add, remove or change them. */
  elements: FormElement<Entity>[];
  /** All of them run before a save, those of subforms first. */
  validators: FormValidator<Entity>[];
}

/** What a form is for. */
export interface FormContext<Entity = object, Account = unknown> {
  /** Which form of the entity this is. */
  readonly operation: 'add' | 'edit' | 'delete';
  /** On `add`, a new one with its class's initial values. In a subform, the object at its target, or an empty one. */
  readonly entity: Entity;
  /** The user that the form is built for. */
  readonly account: Account;
}

/** Tells a module's `alterForm` which form or subform it has. */
export interface FormPlace<Entity = object, Account = unknown> extends FormContext<Entity, Account> {
  /** The id of the entity type. */
  readonly entityType: string;
  /** The class or the object that built it, as it was declared, if any. */
  readonly handler: object | undefined;
  /** The full name of a subform, such as `'billing.position'`. It is empty for a whole form. */
  readonly name: string;
}

/** A `form.add`, `form.edit`, `form.delete` or `form.default` handler, or a subform. */
export interface FormHandler<Entity = object, Account = unknown> {
  /** Changes the form in place. Elements whose targets the user may not change are taken out afterwards. */
  build(form: Form<Entity>, context: FormContext<Entity, Account>): Awaitable<unknown>;
}
