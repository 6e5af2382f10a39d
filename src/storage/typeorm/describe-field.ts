// The options that a bare `@Field()` takes from its column or relation.
import type { DataSource, EntityMetadata } from 'typeorm';
import type { StoredMember } from '../../core/access/members.js';
import { own } from '../../core/base/record.js';
import type { FieldOptions } from '../../core/entity/field.js';
import type { DescribedField } from '../../core/entity/stored-field.js';
import {
  allMetadata,
  type ColumnMetadata,
  type DeclaredType,
  isDeclaredNullable,
  isManaged,
  memberOf,
  metadataOfType,
  NOT_AN_ENTITY,
} from './metadata.js';
import { kindOf, typeOf } from './values.js';

const TYPES_BY_CLASS = { Number: 'number', Boolean: 'boolean', Date: 'datetime', String: 'string' };

/** A transformer may change the type. With `emitDecoratorMetadata`, the property's own is known. */
function transformedType({ transformer, target, propertyName }: ColumnMetadata): string | undefined {
  if (!transformer || typeof target !== 'function') return undefined;
  const { getMetadata } = Reflect as { getMetadata?(key: string, on: object, name: string): { name: string } };
  return own(TYPES_BY_CLASS, getMetadata?.('design:type', target.prototype, propertyName)?.name ?? '');
}

function valueOptions(column: ColumnMetadata): FieldOptions {
  const type = transformedType(column) ?? kindOf(column);
  if (!type) throw new Error(`No field type fits a column of type "${typeOf(column)}". Give it { type: '…' }.`);
  const { enum: options, precision, scale } = column;
  const many = (column.isArray || typeOf(column) === 'simple-array') && { many: true };
  if (options && !column.transformer)
    return { type: options.every(Number.isInteger) ? 'integer' : 'string', options, ...many };
  const limits = type === 'decimal' && { ...(precision != null && { precision }), ...(scale != null && { scale }) };
  return { type, ...many, ...limits };
}

/** The id of the entity type that serves an entity, or else its parent in the same table. */
function typeIdOf(source: DataSource, entity: EntityMetadata, types: Iterable<DeclaredType>): string | undefined {
  const all = allMetadata(source);
  for (let each: EntityMetadata | undefined = entity; each; each = each.parentEntityMetadata) {
    const found = [...types].find((type) => metadataOfType(all, type) === each);
    if (found) return found.definition.id;
  }
  return undefined;
}

/** The columns of a type's entity, and the relations that have one. */
export function listMembers(
  source: DataSource,
  typeId: string,
  types: ReadonlyMap<string, DeclaredType>,
): StoredMember[] {
  const { columns = [], relations = [] } = metadataOfType(allMetadata(source), types.get(typeId) as DeclaredType) ?? {};
  return [
    ...columns
      .filter((it) => !it.isVirtual)
      .map((it) => ({ name: it.propertyPath, isLoaded: it.isSelect, isRelation: false })),
    ...relations
      .filter((it) => it.isWithJoinColumn)
      .map((it) => ({
        name: it.propertyPath,
        isLoaded: it.isEager && !it.isLazy,
        isRelation: true,
        target: typeIdOf(source, it.inverseEntityMetadata, [...types.values()]),
      })),
  ];
}

export function describeField(
  source: DataSource,
  name: string,
  typeId: string,
  types: ReadonlyMap<string, DeclaredType>,
): DescribedField {
  const type = types.get(typeId) as DeclaredType;
  const { fields, keys } = type.definition;
  const metadata = metadataOfType(allMetadata(source), type);
  if (!metadata) throw new Error(NOT_AN_ENTITY);
  const member = memberOf(metadata, name);
  if (!member) throw new Error("It is no column or relation. Give it @Column(), or { type: '…', readOnly: true }.");
  const { column, relation, embedded } = member;
  if (embedded) return { type: 'json' };
  if (column?.isDiscriminator) {
    const options = [metadata, ...metadata.childEntityMetadatas].flatMap((it) => it.discriminatorValue ?? []);
    return keys.bundle === name ? { type: 'string' } : { type: 'string', options };
  }

  const target = relation && typeIdOf(source, relation.inverseEntityMetadata, [...types.values()]);
  if (relation?.propertyPath === name && !target) {
    const { name: missing } = relation.inverseEntityMetadata;
    throw new Error(`It refers to ${missing}, which is no entity type. List that in "entityTypes", or remove @Field.`);
  }
  const options: FieldOptions = target ? { type: 'reference', target } : valueOptions(column as ColumnMetadata);
  if (!column) {
    const many = !relation?.isOneToOne && { many: true };
    return { ...options, ...many, ...(!relation?.isManyToMany && { readOnly: true }) };
  }
  if (column.isGenerated || isManaged(column) || !(column.isInsert || column.isUpdate))
    return { ...options, readOnly: true };
  const { readOnly, hidden } = fields[name] as FieldOptions;
  // A listener may fill in what no client sets, and a foreign key that is a field too may stand for its relation.
  const isSetElsewhere = readOnly || hidden || (column.propertyPath !== name && own(fields, column.propertyPath));
  if (isSetElsewhere || options.many || isDeclaredNullable(metadata, column)) return options;
  if (column.default === undefined) return { ...options, required: true };
  // A form offers "None" for a choice that is not required, and the column would refuse that.
  const isChoice = (options.options || options.target) && ['string', 'number'].includes(typeof column.default);
  const isRelationField = relation && relation.propertyPath !== name && own(fields, relation.propertyPath);
  return isChoice && !isRelationField ? { ...options, required: true, columnDefault: String(column.default) } : options;
}
