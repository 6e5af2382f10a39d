import { codeOf } from '../../../core/base/error.js';
import type { EntityId } from '../../../core/entity/id-kind.js';
import { OperationFailure } from '../../../request/failure.js';
import type { OperationContext } from '../context.js';
import { constraintOf } from './constraint.js';

/** Deletes the entity, unless it has changed since it was loaded. */
export async function deleteEntity({ type, checker }: OperationContext, entity: object): Promise<void> {
  try {
    await checker.storageOf(type).delete(type.identity.of(entity) as EntityId, { expected: entity });
  } catch (error) {
    if (codeOf(error) !== 'STORAGE_CONSTRAINT') throw error;
    const isInUse = (constraintOf(error)?.kind ?? 'foreign-key') === 'foreign-key';
    const message = isInUse
      ? 'Other data still refers to this. Remove that first.'
      : 'A rule of the database forbids deleting this.';
    throw new OperationFailure('conflict', message);
  }
}
