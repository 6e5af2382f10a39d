import { codeOf } from '../../../core/base/error.js';
import type { EntityId } from '../../../core/entity/id-kind.js';
import { OperationFailure } from '../../../request/problem.js';
import type { OperationContext } from '../context.js';
import { constraintOf } from './constraint.js';
import { isUsedByOtherTenants } from './tenant-faults.js';

/** Deletes the entity, unless it has changed since it was loaded. */
export async function deleteEntity(context: OperationContext, entity: object): Promise<void> {
  const { type, checker } = context;
  if (await isUsedByOtherTenants(context, entity))
    throw new OperationFailure('conflict', 'It is in use on another site, so it cannot be deleted.');
  try {
    await checker.storageOf(type).delete(type.identity.of(entity) as EntityId, { expected: entity });
  } catch (error) {
    if (codeOf(error) !== 'STORAGE_CONSTRAINT') throw error;
    const isInUse = (constraintOf(error)?.kind ?? 'foreign-key') === 'foreign-key';
    const message = isInUse
      ? 'Other data still refers to this. Remove that first.'
      : 'A rule of the database forbids deleting this.';
    throw new OperationFailure('conflict', constraintOf(error)?.message ?? message);
  }
}
