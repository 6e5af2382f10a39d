// Puts the values to save on the entity that TypeORM will save.
import type { EntityManager, EntityMetadata } from 'typeorm';
import { show } from '../../core/base/error.js';
import { type Bag, isPlainObject, own } from '../../core/base/record.js';
import type { ValueKind } from '../../core/field/kind.js';
import { sameData } from '../../core/plugin/data.js';
import type { Row } from '../layout.js';
import { embeddedColumns, type MappedField, type Mapping } from './mapping.js';
import {
  type ColumnMetadata,
  type EmbeddedMetadata,
  hasProperty,
  isManaged,
  metadataOfClass,
  type RelationMetadata,
} from './metadata.js';
import { Operands } from './operands.js';
import { inBatches, type Loaded } from './read.js';
import { lossOf, toProperty, typeOf } from './values.js';

/** TypeORM chains one OR for each link that it removes, and SQLite limits the depth of an expression. */
const LINKS_PER_QUERY = 200;

const refusal = ({ layout }: Mapping, name: string, fault: string, fix = 'Correct its value.') =>
  layout.error('INVALID_VALUE', `"${name}" ${fault}, so nothing was stored. ${fix}`);

/** The class to insert under: that of the instance if it is a child entity, or else the one its discriminator names. */
export function classToInsert(mapping: Mapping, given: object, row: Row): EntityMetadata {
  const { metadata } = mapping;
  const ofInstance = metadataOfClass(metadata.childEntityMetadatas, given.constructor);
  const name = metadata.discriminatorColumn?.propertyPath;
  if (name === undefined || row[name] == null) return ofInstance ?? metadata;
  const possible = ofInstance ? [ofInstance] : [metadata, ...metadata.childEntityMetadatas];
  const named = possible.find(({ discriminatorValue }) => String(discriminatorValue) === String(row[name]));
  if (named) return named;
  const values = possible.map(({ discriminatorValue }) => show(discriminatorValue)).join(' or ');
  throw refusal(mapping, name, `cannot be ${show(row[name])}`, `Use ${values}.`);
}

/** The changes to one entity. A new one has no `stored` row. */
export class RowChanges {
  constructor(
    private readonly mapping: Mapping,
    private readonly manager: EntityManager,
    private readonly target: Omit<Loaded, 'row'>,
    private readonly stored: Row | undefined,
    /** The write has `expected`, so a value that differs from the stored one is a change, and not merely stale. */
    private readonly isConditional: boolean,
  ) {}

  /** Gives whether anything changed. An undefined value leaves its column alone, as it does in TypeORM. */
  async apply(row: Row): Promise<boolean> {
    const { mapping, stored, target } = this;
    for (const { field, column } of mapping.fields) {
      if (column && !field.readOnly && !field.hidden)
        this.refuseIfManaged(column, row[field.name], stored?.[field.name]);
    }
    const changed = mapping.fields.filter(({ field: { name }, column, relation, embedded }) => {
      if (row[name] === undefined || (column ? isManaged(column) : !relation && !embedded)) return false;
      if (stored) return !sameData(stored[name] ?? null, row[name]);
      // A foreign key and its relation may both be fields, and a new entity needs only one of them.
      const isGivenElsewhere = (it: MappedField) => column && it.column === column && row[it.field.name] != null;
      return row[name] !== null || !mapping.fields.some(isGivenElsewhere);
    });
    for (const mapped of changed) {
      const { field, column, relation, embedded } = mapped;
      const [name, value] = [field.name, row[field.name]];
      if (changed.some((it) => column && it.column === column && !sameData(row[it.field.name], value)))
        throw refusal(mapping, name, 'differs from another field of the same column');
      if (!hasProperty(target.metadata, name)) {
        if ([value ?? []].flat().length > 0)
          throw refusal(mapping, name, `is no property of ${target.metadata.name}`, 'Leave it out.');
      } else if (column?.isDiscriminator) {
        if (stored) throw refusal(mapping, name, 'names the class of a stored entity, which cannot change');
      } else if (embedded) this.setEmbedded(embedded, value);
      else {
        if (column && !column.isVirtual) this.setColumn(column, field.valueKind, value, field.many);
        if (relation) await this.setRelation(mapped, relation, value);
      }
    }
    return changed.length > 0;
  }

  private refuseIfManaged(column: ColumnMetadata, given: unknown, before: unknown): void {
    if (!this.isConditional || !isManaged(column) || given == null || sameData(given, before)) return;
    const hasInitialValue = !this.stored && column.getEntityValue(this.target.entity) !== undefined;
    if (!hasInitialValue) throw refusal(this.mapping, column.propertyPath, 'is set by TypeORM', 'Leave it out.');
  }

