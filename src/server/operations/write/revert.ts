import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { OperationContext } from '../context.js';
import { fieldRights } from '../field-rights.js';
import { saveEntity } from './save.js';

/** Saves a past revision's values as a new one. What the user could not change by editing stays as it is. */
export async function revertEntity(context: OperationContext, entity: object): Promise<object> {
  const { core, type, found } = context;
  const writable = [...(await fieldRights(context, type, entity)).values()].filter((right) => right.writable);
  const values = new Map(writable.map(({ field }) => [field, fieldValue(field, found.revision as object, core)]));
  return saveEntity(context, entity, { values, violations: [] });
}
