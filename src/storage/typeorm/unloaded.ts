// TypeORM writes whatever an entity holds, also a class's initial value, such as `tags = []`, for what it did not load.
import type { EntityMetadata } from 'typeorm';
import type { Bag } from '../../core/base/record.js';
import type { RelationMetadata } from './metadata.js';

function forgetRelation(entity: Bag, relation: RelationMetadata): void {
  const { isLazy, propertyPath, joinColumns } = relation;
  const isKeyItself = joinColumns.some((it) => !it.isVirtual && it.propertyPath === propertyPath);
  if (isLazy || isKeyItself || relation.getEntityValue(entity) === undefined) return;
  const holder = propertyPath
    .split('.')
    .slice(0, -1)
    .reduce((parent, key) => parent[key] as Bag, entity);
  holder[relation.propertyName] = undefined;
}

/** Clears the columns and the relations that TypeORM's `find` does not load. */
export function forgetUnloaded(entity: Bag, { columns, relations }: EntityMetadata): void {
  for (const column of columns)
    if (!column.isSelect && column.getEntityValue(entity) !== undefined) column.setEntityValue(entity, undefined);
  for (const relation of relations) if (!relation.isEager) forgetRelation(entity, relation);
}

/** Also clears each eager relation through which a write could reach other rows. Listeners may need the rest. */
export function forgetRelated(entity: Bag, metadata: EntityMetadata): void {
  forgetUnloaded(entity, metadata);
  for (const relation of metadata.relations) {
    const cascades = relation.isCascadeUpdate || relation.isCascadeRemove || relation.isCascadeSoftRemove;
    // A list or a null may only look so because its targets are soft-deleted.
    if (cascades || !relation.isWithJoinColumn || relation.getEntityValue(entity) === null)
      forgetRelation(entity, relation);
  }
}
