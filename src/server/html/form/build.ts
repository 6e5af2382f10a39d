// Builds a form and its subforms, and flattens them into one list of elements with full names and targets.

import { show } from '../../../core/base/error.js';
import { isObject } from '../../../core/base/record.js';
import { humanize } from '../../../core/entity/stored-field.js';
import type { Form, FormElement, FormValue } from './form.js';
import { elementFault, type FormSubject, type Path, pathOf, rightTo, valueAt } from './subject.js';

/** A form or a subform, at its place in the whole. */
export interface FormScope {
  /** The names of the subform elements that lead here, joined by dots. It is empty for the whole form. */
  readonly name: string;
  readonly parent: FormScope | undefined;
  readonly form: Form;
  /** What the targets of its elements start from. */
  readonly target: Path;
  /** The entity, or the value at `target`. */
  readonly entity: object;
  /** It may be left empty as a whole. */
  readonly isOptional: boolean;
}

export interface ScopedElement {
  /** With its full name and targets. */
  readonly element: FormElement;
  /** As its own form named it. */
  readonly ownName: string;
  readonly scope: FormScope;
}

export interface FormBuilder {
  readonly subject: FormSubject;
  /** Lets a subform's handler, and then the modules, change `scope.form`. */
  build(handler: object, scope: FormScope): Promise<void>;
  /** Whether an element belongs in this kind of form. */
  keeps(element: FormElement): boolean;
}

/** A subform may embed itself to follow recursive data, so endless nesting can only be detected by its depth. */
const MAX_DEPTH = 16;
const NOT_FOR_SUBFORMS = ['control', 'choices', 'fromEntity', 'toEntity', 'validators'];

export const nameIn = (scope: FormScope, name: string): string => (scope.name ? `${scope.name}.${name}` : name);

/** The scope, and those around it, from the inside out. */
export const scopesAround = (scope: FormScope | undefined): FormScope[] =>
  scope ? [scope, ...scopesAround(scope.parent)] : [];

/** The values under a scope's name, by the rest of their names. */
export function valuesIn(scope: FormScope, values: Readonly<Record<string, FormValue>>): Record<string, FormValue> {
  const prefix = nameIn(scope, '');
  const inside = Object.entries(values).filter(([name]) => name.startsWith(prefix));
  return Object.fromEntries(inside.map(([name, value]) => [name.slice(prefix.length), value]));
}

const targetsIn = (scope: FormScope, { name, target = name }: FormElement): string[] =>
  [target].flat().map((text) => [...scope.target, text].join('.'));

function inScope(element: FormElement, scope: FormScope): FormElement {
  if (!scope.parent) return element;
  const { name, fromEntity, toEntity } = element;
  const { entity } = scope;
  return {
    ...element,
    name: name && nameIn(scope, name),
    target: targetsIn(scope, element),
    fromEntity: fromEntity && (() => fromEntity.call(element, entity)),
    toEntity:
      toEntity &&
      ((value, { values, fail }) => toEntity.call(element, value, { values: valuesIn(scope, values), entity, fail })),
  };
}

/** Gives `undefined` if the user may not change the subform's target. */
async function openSubform(
  element: FormElement,
  parent: FormScope,
  builder: FormBuilder,
): Promise<FormScope | undefined> {
  const { subject } = builder;
  const name = nameIn(parent, element.name);
  const fault = (cause: string) => elementFault(subject, name, cause);
  const misplaced = NOT_FOR_SUBFORMS.find((key) => Reflect.get(element, key) !== undefined);
  if (misplaced) throw fault(`"${misplaced}" has no effect beside "subform". Set it in that subform's build().`);
  if (!element.name) throw fault('a subform needs a name. Give it one.');
  if (scopesAround(parent).length > MAX_DEPTH)
    throw fault(`subforms are nested over ${MAX_DEPTH} deep. Stop one from embedding itself without end.`);
  const [text, ...others] = targetsIn(parent, element);
  if (others.length > 0) throw fault('a subform has one target. Give one path, or [] for that of its parent.');

  const target = text === undefined ? parent.target : pathOf(subject, text);
  const right = text === undefined ? undefined : rightTo(subject, target, name);
  if (right && !right.writable) return undefined;
  if (right && !right.field.valueKind.isStructured && !right.field.many)
    throw fault(`its target ${show(right.field.name)} holds no object. Choose a json field, or [] for the entity.`);
  const value = right ? valueAt(subject, target) : parent.entity;
  const isField = target.length === 1 && right?.field.name === element.name;
  const title = isField ? right.field.label : humanize(element.name);
  const form: Form = { title, submitLabel: parent.form.submitLabel, elements: [], validators: [] };
  const scope = {
    name,
    parent,
    form,
    target,
    entity: isObject(value) ? value : {},
    isOptional: element.required === false,
  };
  await builder.build(element.subform as object, scope);
  form.title = element.label ?? form.title;
  form.description = element.description ?? form.description;
  return scope;
}

/** The elements of a form that is built, with each subform built and its elements put in its place. */
export async function flatten(
  root: FormScope,
  builder: FormBuilder,
): Promise<{ elements: ScopedElement[]; scopes: FormScope[] }> {
  const [elements, scopes]: [ScopedElement[], FormScope[]] = [[], []];
  async function visit(scope: FormScope): Promise<void> {
    for (const element of scope.form.elements.filter(builder.keeps)) {
      if (element.subform === undefined) {
        elements.push({ element: inScope(element, scope), ownName: element.name, scope });
        continue;
      }
      const inner = await openSubform(element, scope, builder);
      if (inner) await visit(inner);
    }
    scopes.push(scope);
  }
  await visit(root);
  return { elements, scopes };
}
