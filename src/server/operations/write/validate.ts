// Validates the client's values, runs `beforeSave`, and then validates what that handler set or should have set.

import type { Awaitable } from '../../../core/base/awaitable.js';
import { RelwayError } from '../../../core/base/error.js';
import { read } from '../../../core/base/record.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { Violation } from '../../../core/entity/validate.js';
import { sameData } from '../../../core/plugin/data.js';
import { copyValue } from '../../../core/runtime/instance.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { OperationContext } from '../context.js';
import { bundleFaults, jsonFaults, referenceFaults } from './integrity.js';

/** What a `beforeSave` handler is given. */
export interface SaveContext<Entity = object, Account = unknown> {
  /** With the client's changes, which have passed their fields' rules. Change it in place. */
  readonly entity: Entity;
  /** Absent on create. */
  readonly original: Entity | undefined;
  readonly account: Account;
}

/** The `beforeSave` handler, which sets what clients may not, such as an owner. A function may stand for it. */
export interface BeforeSave<Entity = object, Account = unknown> {
  /** Violations that it returns refuse the write. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler that only sets values returns nothing
  beforeSave(context: SaveContext<Entity, Account>): Awaitable<readonly Violation[] | undefined | void>;
}

/** Runs the type's handler, if it has one, and gives the violations that it returns. */
async function runBeforeSave(
  { type, checker }: OperationContext,
  entity: object,
  original?: object,
): Promise<readonly Violation[]> {
  const handler = type.handlers.find<BeforeSave | BeforeSave['beforeSave']>('beforeSave');
  const context = { entity, original, account: checker.account };
  const result = await (typeof handler === 'function' ? handler(context) : handler?.beforeSave(context));
  // An arrow function may return whatever it assigned, and untyped code may give the path as dotted text.
  const found = Array.isArray(result)
    ? (result as Violation[]).filter((item) => typeof item?.message === 'string')
    : [];
  return found.map(({ path = [], message }) => ({
    path: typeof path === 'string' ? (path as string).split('.') : path,
    message,
  }));
}

const unreported = (fields: readonly StoredField[], violations: readonly Violation[]) =>
  fields.filter(({ name }) => !violations.some(({ path }) => path[0] === name));

async function inputFaults(
  context: OperationContext,
  entity: object,
  original: object | undefined,
  fields: readonly StoredField[],
): Promise<Violation[]> {
  const broken = await context.core.validate(context.type, fields, entity);
  const further = unreported(fields, broken).map(async (field) => {
    if (field.target) return referenceFaults(context, field, entity, original);
    return field.valueKind.isStructured ? jsonFaults(context, field, read(entity, field.name)) : [];
  });
  return broken.concat(...(await Promise.all([...further, original ? [] : bundleFaults(context, entity)])));
}

/** An update validates only the fields that change, so that a fault that is already stored does not block other edits. */
export async function validateWrite(
  context: OperationContext,
  entity: object,
  original: object | undefined,
  changed: readonly StoredField[],
  known: readonly Violation[],
): Promise<Violation[]> {
  const { core, type } = context;
  const early = known.concat(await inputFaults(context, entity, original, unreported(changed, known)));
  const fields = [...type.fields.values()];
  const before = fields.map((field) => copyValue(fieldValue(field, entity, core)));
  const handlerRuns = early.length === 0;
  const violations = handlerRuns ? [...(await runBeforeSave(context, entity, original))] : early;
  const setByHandler = fields.filter((field, at) => !sameData(before[at], fieldValue(field, entity, core)));
  if (original && setByHandler.some(({ name }) => type.identity.part(name))) {
    const cause =
      'its beforeSave handler changed the id of a stored entity, so nothing was saved. Leave the id as it is.';
    throw new RelwayError('INVALID_HANDLER', `Entity type "${type.id}": ${cause}`);
  }

  // If the handler did not run, the fields that only it can set are still empty, which is no fault of the client.
  const isLeftOut = (field: StoredField) =>
    !original && !changed.includes(field) && (handlerRuns || !(field.hidden || field.readOnly));
  const unchecked = fields.filter((field) => setByHandler.includes(field) || isLeftOut(field));
  const late = await core.validate(type, unreported(unchecked, violations), entity);
  const inHiddenField = late.find(({ path }) => type.fields.get(path[0] as string)?.hidden);
  if (!inHiddenField) return violations.concat(late);
  const fix = 'No client can set a hidden field, so give it a valid value in its class or in a beforeSave handler.';
  throw new RelwayError('INVALID_VALUE', `Entity type "${type.id}": ${inHiddenField.message} ${fix}`);
}
