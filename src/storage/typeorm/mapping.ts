import type { DataSource, EntityManager, EntityMetadata, SelectQueryBuilder } from 'typeorm';
import type { Bag } from '../../core/base/record.js';
import type { EntityTypeDefinition } from '../../core/entity/definition.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { KINDS } from '../../core/field/kinds.js';
import { blankEntity } from '../../core/runtime/instance.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { Layout } from '../layout.js';
import {
  type ColumnMetadata,
  type EmbeddedMetadata,
  holdsPrimaryKey,
  type Member,
  memberOf,
  metadataOfClass,
  metadataOfType,
  NOT_AN_ENTITY,
  type RelationMetadata,
} from './metadata.js';
import { kindOf } from './values.js';

/** The alias of the entity's table in every query. */
export const ALIAS = 'e';

/** A field and what holds it. One with no member is computed by its class. */
export interface MappedField extends Member {
  readonly field: StoredField;
}

export interface ColumnField extends MappedField {
  readonly column: ColumnMetadata;
}

/** For a relation with no column of its own: the columns of its two ends, and the table that has them. */
export function linkColumnsOf(relation: RelationMetadata) {
  const owner = relation.isOwning ? relation : (relation.inverseRelation as RelationMetadata);
  const table = owner.junctionEntityMetadata ?? relation.inverseEntityMetadata;
  const ends = [owner.joinColumns[0], owner.inverseJoinColumns[0] ?? table.primaryColumns[0]];
  const [from, to] = relation.isManyToManyNotOwner ? ends.reverse() : ends;
  return { table, from: from as ColumnMetadata, to: to as ColumnMetadata };
}

/** The rows of that table, as "r". Like TypeORM's `find`, it leaves out those whose target is soft-deleted. */
export function linkQuery(
  mapping: Mapping,
  manager: EntityManager,
  relation: RelationMetadata,
): SelectQueryBuilder<Bag> {
  const { table, to } = linkColumnsOf(relation);
  const query = manager.createQueryBuilder<Bag>(table.target, 'r');
  const { target, deleteDateColumn, primaryColumns } = relation.inverseEntityMetadata;
  if (!table.isJunction || !deleteDateColumn) return query;
  const isTarget = `${mapping.ref(primaryColumns[0] as ColumnMetadata, 't')} = ${mapping.ref(to, 'r')}`;
  return query.where(`exists (${manager.createQueryBuilder(target, 't').select('1').where(isTarget).getQuery()})`);
}

/** The columns that an embedded object shows, each with its path in that object. */
export function embeddedColumns(embedded: EmbeddedMetadata) {
  return embedded.columnsFromTree
    .filter((column) => column.isSelect && !column.isVirtual)
    .map((column) => ({
      column,
      path: column.propertyPath.split('.').slice(1),
      kind: KINDS[(column.enum?.every(Number.isInteger) ? 'integer' : !column.transformer && kindOf(column)) || 'json'],
    }));
}

/** Why TypeORM and relway would take one row for different classes, if they would. */
function bundleFault(metadata: EntityMetadata, { keys, bundleClasses = {} }: EntityTypeDefinition): string | undefined {
  const discriminator = metadata.discriminatorColumn?.propertyPath;
  if (keys.bundle === undefined || discriminator === undefined) return undefined;
  if (!memberOf(metadata, keys.bundle))
    return `its bundle key "${keys.bundle}" is no column. Set keys.bundle to the discriminator, "${discriminator}".`;
  if (keys.bundle !== discriminator) return undefined;
  for (const [bundle, Class] of Object.entries(bundleClasses)) {
    if (String(metadataOfClass(metadata.childEntityMetadatas, Class)?.discriminatorValue) !== bundle)
      return `TypeORM does not store ${Class.name} as "${bundle}". Give it @ChildEntity('${bundle}') and list it in "entities", or rename its @Bundle.`;
  }
  return undefined;
}

/** How an entity type's fields lie in a TypeORM entity. */
export class Mapping {
  readonly metadata: EntityMetadata;
  readonly fields: readonly MappedField[];
  readonly ids: readonly ColumnField[];

  constructor(
    readonly source: DataSource,
    readonly layout: Layout,
    readonly type: RuntimeType,
  ) {
    const refuse = (message: string) => layout.error('INVALID_DECLARATION', message);
    const metadata = metadataOfType(source.entityMetadatas, type.plugin);
    if (!metadata) throw refuse(`typeormStorage cannot store it. ${NOT_AN_ENTITY}`);
    this.metadata = metadata;
    const primary = metadata.primaryColumns.map(({ propertyPath }) => propertyPath);
    if (primary.length === 0)
      throw refuse(`the view ${metadata.name} has no primary key. Give its id @PrimaryColumn().`);
    if (primary.toSorted().join() !== layout.identity.keys.toSorted().join())
      throw refuse(`its id must be the primary key of ${metadata.name}. Set keys.id to ${JSON.stringify(primary)}.`);

    const fault = bundleFault(metadata, type.definition);
    if (fault) throw refuse(fault);

    const blank = blankEntity(type);
    this.fields = layout.fields.map((field) => {
      const { name, readOnly } = field;
      const member = memberOf(metadata, name);
      // A key that no field describes, such as the label, may be a getter.
      if (!member && !readOnly && (Object.hasOwn(type.definition.fields, name) || !(name in blank)))
        throw refuse(`"${name}" is no column of ${metadata.name}. Give it @Column(), or make it a readOnly field.`);
      const relation = member?.relation?.propertyPath === name ? member.relation : undefined;
      if (relation && !holdsPrimaryKey(relation))
        throw refuse(`the relation "${name}" is not joined by a single primary key. Declare its columns as fields.`);
      if (relation?.isLazy && name in blank && !Object.hasOwn(blank, name)) {
        const fix = 'Put @Field on its foreign key, or compile with "useDefineForClassFields".';
        throw refuse(`reading the lazy relation "${name}" of a new entity would run a query. ${fix}`);
      }
      return { field, ...member };
    });
    this.ids = layout.idFields.map((field) => this.of(field) as ColumnField);
  }

  of(field: StoredField): MappedField {
    return this.fields.find((it) => it.field === field) as MappedField;
  }

  /** The SQL that names a column. */
  ref(column: ColumnMetadata, alias = ALIAS): string {
    const { driver } = this.source;
    if (column.isVirtualProperty && column.query) return `(${column.query(driver.escape(alias))})`;
    return `${driver.escape(alias)}.${driver.escape(column.databaseName)}`;
  }
}
