// Lets an app hand an entity from this storage to TypeORM's own `save` and `remove`.
//
// Such an entity holds plain values, which TypeORM would misread: it takes an id in a relation for no target and clears
// the relation, and the id "1" for another row than 1. It reads every value through its metadata, so the readers of
// the members that are fields are wrapped, on this DataSource alone.
import type { EntityMetadata } from 'typeorm';
import { isPending } from '../../core/base/awaitable.js';
import { type Bag, isObject } from '../../core/base/record.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { ValueKind } from '../../core/field/kind.js';
import { sameData } from '../../core/plugin/data.js';
import type { Row } from '../layout.js';
import { embeddedColumns, type Mapping } from './mapping.js';
import type { ColumnMetadata, RelationMetadata } from './metadata.js';
import { toProperty } from './values.js';

/** What an entity held when storage gave it out. */
interface Snapshot {
  readonly row: Row;
  /** Its properties as TypeORM loaded them. */
  readonly properties: Bag;
  /** The relations that TypeORM has seen changed. To set one back is then a change too. */
  readonly changed: Set<string>;
}

/** By entity, and by each of its embedded objects, which a shallow copy of the entity shares. */
const snapshots = new WeakMap<object, Snapshot>();
/** The objects, such as `{ id: 2 }`, that TypeORM is shown in place of ids. */
const stubs = new WeakSet<object>();
const wrapped = new WeakSet<object>();

export function rememberLoaded({ fields }: Mapping, entity: Bag, row: Row, properties: Bag): void {
  const snapshot = { row, properties, changed: new Set<string>() };
  const embedded = fields.flatMap(({ field, embedded }) => (embedded ? [entity[field.name]] : []));
  for (const holder of [entity, ...embedded]) if (isObject(holder)) snapshots.set(holder, snapshot);
}

/** Two registries may serve one DataSource. */
function isFirstWrap(member: object): boolean {
  if (wrapped.has(member)) return false;
  wrapped.add(member);
  return true;
}

const isId = (item: unknown) => item != null && Object(item) !== item;

function wrapRelation({ source, layout, ids }: Mapping, { name, valueKind }: StoredField, relation: RelationMetadata) {
  if (!isFirstWrap(relation)) return;
  const read = relation.getEntityValue.bind(relation);
  const key = relation.inverseEntityMetadata.primaryColumns[0] as ColumnMetadata;
  const asTarget = (item: unknown) => {
    if (!isId(item)) return item;
    const stub = key.createValueMap(toProperty(source, valueKind, key, item));
    stubs.add(stub);
    return stub;
  };
  relation.getEntityValue = (entity, ...rest) => {
    const snapshot = snapshots.get(entity);
    // An id stands in the place of a lazy relation's getter, where TypeORM does not look.
    const held: unknown = relation.isLazy && entity && Object.getOwnPropertyDescriptor(entity, name)?.value;
    if (snapshot && isPending(held))
      throw layout.error('INVALID_VALUE', `"${name}" holds a promise, so nothing was stored. Give it what that gives.`);
    const value: unknown = relation.isLazy && held !== undefined && !isPending(held) ? held : read(entity, ...rest);
    if (snapshot && !snapshot.changed.has(name)) {
      const isAsLoaded = (property: string) => sameData(entity[property], snapshot.row[property]);
      // As a relation that was not loaded, it neither overrides its id column nor undoes another writer's change.
      if (isAsLoaded(name) && ids.every(({ field }) => isAsLoaded(field.name))) return undefined;
      snapshot.changed.add(name);
    }
    if (!Array.isArray(value)) return asTarget(value);
    // TypeORM's `merge` adds to the very list that it is given.
    return value.some(isId) ? value.map(asTarget) : value;
  };
  const write = relation.setEntityValue.bind(relation);
  relation.setEntityValue = (entity, value) => {
    // TypeORM would merge the value into the list of ids, or put it where a lazy relation's getter looks.
    if (snapshots.has(entity) && relation.getEntityValue(entity) === undefined) entity[name] = value;
    else write(entity, value);
  };
}

/** A value that is none of the field's is the app's own, and stays. */
function asProperty({ source }: Mapping, kind: ValueKind, column: ColumnMetadata, value: unknown): unknown {
  const convert = (item: unknown) => (item == null || kind.fault(item) ? item : toProperty(source, kind, column, item));
  return Array.isArray(value) ? value.map(convert) : convert(value);
}

function wrapColumn(mapping: Mapping, { name, valueKind }: StoredField, column: ColumnMetadata): void {
  if (column.transformer || !isFirstWrap(column)) return;
  const read = column.getEntityValue.bind(column);
  column.getEntityValue = (entity, ...rest) => {
    const value: unknown = read(entity, ...rest);
    return column.isPrimary || snapshots.has(entity) ? asProperty(mapping, valueKind, column, value) : value;
  };
  if (!column.isPrimary) return;
  // TypeORM looks for the stored row with these, which it reads from a copy of the entity.
  const readMap = column.getEntityValueMap.bind(column);
  column.getEntityValueMap = (...args) => {
    const map = readMap(...args);
    return map && { [name]: asProperty(mapping, valueKind, column, map[name]) };
  };
}

/** An embedded object holds JSON, with times and bytes as text. */
function wrapEmbeddedColumn(mapping: Mapping, { name }: StoredField, column: ColumnMetadata, kind: ValueKind): void {
  if (!isFirstWrap(column)) return;
  const read = column.getEntityValue.bind(column);
  column.getEntityValue = (entity, ...rest) => {
    const snapshot = snapshots.get(entity) ?? snapshots.get(entity?.[name]);
    if (snapshot && sameData(read(entity), read(snapshot.row))) return read(snapshot.properties, ...rest);
    const value: unknown = read(entity, ...rest);
    if (!snapshot || column.transformer) return value;
    return asProperty(mapping, kind, column, Array.isArray(value) ? value.map(kind.fromJson) : kind.fromJson(value));
  };
}

/** An id is no loaded entity, so `cascade` must neither insert nor remove its row. */
function keepStubsFromCascades(metadata: EntityMetadata): void {
  if (!isFirstWrap(metadata)) return;
  const extract = metadata.extractRelationValuesFromEntity.bind(metadata);
  metadata.extractRelationValuesFromEntity = (...args) => extract(...args).filter(([, value]) => !stubs.has(value));
}

export function allowNativeSave(mapping: Mapping): void {
  const root = mapping.metadata.parentEntityMetadata ?? mapping.metadata;
  for (const metadata of [root, ...root.childEntityMetadatas]) {
    keepStubsFromCascades(metadata);
    for (const { field } of mapping.fields) {
      const isField = ({ propertyPath }: { propertyPath: string }) => propertyPath === field.name;
      for (const relation of metadata.relations.filter(isField)) wrapRelation(mapping, field, relation);
      for (const column of metadata.columns.filter(isField)) wrapColumn(mapping, field, column);
      for (const { column, kind } of metadata.embeddeds.filter(isField).flatMap(embeddedColumns))
        wrapEmbeddedColumn(mapping, field, column, kind);
    }
  }
}
