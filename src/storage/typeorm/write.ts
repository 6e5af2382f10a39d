// Saves and deletes inside a transaction, through the entity manager so that listeners and subscribers run.
import type { EntityManager } from 'typeorm';
import { type Bag, isObject } from '../../core/base/record.js';
import { loadedValue } from '../../core/link/loaded.js';
import type { Key, Row } from '../layout.js';
import { checkExpected, firstRow } from '../write.js';
import { classToInsert, RowChanges } from './apply-row.js';
import type { ColumnField, Mapping } from './mapping.js';
import { isPostgres, memberOf } from './metadata.js';
import { type Loaded, readByKeys } from './read.js';
import { lockKey } from './transaction.js';
import { forgetRelated } from './unloaded.js';
import { fromProperty } from './values.js';

type Expected = object | null | undefined;

/** Locks and reads the row, and throws unless it is as expected. */
async function readForWrite(mapping: Mapping, manager: EntityManager, key: Key | undefined, expected: Expected) {
  const { layout } = mapping;
  const isTaken = await lockKey(mapping, manager, key);
  const [stored] = key && isTaken ? await readByKeys(mapping, manager, [key]) : [];
  // What has no column in this row's class cannot have been changed by another writer.
  const row = stored && { ...(expected && layout.rawRow(expected)), ...stored.row };
  checkExpected(layout, key, row, expected);
  return { stored, isTaken };
}

/** A new row keeps its tenant even if that is no field, as it would otherwise belong to none. */
function copyTenant({ layout, metadata }: Mapping, given: object, entity: Bag): void {
  for (const {
    placeholder: { key = '' },
  } of layout.tenancies()) {
    const { column, relation } = memberOf(metadata, key) ?? {};
    const value = column && !layout.fields.some(({ name }) => name === key) ? loadedValue(given, key) : undefined;
    if (value == null) continue;
    const isId = relation?.propertyPath === key && !isObject(value);
    entity[key] = isId ? column?.referencedColumn?.createValueMap(value) : value;
  }
}

async function insert(
  mapping: Mapping,
  manager: EntityManager,
  given: object,
  row: Row,
  expected: Expected,
): Promise<Key> {
  const { layout, ids, source } = mapping;
  const { field: id, column } = ids[0] as ColumnField;
  if (isPostgres(source) && column.isGenerated && column.generationStrategy !== 'uuid' && row[id.name] != null) {
    const cause = `TypeORM lets PostgreSQL generate "${id.name}" and would drop the one given, so nothing was stored.`;
    throw layout.error('INVALID_VALUE', `${cause} Leave it out.`);
  }
  const metadata = classToInsert(mapping, given, row);
  const entity: Bag = metadata.create(manager.queryRunner);
  const first = firstRow(layout, row, column.isGenerated || column.default !== undefined);
  for (const { field, column } of mapping.fields) {
    if (field.many && column && column.getEntityValue(entity) === undefined) first[field.name] ??= null;
  }
  // A class's initial value for a generated id, such as 0, would make TypeORM update that row.
  if (column.isGenerated) column.setEntityValue(entity, undefined);
  if (metadata.discriminatorColumn) entity[metadata.discriminatorColumn.propertyName] = metadata.discriminatorValue;
  copyTenant(mapping, given, entity);
  await new RowChanges(mapping, manager, { entity, metadata }, undefined, expected !== undefined).apply(first);
  await manager.save(metadata.target, entity);
  const key = ids.map(({ field, column }) => fromProperty(field.valueKind, column, column.getEntityValue(entity)));
  if (!key.includes(null)) return key;
  throw layout.error('INVALID_VALUE', `"${id.name}" cannot be generated, so nothing was stored. Give it a value.`);
}

/** Gives what is stored afterwards, which listeners and defaults may have changed. */
export async function saveRow(
  mapping: Mapping,
  manager: EntityManager,
  given: object,
  row: Row,
  expected: Expected,
): Promise<Loaded> {
  const { layout } = mapping;
  let key = layout.keyIn(row);
  const { stored, isTaken } = await readForWrite(mapping, manager, key, expected);
  if (stored) {
    forgetRelated(stored.entity, stored.metadata);
    const changes = new RowChanges(mapping, manager, stored, stored.row, expected !== undefined);
    if (await changes.apply(row)) await manager.save(stored.metadata.target, stored.entity);
  } else if (isTaken) {
    const message = `the id ${layout.showKey(key)} is that of a soft-deleted row. Use another, or restore that row.`;
    throw layout.error('ENTITY_EXISTS', message);
  } else key = await insert(mapping, manager, given, row, expected);
  const [saved] = await readByKeys(mapping, manager, [key as Key]);
  if (saved) return saved;
  const message = 'its row was not found after the save, which was undone. Check its listeners and triggers.';
  throw layout.error('STORAGE_CONSTRAINT', message, { constraint: { kind: 'other', fields: [] } });
}

export async function deleteRow(
  mapping: Mapping,
  manager: EntityManager,
  key: Key | undefined,
  expected: Expected,
): Promise<boolean> {
  const { stored } = await readForWrite(mapping, manager, key, expected);
  if (!stored) return false;
  const { entity, metadata } = stored;
  forgetRelated(entity, metadata);
  if (metadata.deleteDateColumn) await manager.softRemove(metadata.target, entity);
  else await manager.remove(metadata.target, entity);
  if ((await readByKeys(mapping, manager, [key as Key])).length === 0) return true;
  const message = 'its row was still there after the delete, which was undone. Check its triggers and policies.';
  throw mapping.layout.error('STORAGE_CONSTRAINT', message, { constraint: { kind: 'other', fields: [] } });
}
