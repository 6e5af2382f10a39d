// From what a browser posted to the changes that its user made. The form carries a checksum of each value as it was
// shown, and only an element that differs from it is written. A value that its control cannot show exactly thus
// survives a save.

import { fingerprint } from '../../../core/base/fingerprint.js';
import { type Bag, isObject, own, put } from '../../../core/base/record.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { Violation } from '../../../core/entity/validate.js';
import { copyValue } from '../../../core/runtime/instance.js';
import { type BoundElement, normalize } from './bind.js';
import { type FormScope, nameIn, scopesAround, valuesIn } from './build.js';
import type { Control, FormValue } from './form.js';
import type { FormSubject, Path } from './subject.js';

export const SHOWN_INPUT = '_relway_shown';

export interface Entry {
  readonly element: BoundElement;
  /** What the user typed, or for an untouched element its present value. */
  readonly value: FormValue;
  readonly touched: boolean;
  /** The stored value is no longer the one that the user was shown. */
  readonly outdated: boolean;
  readonly errors: string[];
}

const keyOf = (name: string) => fingerprint(name).slice(0, 6);
const checksum = (value: FormValue) =>
  fingerprint(JSON.stringify(Array.isArray(value) ? [...new Set(value)].sort() : value));
const isEmpty = (value: FormValue) => value === false || (value !== true && value.length === 0);

/** Spaces alone are no answer in a text box. They may be a password, or the value of a choice. */
const isUnanswered = (control: Control, value: FormValue) =>
  isEmpty(typeof value === 'string' && control !== 'password' && control !== 'select' ? value.trim() : value);

/** The checksums that a form carries. A password has none, so `typedText` never shows it back. */
export const shownValues = (elements: readonly BoundElement[]): string =>
  elements
    .flatMap(({ name, control, initial }) => (control === 'password' ? [] : `${keyOf(name)}.${checksum(initial)}`))
    .join(' ');

export type Posted = ReadonlyMap<string, readonly string[]>;

const readShown = (posted: Posted) =>
  new Map(
    posted
      .get(SHOWN_INPUT)?.[0]
      ?.split(' ')
      .map((pair) => pair.split('.') as [string, string]),
  );

/** Whether the form had this element when it was shown. */
export const wasShown = (posted: Posted, name: string): boolean => readShown(posted).has(keyOf(name));

/** The text that the user changed, by element name, as far as the post alone can tell. */
export function typedText(posted: Posted): [name: string, text: string][] {
  const shown = readShown(posted);
  return [...posted].flatMap(([name, texts]): [string, string][] => {
    const before = shown.get(keyOf(name));
    if (before === undefined) return [];
    const lines = normalize('checkboxes', texts) as string[];
    return [lines, lines[0] ?? '', true].some((value) => checksum(value) === before) ? [] : [[name, lines.join('\n')]];
  });
}

function typedValue({ control }: BoundElement, texts: readonly string[] | undefined): FormValue {
  if (control === 'checkbox') return !/^(?:|0|false)$/.test(texts?.at(-1) ?? '');
  // A list that was shown as checkboxes is a textarea if it has gained too many choices since, so join its values.
  return normalize(
    control,
    control === 'checkboxes' ? texts : control === 'textarea' ? texts?.join('\n') : texts?.at(-1),
  );
}

export function readEntries(elements: readonly BoundElement[], posted: Posted, isNew: boolean): Entry[] {
  const shown = readShown(posted);
  return elements.map((element) => {
    const { name, control, initial } = element;
    const [texts, listed] = [posted.get(name), shown.get(keyOf(name))];
    // A browser sends nothing for a box that is not checked.
    const isSent = texts !== undefined || (listed !== undefined && control.startsWith('checkbox'));
    // Initial values such as the current time differ between showing and posting, so a new entity takes what was posted.
    const before = (!isNew && listed) || checksum(initial);
    const typed = typedValue(element, texts);
    const touched = isSent && checksum(typed) !== before;
    return { element, value: touched ? typed : initial, touched, outdated: before !== checksum(initial), errors: [] };
  });
}

const valuesOf = (entries: readonly Entry[]): Record<string, FormValue> =>
  Object.fromEntries(entries.map(({ element, value }) => [element.name, value]));