  private setColumn(column: ColumnMetadata, kind: ValueKind, value: unknown, many = false): void {
    const { mapping, stored, target } = this;
    const { source } = mapping;
    if (stored ? !column.isUpdate : !column.isInsert && value !== null)
      throw refusal(mapping, column.propertyPath, `has "${stored ? 'update' : 'insert'}: false"`, 'Leave it out.');
    // A form sends null for what was left blank.
    if (value === null && !stored && !column.isNullable && (column.default !== undefined || column.isGenerated)) return;
    const given = value === null ? [] : many ? (value as unknown[]) : [value];
    const loss = given.map((item) => lossOf(source, kind, column, item)).find(Boolean);
    if (loss) throw refusal(mapping, column.propertyPath, loss);
    const items = given.map((item) => toProperty(source, kind, column, item));
    column.setEntityValue(target.entity, many && (value !== null || !column.isNullable) ? items : (items[0] ?? null));
  }

  private setEmbedded(embedded: EmbeddedMetadata, value: unknown): void {
    const { mapping, stored } = this;
    const columns = embeddedColumns(embedded);
    const checkKeys = (object: unknown, path: readonly string[]): void => {
      const name = [embedded.propertyPath, ...path].join('.');
      const inside = columns.filter((it) => path.every((key, at) => it.path[at] === key));
      if (inside.length === 0) throw refusal(mapping, name, 'is no column', 'Leave it out.');
      if (object == null || inside[0]?.path.length === path.length) return;
      if (!isPlainObject(object)) throw refusal(mapping, name, 'must be an object');
      for (const [key, item] of Object.entries(object)) checkKeys(item, [...path, key]);
    };
    checkKeys(value, []);
    for (const { column, path, kind } of columns) {
      const within = (root: unknown) => path.reduce((parent, key) => own(parent as Bag, key), root) ?? null;
      const [given, before] = [within(value), within(stored?.[embedded.propertyPath])];
      this.refuseIfManaged(column, given, before);
      if (isManaged(column) || sameData(given, before)) continue;
      const many = column.isArray || typeOf(column) === 'simple-array';
      const items = (given === null ? [] : many ? [given].flat() : [given]).map((it) => kind.fromJson(it));
      const fault = items.map((it) => kind.fault(it)).find(Boolean);
      if (fault) throw refusal(mapping, column.propertyPath, fault);
      this.setColumn(column, kind, many && given !== null ? items : (items[0] ?? null), many);
    }
  }

  private async setRelation(mapped: MappedField, relation: RelationMetadata, value: unknown): Promise<void> {
    const { mapping, target } = this;
    const { field, column } = mapped;
    const ids = [...new Set([value ?? []].flat())];
    if (!column && !relation.isManyToMany) {
      if (!this.stored && ids.length === 0) return;
      throw refusal(mapping, field.name, 'is kept in the other table', 'Change the reference on that side.');
    }
    if (!this.stored && ids.length === 0) return;
    const key = relation.inverseEntityMetadata.primaryColumns[0] as ColumnMetadata;
    if (relation.createForeignKeyConstraints || relation.isCascadeInsert)
      await this.requireTargets(mapped, relation, key, ids);
    const related = (id: unknown) => key.createValueMap(toProperty(mapping.source, field.valueKind, key, id));
    if (column || !this.stored) {
      target.entity[relation.propertyName] = column ? (ids.map(related)[0] ?? null) : ids.map(related);
      return;
    }
    // Given the whole list, TypeORM 1 would also unlink the soft-deleted targets, which the caller never saw.
    const links = this.manager.createQueryBuilder().relation(target.metadata.target, field.name).of(target.entity);
    const before = this.stored[field.name] as unknown[];
    const without = (all: unknown[], others: Set<unknown>) =>
      inBatches(all.filter((id) => !others.has(id)).map(related), LINKS_PER_QUERY);
    for (const batch of without(before, new Set(ids))) await links.remove(batch);
    for (const batch of without(ids, new Set(before))) await links.add(batch);
  }

  /** A cascade would insert a target that is missing, and SQLite does not say which foreign key failed. */
  private async requireTargets(
    { field }: MappedField,
    { inverseEntityMetadata }: RelationMetadata,
    column: ColumnMetadata,
    ids: readonly unknown[],
  ): Promise<void> {
    const { mapping, manager } = this;
    for (const batch of inBatches(ids)) {
      const operands = new Operands(mapping);
      const test = operands.isAmong({ field, column }, batch, mapping.ref(column, 'r'));
      const query = manager.createQueryBuilder(inverseEntityMetadata.target, 'r').withDeleted();
      if ((await query.where(test, operands.parameters).getCount()) >= batch.length) continue;
      const message = `"${field.name}" refers to a row of ${inverseEntityMetadata.name} that does not exist. Correct its value.`;
      throw mapping.layout.error('STORAGE_CONSTRAINT', message, {
        constraint: { kind: 'foreign-key', fields: [field.name] },
      });
    }
  }
}
