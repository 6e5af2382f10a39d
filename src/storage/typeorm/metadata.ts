// Finds what TypeORM knows of an entity type, also before its DataSource is initialized.
import { type DataSource, type EntityMetadata, EntitySchema, getMetadataArgsStorage } from 'typeorm';
import { EntitySchemaTransformer } from 'typeorm/entity-schema/EntitySchemaTransformer.js';
import { EntityMetadataBuilder } from 'typeorm/metadata-builder/EntityMetadataBuilder.js';
import type { EntityTypeDefinition } from '../../core/entity/definition.js';
import type { BuiltPlugin } from '../../core/plugin/draft.js';
import { lineage } from '../../core/plugin/metadata.js';

export type ColumnMetadata = EntityMetadata['columns'][number];
export type RelationMetadata = EntityMetadata['relations'][number];
export type EmbeddedMetadata = EntityMetadata['embeddeds'][number];
export type DeclaredType = BuiltPlugin<EntityTypeDefinition>;

export const isPostgres = (source: DataSource): boolean => source.options.type === 'postgres';

const previews = new WeakMap<DataSource, EntityMetadata[]>();

/** TypeORM builds its metadata only once it has connected, so until then the same is built here. */
export function allMetadata(source: DataSource): readonly EntityMetadata[] {
  if (source.entityMetadatas.length > 0) return source.entityMetadatas;
  let preview = previews.get(source);
  if (!preview) {
    const listed = Object.values(source.options.entities ?? []);
    // A file pattern cannot be imported synchronously, so it stands for every class that is loaded.
    const classes = listed.some((it) => typeof it === 'string')
      ? undefined
      : listed.filter((it) => typeof it === 'function');
    const schemas = new EntitySchemaTransformer().transform(listed.filter((it) => it instanceof EntitySchema));
    // The builder would otherwise put the getters of lazy relations on the app's classes.
    const inert: DataSource = Object.create(source, { relationLoader: { value: { enableLazyLoad() {} } } });
    preview = [
      ...new EntityMetadataBuilder(inert, getMetadataArgsStorage()).build(classes),
      ...new EntityMetadataBuilder(inert, schemas).build(),
    ];
    previews.set(source, preview);
  }
  return preview;
}

/** The entity of a class, or of its nearest ancestor that is one. */
export function metadataOfClass(all: readonly EntityMetadata[], Class: object | undefined): EntityMetadata | undefined {
  return (Class ? lineage(Class) : []).flatMap((each) => all.filter(({ target }) => target === each))[0];
}

/** The entity of a type's class, or else the EntitySchema that is named as the type. */
export function metadataOfType(all: readonly EntityMetadata[], type: DeclaredType): EntityMetadata | undefined {
  return metadataOfClass(all, type.class) ?? all.find((it) => it.target === type.definition.id && !it.isJunction);
}

export const NOT_AN_ENTITY = 'Its class is no entity of the DataSource. Give it @Entity(), and list it in "entities".';

/** What stands behind one property. A foreign key and its relation each have both `column` and `relation`. */
export interface Member {
  readonly column?: ColumnMetadata;
  readonly relation?: RelationMetadata;
  readonly embedded?: EmbeddedMetadata;
}

/** Under single-table inheritance, the property may be one of a child entity alone. */
export function memberOf(metadata: EntityMetadata, name: string): Member | undefined {
  for (const { relations, columns, embeddeds } of [metadata, ...metadata.childEntityMetadatas]) {
    const relation = relations.find((it) => it.propertyPath === name);
    if (relation) return { relation, column: relation.isWithJoinColumn ? relation.joinColumns[0] : undefined };
    const column = columns.find((it) => it.propertyPath === name);
    if (column)
      return { column, relation: holdsPrimaryKey(column.relationMetadata) ? column.relationMetadata : undefined };
    const embedded = embeddeds.find((it) => it.propertyPath === name);
    if (embedded) return { embedded };
  }
  return undefined;
}

/** Whether a relation is joined by single primary keys, so that its values are ids. */
export function holdsPrimaryKey(relation: RelationMetadata | undefined): boolean {
  if (!relation) return false;
  const { joinColumns, inverseJoinColumns } = relation.isOwning ? relation : (relation.inverseRelation ?? relation);
  return (
    joinColumns.length === 1 &&
    relation.inverseEntityMetadata.primaryColumns.length === 1 &&
    [...joinColumns, ...inverseJoinColumns].every(
      ({ referencedColumn: it }) => it?.isPrimary && it.entityMetadata.primaryColumns.length === 1,
    )
  );
}

/** Whether rows of just this class have the property. A parent's metadata lists its children's properties too. */
export function hasProperty(metadata: EntityMetadata, name: string): boolean {
  const isOfChild = (target: unknown) => metadata.childEntityMetadatas.some((child) => child.target === target);
  return (
    metadata.embeddeds.some((it) => it.propertyPath === name) ||
    [...metadata.relations, ...metadata.columns.filter((it) => !it.isVirtual || it.isDiscriminator)].some(
      (it) => it.propertyPath === name && !isOfChild(it.target),
    )
  );
}

/** Whether a column was declared nullable. TypeORM makes all those of a child entity so, as other children's rows lack them. */
export function isDeclaredNullable(metadata: EntityMetadata, column: ColumnMetadata): boolean {
  if (column.relationMetadata && column.isVirtual) return column.relationMetadata.isNullable;
  const classes = (metadata.parentEntityMetadata ?? metadata).inheritanceTree;
  const declared = getMetadataArgsStorage().columns.filter(
    ({ target, propertyName }) => propertyName === column.propertyPath && classes.includes(target as never),
  );
  return column.isNullable && (declared.length === 0 || declared.some(({ options }) => options.nullable));
}

/** TypeORM or the database sets its value. */
export function isManaged(column: ColumnMetadata): boolean {
  const { isCreateDate, isUpdateDate, isDeleteDate, isVersion, isVirtualProperty, asExpression } = column;
  return isCreateDate || isUpdateDate || isDeleteDate || isVersion || isVirtualProperty || asExpression !== undefined;
}
