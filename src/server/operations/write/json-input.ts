// Creates and updates from JSON values, within the account's rights to each field.

import { show } from '../../../core/base/error.js';
import { type Bag, isObject, isPlainObject, own, put } from '../../../core/base/record.js';
import { suggest } from '../../../core/base/suggest.js';
import { foreignFieldFault } from '../../../core/entity/bundle.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { Violation } from '../../../core/entity/validate.js';
import { sameData } from '../../../core/plugin/data.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import { notSaved } from '../../../request/problem.js';
import { type OperationContext, pathValues } from '../context.js';
import { type FieldRight, fieldRights } from '../field-rights.js';
import { authorizeCreate } from './new-entity.js';
import { type Changes, saveEntity } from './save.js';

/** RFC 7396. */
function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isPlainObject(patch)) return patch;
  const result: Bag = isPlainObject(target) ? { ...target } : {};
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete result[key];
    else put(result, key, mergePatch(own(result, key), value));
  }
  return result;
}

function itemFromJson(field: StoredField, item: unknown): unknown {
  const choice = typeof item === 'string' ? field.choices?.find(({ value }) => String(value) === item) : undefined;
  if (choice) return choice.value;
  // Validation would take an object for the target entity. An empty list gets the usual message for a wrong type.
  if (field.target && isObject(item)) return [];
  return item == null ? null : field.valueKind.fromJson(item);
}

function valueFromJson(field: StoredField, given: unknown): unknown {
  if (field.many) return Array.isArray(given) ? given.map((item) => itemFromJson(field, item)) : given;
  // Some clients send a single choice as a list of one.
  const isSingleChoice = field.choices && Array.isArray(given) && given.length === 1;
  return itemFromJson(field, isSingleChoice ? given[0] : given);
}

/** With `replace`, a field that is left out is cleared, if the user may see and change it and the URL does not name it. */
function changesFromJson(
  context: OperationContext,
  body: Bag,
  rights: ReadonlyMap<string, FieldRight>,
  original: object | undefined,
  replace: boolean,
): Changes {
  const values = new Map<StoredField, unknown>();
  const violations: Violation[] = [];
  const denied: Violation[] = [];
  const known = [...rights.values()]
    .filter(({ visible, writable }) => visible || writable)
    .map(({ field }) => field.name);

  for (const [name, given] of Object.entries(body)) {
    const right = rights.get(name);
    if (!right) {
      const hint = violations.length < 10 ? suggest(name, known) : 'Remove it.';
      violations.push({ path: [name], message: `There is no field ${show(name)}. ${hint}` });
      continue;
    }
    const { field, visible, fixed, writable } = right;
    if (right.foreign) {
      if (given !== null) violations.push({ path: [name], message: foreignFieldFault(field) });
      continue;
    }
    const current = original ? fieldValue(field, original, context.core) : null;
    const merges = original && !replace && field.valueKind.isStructured && !field.many;
    const value = merges ? mergePatch(current, given) : valueFromJson(field, given);
    if (writable) values.set(field, value);
    // Tolerating an equal value in a field that the user cannot see would let them guess it.
    else if ((visible || !original) && sameData(value, current)) continue;
    else if (fixed) violations.push({ path: [name], message: `${field.label} is read-only. Leave it out.` });
    else denied.push({ path: [name], message: `Your account may not change ${field.label}. Leave it out.` });
  }
  if (denied.length > 0) throw notSaved(denied, 'forbidden');

  if (replace) {
    const named = pathValues(context);
    for (const { field, visible, writable } of rights.values()) {
      if (visible && writable && !values.has(field) && !named.has(field)) values.set(field, null);
    }
  }
  return { values, violations };
}

export async function createFromJson(context: OperationContext, values: Bag): Promise<object> {
  const bundle = await authorizeCreate(context, (field) =>
    Object.hasOwn(values, field.name) ? valueFromJson(field, values[field.name]) : undefined,
  );
  const rights = await fieldRights(context, context.type, undefined, bundle);
  return saveEntity(context, undefined, changesFromJson(context, values, rights, undefined, false));
}

/** `'merge'` changes only the given fields, and merges into JSON ones. `'replace'` also clears the others. */
export async function updateFromJson(
  context: OperationContext,
  entity: object,
  values: Bag,
  mode: 'merge' | 'replace',
): Promise<object> {
  const rights = await fieldRights(context, context.type, entity);
  return saveEntity(context, entity, changesFromJson(context, values, rights, entity, mode === 'replace'));
}
