// Every create and update reaches storage here, from JSON and from forms alike.

import { codeOf } from '../../../core/base/error.js';
import { read } from '../../../core/base/record.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { Violation } from '../../../core/entity/validate.js';
import { sameData } from '../../../core/plugin/data.js';
import { assign, copyEntity } from '../../../core/runtime/instance.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { scalarText } from '../../../core/template/expand.js';
import { notSaved, type OperationFailure } from '../../../request/problem.js';
import { type OperationContext, pathValues } from '../context.js';
import { fieldRights } from '../field-rights.js';
import { tenantValues } from '../tenancy.js';
import { checkAddress } from './address.js';
import { constraintViolations, valueViolations } from './constraint.js';
import { lostTargets } from './integrity.js';
import { newEntity } from './new-entity.js';
import { keepForeignIds, takesForeignId, tenantFaults } from './tenant-faults.js';
import { validateWrite } from './validate.js';

/** New values that the user has the right to set, and the faults found in the input so far. */
export interface Changes {
  readonly values: ReadonlyMap<StoredField, unknown>;
  readonly violations: readonly Violation[];
}

function idTaken({ identity, fields }: RuntimeType): OperationFailure {
  const parts = identity.keys
    .flatMap((name) => fields.get(name) ?? [])
    .filter(({ hidden }) => identity.single || !hidden);
  const labels = parts.map(({ label }) => label);
  const subject = labels.length > 1 ? `The combination of ${labels.join(' and ')}` : (labels[0] ?? 'The id');
  const message = `${subject} is taken. Choose another.`;
  return notSaved(
    parts.length > 0 ? parts.map(({ name }) => ({ path: [name], message })) : [{ path: [], message }],
    'conflict',
  );
}

async function store(
  { type, checker }: OperationContext,
  entity: object,
  original: object | undefined,
): Promise<object> {
  try {
    return (await checker.storageOf(type).save(entity, { expected: original ?? null })) ?? entity;
  } catch (error) {
    const code = codeOf(error);
    if (code === 'STORAGE_CONSTRAINT') throw notSaved(constraintViolations(type, error), 'conflict');
    if (code === 'ENTITY_EXISTS') throw idTaken(type);
    if (code !== 'INVALID_VALUE') throw error;
    throw notSaved(valueViolations(type, error));
  }
}

/** The path names the bundle, or else the input, or else the class's initial value. */
function bundleOfNew(context: OperationContext, { values }: Changes): string | undefined {
  const { type, found } = context;
  const field = type.fields.get(type.definition.keys.bundle as string);
  return found.bundle ?? (field && scalarText(values.get(field) ?? read(newEntity(context), field.name)));
}

/** Validates and saves. An update that changes nothing writes nothing, and gives back `original`. */
export async function saveEntity(
  context: OperationContext,
  original: object | undefined,
  changes: Changes,
): Promise<object> {
  const { core, type } = context;
  const entity = original ? copyEntity(type, original) : newEntity(context, bundleOfNew(context, changes));
  const preset = original ? new Map<StoredField, unknown>() : pathValues(context);
  for (const [name, value] of Object.entries(original || !context.checker.reach ? {} : await tenantValues(context))) {
    const field = type.fields.get(name);
    assign(entity, name, field?.many ? [value] : value);
    if (field) preset.set(field, value);
  }
  const violations = [...changes.violations];
  const changed = new Set(preset.keys());
  for (const [field, value] of changes.values) {
    if (original && sameData(value, fieldValue(field, original, core))) continue;
    if (!preset.has(field) || [value].flat().some((item) => sameData(item, preset.get(field)))) {
      assign(entity, field.name, value);
      changed.add(field);
    } else
      violations.push({ path: [field.name], message: `${field.label} differs from the one in the URL. Leave it out.` });
  }
  if (original && changed.size + violations.length === 0) return original;

  const faults = await validateWrite(context, entity, original, [...changed], violations);
  if (faults.length > 0) throw notSaved(faults);
  if (context.checker.reach) {
    const outside = original ? await keepForeignIds(context, entity, original) : [];
    outside.push(...(await tenantFaults(context, entity, original)));
    if (outside.length > 0) throw notSaved(outside);
    if (!original && (await takesForeignId(context, entity))) throw idTaken(type);
  }
  await checkAddress(context, entity, original);
  return store(context, entity, original);
}

/** Saves a past revision's values as a new one. What the user could not change by editing stays as it is. */
export async function revertEntity(context: OperationContext, entity: object): Promise<object> {
  const { core, type, found } = context;
  const writable = [...(await fieldRights(context, type, entity)).values()].filter((right) => right.writable);
  const values = new Map(writable.map(({ field }) => [field, fieldValue(field, found.revision as object, core)]));
  for (const [field, lost] of await lostTargets(context)) {
    const rest = field.many ? (values.get(field) as unknown[]).filter((id) => !lost.includes(id)) : [];
    // A required reference that would be left empty stays as it is.
    if (field.required && rest.length === 0) values.delete(field);
    else values.set(field, field.many ? rest : null);
  }
  return saveEntity(context, entity, { values, violations: [] });
}
