// Ties the elements of a form to the fields and the values of one entity.

import { RelwayError, show } from '../../../core/base/error.js';
import { isObject } from '../../../core/base/record.js';
import type { Choice } from '../../../core/entity/field.js';
import { humanize } from '../../../core/entity/stored-field.js';
import { isDateText } from '../../../core/field/date.js';
import type { ValueKind } from '../../../core/field/kind.js';
import { KINDS } from '../../../core/field/kinds.js';
import type { FormScope, ScopedElement } from './build.js';
import type { Control, FormValue, Submission } from './form.js';
import { elementFault, type FormSubject, type Path, pathOf, rightTo, valueAt } from './subject.js';
import { widgetFor } from './widget.js';

export interface BoundElement {
  readonly name: string;
  readonly scope: FormScope;
  readonly label: string;
  readonly control: Control;
  readonly description: string | undefined;
  readonly choices: readonly Choice[] | undefined;
  readonly required: boolean;
  readonly targets: readonly Path[];
  readonly initial: FormValue;
  /** One value for each target. */
  write(value: FormValue, submission: Submission): readonly unknown[];
}

/** A value as a browser would post it back unchanged, for example with its line ends normalized. */
export function normalize(control: Control, value: unknown): FormValue {
  if (control === 'checkbox') return value === true;
  const clean = (item: unknown) => String(item ?? '').replace(/\r\n?/g, '\n');
  if (control === 'checkboxes') return [value ?? []].flat().map(clean);
  if (control === 'time' || control === 'datetime-local') return clean(value).replace(/(?<=\d\d:\d\d):00$/, '');
  return control === 'textarea' || control === 'select' ? clean(value) : clean(value).replaceAll('\n', '');
}

/** What each control can hold. A browser empties or trims any other value, which would then look like an edit. */
const HOLDS: Partial<Record<Control, Pick<RegExp, 'test'>>> = {
  number: /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i,
  date: { test: isDateText },
  time: /^\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?$/,
  'datetime-local': /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d)?$/,
  email: /^[!-~]+$/,
  url: /^\S+$/,
};

/** The wanted control, or a plainer one if that could not hold the value. */
export function controlFor(wanted: Control, shown: unknown): Control {
  const text = String(shown ?? '');
  if (text === '' || (wanted !== 'text' && !HOLDS[wanted])) return wanted;
  return /[\r\n]/.test(text) ? 'textarea' : HOLDS[wanted]?.test(text) ? wanted : 'text';
}

/** A path inside a JSON value has no declared kind, so it is inferred from the control or the present value. */
function innerKind(control: Control | undefined, current: unknown): ValueKind {
  if (control === 'checkbox' || typeof current === 'boolean') return KINDS.boolean;
  if (control === 'number' || typeof current === 'number') return KINDS.number;
  return isObject(current) && control !== 'checkboxes' ? KINDS.json : KINDS.string;
}

async function bindElement(
  { element, ownName, scope }: ScopedElement,
  subject: FormSubject,
): Promise<BoundElement | undefined> {
  const { name, fromEntity, toEntity } = element;
  const { entity } = subject;
  const fault = (cause: string) => elementFault(subject, name, cause);
  const targets = [element.target ?? name].flat().map((text) => pathOf(subject, text));
  const rights = targets.map((path) => rightTo(subject, path, name));
  if (targets.length > 1 && !(fromEntity && toEntity)) {
    throw fault('it has several targets. Give it both a fromEntity and a toEntity.');
  }
  if (!rights.every(({ writable }) => writable)) return undefined;

  const isVisible = rights.every(({ visible }) => visible);
  const only = targets.length === 1 ? targets[0] : undefined;
  const field = only?.length === 1 ? rights[0]?.field : undefined;
  const current = only ? valueAt(subject, only) : null;
  const label = element.label ?? (field?.name === ownName ? field.label : humanize(ownName));
  const isMapped = fromEntity !== undefined && toEntity !== undefined;
  const choices = element.choices ?? (field && !isMapped ? await subject.choices(field, element) : undefined);
  const valueKind = innerKind(element.control, isMapped ? '' : current);
  const shape = field && !isMapped ? { ...field, label } : { label, valueKind, many: element.control === 'checkboxes' };
  const widget = widgetFor(shape, isMapped ? null : current, element.control, choices);
  // Only checkboxes and a textarea can hold a list, so the widget's choice overrides the element's.
  const wanted = shape.many && !fromEntity ? widget.control : (element.control ?? widget.control);
  const shown = wanted === 'password' ? '' : fromEntity && isVisible ? fromEntity.call(element, entity) : widget.show();
  const control = controlFor(wanted, shown);

  return {
    name,
    scope,
    label,
    control,
    choices,
    targets,
    description: element.description ?? (fromEntity || toEntity ? undefined : widget.description),
    required: element.required ?? (field?.required === true && control !== 'checkbox' && !toEntity),
    initial: normalize(control, shown),
    write(value, submission) {
      const result = toEntity ? toEntity.call(element, value, submission) : widget.read(value, submission.fail);
      if (targets.length <= 1 || result === undefined) return [result];
      if (Array.isArray(result) && result.length === targets.length) return result;
      throw fault(`its toEntity must return ${targets.length} values in a list, one for each target, or undefined.`);
    },
  };
}

/** Leaves out each element with a target that the user may not change. */
export async function bindElements(elements: readonly ScopedElement[], subject: FormSubject): Promise<BoundElement[]> {
  const clash = elements
    .map(({ element }) => element)
    .find(({ name }, at, all) => !name || all.findIndex((other) => other.name === name) !== at);
  if (clash) {
    const cause = `a form has the element name ${show(clash.name)} twice, or an empty one. Give each element its own.`;
    throw new RelwayError('INVALID_HANDLER', `Entity type "${subject.typeId}": ${cause}`);
  }
  return (await Promise.all(elements.map((element) => bindElement(element, subject)))).filter((it) => it !== undefined);
}