/** The entries of a form or subform, and of the subforms inside it. */
export const entriesIn = (scope: FormScope, entries: readonly Entry[]): Entry[] =>
  entries.filter(({ element }) => scopesAround(element.scope).includes(scope));

/** Whether this is an optional subform with nothing in it, or lies inside one. Its rules then do not apply. */
const isLeftEmpty = (scope: FormScope, entries: readonly Entry[]): boolean =>
  scopesAround(scope).some((it) => it.isOptional && entriesIn(it, entries).every(({ value }) => isEmpty(value)));

export const contains = (outer: Path, inner: readonly (string | number)[]): boolean =>
  outer.every((key, at) => key === String(inner[at]));

/** Sets a value deep in JSON. Emptying the last key that has a value empties the object too. */
function withValue(holder: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const result = (isObject(holder) ? holder : {}) as Bag;
  const inner = withValue(own(result, key), rest, value);
  if (inner === null && !Array.isArray(result)) delete result[key];
  else put(result, key, inner);
  return Object.keys(result).length > 0 ? result : null;
}

/** The new values by field. A refusal by an element itself is added to its entry's `errors`. */
export function writeEntries(
  entries: readonly Entry[],
  subject: FormSubject,
  isNew: boolean,
): Map<StoredField, unknown> {
  const values = valuesOf(entries);
  const edited = entries.filter(({ touched }) => touched).flatMap(({ element }) => element.targets);
  const changes = new Map<StoredField, unknown>();

  for (const { element, value, touched, errors } of entries) {
    const { targets, required, label, control, scope } = element;
    // Elements with the same target make one value together, so an edit of one makes all of them write.
    const isInvolved =
      targets.length === 0 ||
      targets.some((target) => edited.some((path) => contains(path, target) && contains(target, path)));
    // A subform's elements make one value, so an edit of any must not leave a required one empty.
    const isInEditedSubform = scopesAround(scope).some(
      (it) => it.parent && entriesIn(it, entries).some((entry) => entry.touched),
    );
    const isSkipped = isLeftEmpty(scope, entries);
    if (required && isUnanswered(control, value) && !isSkipped && (isNew || isInvolved || isInEditedSubform)) {
      errors.push(`${label} is required.`);
      continue;
    }
    if (isNew ? isSkipped && !touched : !isInvolved) continue;
    const results = element.write(value, {
      values,
      entity: subject.entity,
      fail: (message) => void errors.push(message),
    });
    for (const [at, [name = '', ...inner]] of targets.entries()) {
      const field = subject.fields.get(name)?.field as StoredField;
      // A control left blank leaves a new entity's property unset, for the column's default or beforeSave to fill.
      const isBlank =
        isNew && !touched && control !== 'checkbox' && (results[at] === null || (field.many && isEmpty(value)));
      if (results[at] === undefined || isBlank || errors.length > 0) continue;
      const holder = changes.has(field) ? changes.get(field) : copyValue(subject.plainValue(field));
      changes.set(field, withValue(holder, inner, results[at]));
    }
  }
  return changes;
}

// Runs the validators of a posted form and of its subforms.

/** `element` is the element or the subform that it is shown at. */
export type FormViolation = Violation & { readonly element?: object };

export async function runValidators(scopes: readonly FormScope[], entries: readonly Entry[]): Promise<FormViolation[]> {
  const violations: FormViolation[] = [];
  for (const scope of scopes) {
    // The user could not correct a form whose elements were all taken out.
    const isTakenOut = scope.form.elements.length > 0 && entriesIn(scope, entries).length === 0;
    if (isTakenOut || isLeftEmpty(scope, entries)) continue;
    const fail = (message: string, name?: string): undefined => {
      const fullName = name === undefined ? scope.name : nameIn(scope, name);
      const element = entries.find((entry) => entry.element.name === fullName)?.element;
      const place = scopes.find((it) => it.name === fullName) ?? scope;
      violations.push({ message, path: element?.targets[0] ?? place.target, element: element ?? place });
    };
    for (const validator of scope.form.validators)
      await validator({ values: valuesIn(scope, valuesOf(entries)), entity: scope.entity, fail });
  }
  return violations;
}
