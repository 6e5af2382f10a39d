// Loads entities through TypeORM, with the plain value of each field.
import type { EntityManager, EntityMetadata, SelectQueryBuilder } from 'typeorm';
import { type Bag, own, read } from '../../core/base/record.js';
import type { ValueKind } from '../../core/field/kind.js';
import { assign, blankEntity, copyValue } from '../../core/runtime/instance.js';
import { typeIdsOfRows } from '../../core/runtime/origins.js';
import type { Key, Row } from '../layout.js';
import type { Selection } from '../query.js';
import { Clauses } from './clauses.js';
import {
  ALIAS,
  type ColumnField,
  embeddedColumns,
  linkColumnsOf,
  linkQuery,
  type MappedField,
  type Mapping,
} from './mapping.js';
import { type ColumnMetadata, type EmbeddedMetadata, hasProperty, isPostgres, metadataOfClass } from './metadata.js';
import { rememberLoaded } from './native-save.js';
import { Operands } from './operands.js';
import { forgetUnloaded } from './unloaded.js';
import { fromProperty, kindOf } from './values.js';

/** An entity as TypeORM made it, the metadata of its own class, and its fields' values. */
export interface Loaded {
  readonly entity: Bag;
  readonly metadata: EntityMetadata;
  readonly row: Row;
}

/** Databases limit the parameters of a query. */
const KEYS_PER_QUERY = 1000;

export function inBatches<T>(items: readonly T[], size = KEYS_PER_QUERY): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/** SQLite's drivers round an integer past 2^53, so such a one is selected as text. */
function exact(mapping: Mapping, column: ColumnMetadata, alias = ALIAS): string {
  const [ref, max] = [mapping.ref(column, alias), Number.MAX_SAFE_INTEGER];
  if (isPostgres(mapping.source) || kindOf(column) !== 'integer') return ref;
  return `case when ${ref} between -${max} and ${max} then ${ref} else cast(${ref} as text) end`;
}

const hydrate = ({ source }: Mapping, kind: ValueKind, column: ColumnMetadata, raw: unknown) =>
  fromProperty(kind, column, source.driver.prepareHydratedValue(raw, column));

function embeddedValue(embedded: EmbeddedMetadata, entity: Bag): Bag {
  const value: Bag = {};
  for (const { column, path, kind } of embeddedColumns(embedded)) {
    let holder = value;
    for (const key of path.slice(0, -1)) {
      holder[key] ??= {};
      holder = holder[key] as Bag;
    }
    const toJson = (item: unknown) => kind.toJson(fromProperty(kind, column, item));
    const held = column.getEntityValue(entity);
    holder[column.propertyName] = Array.isArray(held) ? held.map(toJson) : toJson(held);
  }
  // A transformer may give what is no JSON, such as a Date.
  return JSON.parse(JSON.stringify(value));
}

function plainValueOf(mapping: Mapping, { field, column, embedded }: MappedField, entity: Bag, raw: unknown): unknown {
  const { name, valueKind, many } = field;
  if (embedded) return embeddedValue(embedded, entity);
  if (!column) return many ? [] : null;
  if (column.relationMetadata || column.isDiscriminator) return hydrate(mapping, valueKind, column, raw);
  const held = read(entity, name);
  const isList = many && Array.isArray(held);
  const items = (isList ? held : [held]).map((item) => fromProperty(valueKind, column, item));
  const fault = column.transformer && items.map((it) => it !== null && valueKind.fault(it)).find(Boolean);
  if (!fault) return isList ? items : items[0];
  const message = `what the transformer of "${name}" gives ${fault}. Give the field the type of its property.`;
  throw mapping.layout.error('STORAGE_SCHEMA', message);
}

/** Fills in the relations that lie in other tables, with one query for each. */
async function addLinkedIds(mapping: Mapping, manager: EntityManager, loaded: readonly Loaded[]): Promise<void> {
  const { field: id } = mapping.ids[0] as ColumnField;
  for (const { field, relation, column } of mapping.fields) {
    if (!relation || column) continue;
    const { from, to } = linkColumnsOf(relation);
    for (const batch of inBatches(loaded.filter(({ metadata }) => hasProperty(metadata, field.name)))) {
      const rows = new Map(batch.map(({ row }) => [mapping.layout.keyText([row[id.name]]), row]));
      const operands = new Operands(mapping);
      const owners = batch.map(({ row }) => row[id.name]);
      const links = await linkQuery(mapping, manager, relation)
        .select(exact(mapping, from, 'r'), 'owner')
        .addSelect(exact(mapping, to, 'r'), 'target')
        .andWhere(operands.isAmong({ field: id, column: from }, owners, mapping.ref(from, 'r')), operands.parameters)
        .orderBy(mapping.ref(to, 'r'))
        .getRawMany();
      for (const link of links) {
        const row = rows.get(mapping.layout.keyText([hydrate(mapping, id.valueKind, from, link.owner)])) as Row;
        const target = hydrate(mapping, field.valueKind, to, link.target);
        if (field.many) (row[field.name] as unknown[]).push(target);
        else row[field.name] = target;
      }
    }
  }
}

export const queryOf = ({ metadata }: Mapping, manager: EntityManager): SelectQueryBuilder<Bag> =>
  manager.createQueryBuilder<Bag>(metadata.target, ALIAS);

/** The options of `find` are what makes TypeORM join eager relations. */
const entityQuery = (mapping: Mapping, manager: EntityManager) =>
  queryOf(mapping, manager).setFindOptions({ loadEagerRelations: true });

async function run(mapping: Mapping, manager: EntityManager, query: SelectQueryBuilder<Bag>): Promise<Loaded[]> {
  const { fields, ids, metadata: root } = mapping;
  for (const [at, { column }] of fields.entries()) {
    if (!column) continue;
    const sql = exact(mapping, column);
    if (!column.isSelect && !column.isVirtualProperty) query.addSelect(`${ALIAS}.${column.propertyPath}`);
    // Under TypeORM's own alias, this takes the place of a rounded value, or of a @VirtualColumn that 0.3.20 omits.
    if (sql !== mapping.ref(column) || column.isVirtualProperty)
      query.addSelect(sql, `${ALIAS}_${column.databaseName}`);
    if (column.isPrimary || column.relationMetadata || column.isDiscriminator) query.addSelect(sql, `relway${at}`);
  }
  const { entities, raw } = await query.getRawAndEntities<Bag>();
  // A join repeats an entity's row. TypeORM makes one entity of each group, in this same order.
  const keyOf = (row: Bag) => JSON.stringify(ids.map((id) => row[`relway${fields.indexOf(id)}`]));
  const rows = [...new Map(raw.map((row) => [keyOf(row), row])).values()];
  const loaded = entities.map((entity, index) => {
    const metadata = metadataOfClass(root.childEntityMetadatas, entity.constructor) ?? root;
    const row: Row = Object.create(null);
    for (const [at, mapped] of fields.entries()) {
      const { name } = mapped.field;
      if (hasProperty(metadata, name)) row[name] = plainValueOf(mapping, mapped, entity, rows[index]?.[`relway${at}`]);
    }
    return { entity, metadata, row };
  });
  await addLinkedIds(mapping, manager, loaded);
  return loaded;
}

/** Those that exist, in the order of the keys. */
export async function readByKeys(mapping: Mapping, manager: EntityManager, keys: readonly Key[]): Promise<Loaded[]> {
  const { layout } = mapping;
  const found = new Map<string, Loaded>();
  for (const batch of inBatches(keys)) {
    const clauses = new Clauses(mapping);
    const query = entityQuery(mapping, manager).where(clauses.hasKey(batch), clauses.parameters);
    for (const it of await run(mapping, manager, query)) found.set(layout.keyText(layout.keyIn(it.row) ?? []), it);
  }
  return keys.flatMap((key) => found.get(layout.keyText(key)) ?? []);
}

export async function readList(mapping: Mapping, manager: EntityManager, selection: Selection): Promise<Loaded[]> {
  if (selection.limit === 0) return [];
  const clauses = new Clauses(mapping);
  const [where, order] = [clauses.where(selection), clauses.orderBy(selection.order)];
  const key = mapping.ids.map(({ column }) => mapping.ref(column)).join(', ');
  // The limit is in a subquery, where the rows that eager relations add do not count towards it.
  const page = queryOf(mapping, manager).select(key).where(where).orderBy(order).limit(selection.limit);
  const query = entityQuery(mapping, manager).where(`(${key}) in (${page.getQuery()})`).orderBy(order);
  return run(mapping, manager, query.setParameters({ ...page.getParameters(), ...clauses.parameters }));
}

/** The entity with plain values in its fields. An id takes the place of a relation, and of a lazy one's getter. */
export function toEntity(mapping: Mapping, { entity: loaded, metadata, row }: Loaded): Bag {
  const { fields, layout, type } = mapping;
  const bundle = layout.bundleIn(row);
  // TypeORM knows the class of a bundle only if it is a child entity.
  const Class = own(type.definition.bundleClasses, bundle ?? '');
  const entity = !Class || loaded instanceof Class ? loaded : Object.assign(blankEntity(type, bundle), loaded);
  if (!type.plugin.class || type.plugin.provenance.derivedFrom !== undefined) typeIdsOfRows.set(entity, type.id);
  forgetUnloaded(entity, metadata);
  const properties = { ...entity };
  const ofBundle = layout.fieldsIn(row);
  for (const { field, relation } of fields) {
    if (!ofBundle.includes(field)) Reflect.deleteProperty(entity, field.name);
    if (!ofBundle.includes(field) || !(field.name in row)) continue;
    const value = copyValue(row[field.name]);
    if (!relation) assign(entity, field.name, value);
    else Object.defineProperty(entity, field.name, { value, enumerable: true, writable: true, configurable: true });
  }
  rememberLoaded(mapping, entity, row, properties);
  return entity;
}
