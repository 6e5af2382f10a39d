// From a table to the key and the fields of its class.
import type { FieldOptions } from '../../core/entity/field.js';
import type { IdType } from '../../core/entity/id-kind.js';
import { isClockText } from '../../storage/sql/text-forms.js';
import { constantDefault, looksLong, looksSecret } from './columns.js';
import { labelOf, propertyName, type TypeNames, UniqueNames } from './names.js';
import type { FieldShape, Note, SourceColumn, SourceTable } from './schema.js';

export interface FieldPlan {
  readonly column: SourceColumn;
  readonly property: string;
  /** Set for a part of the key, and for a reference. */
  idType: IdType | undefined;
  options: FieldOptions;
  /** A date stands for the time at which an entity is made. */
  initial: string | number | boolean | Date | undefined;
  /** Its column holds empty text where it has no value, and refuses null. */
  readonly emptyForNull: boolean;
}

/** A `@LinkTo`, or a link to a collection that is filtered by the values of properties. */
export type LinkPlan = { readonly rel: string; readonly title: string; readonly target: TypeNames } & (
  | { readonly via: readonly string[] }
  | { readonly by: readonly string[] }
  | { readonly filters: readonly (readonly [field: string, property: string])[] }
);

export interface EntityPlan extends TypeNames {
  readonly table: SourceTable;
  readonly fields: readonly FieldPlan[];
  readonly key: readonly FieldPlan[];
  readonly labelKeys: string[];
  readonly links: LinkPlan[];
  readonly rels: UniqueNames;
}

/** A key of another type, such as a date, is taken in its column's own text form. */
function idTypeOf({ shape }: SourceColumn): IdType {
  if (shape?.type === 'integer') return 'integer';
  return shape?.isUuid ? 'uuid' : 'string';
}

/** Whether a URL can hold the column's values. */
export const fitsUrl = ({ shape }: SourceColumn): boolean =>
  shape !== undefined && !shape.many && shape.type !== 'binary' && shape.type !== 'json';

/** The primary key, or else a unique one that is never null. If there is none to use, the reason. */
export function keyOf(table: SourceTable): SourceColumn[] | string {
  const { primaryKey, uniqueKeys, columns } = table;
  const named = (names: readonly string[]) => names.flatMap((name) => columns.filter((it) => it.name === name));
  const keys = [
    named(primaryKey),
    ...uniqueKeys.map(named).filter((key) => key.every(({ notNull }) => notNull)),
  ].filter((key) => key.length > 0);
  const usable = keys.find((key) => key.every((column) => fitsUrl(column) && !looksSecret(column, table)));
  if (usable) return usable;
  if (!keys[0]) return 'It has no primary key, and no unique columns that are never null. Add one.';
  return keys[0].some((column) => looksSecret(column, table))
    ? 'Its key looks like a secret, and every URL would show it. Write its class by hand.'
    : 'Its key holds bytes, JSON or a list, which no URL can. Add a unique column that is never null.';
}

const isReferring = ({ foreignKeys }: SourceTable, { name }: SourceColumn) =>
  foreignKeys.some(({ columns }) => columns.includes(name));

/** What a new row holds in a column that refuses null, until a trigger replaces it. */
const STAND_INS: Partial<Record<FieldShape['type'], string | number>> = {
  string: '',
  text: '',
  integer: 0,
  number: 0,
  decimal: '0',
  date: '1970-01-01',
};

function standInFor({ takesStandIn }: SourceColumn, { type, many, options }: FieldShape): FieldPlan['initial'] {
  if (many || options) return undefined;
  return type === 'datetime' ? new Date() : takesStandIn ? STAND_INS[type] : undefined;
}

function planField(
  table: SourceTable,
  column: SourceColumn,
  read: FieldShape,
  key: readonly SourceColumn[],
  names: UniqueNames,
): FieldPlan {
  const idType = key.includes(column) ? idTypeOf(column) : undefined;
  const { isUuid, ...shape }: FieldShape =
    idType && idType !== 'integer' ? { type: 'string', options: read.options } : read;
  const isLong = !idType && shape.type === 'string' && !shape.many && !shape.options && looksLong(column);
  const hidden = looksSecret(column, table);
  const constant = hidden || idType ? undefined : constantDefault(column, shape);
  // Storage generates no part of a composite id.
  const isKeyPart = idType !== undefined && key.length > 1;
  // SQLite's clock would put text in a column of seconds.
  const hasDefault =
    column.default !== null && !(['integer', 'number'].includes(shape.type) && isClockText(column.default));
  // A column that a trigger overwrites is not asked for, unless a new row could then not be inserted.
  const isOverwritten = column.isOverwritten === true && !idType && !isReferring(table, column);
  const lacksValue = column.notNull && !hasDefault && !column.isFilled;
  const standIn = isOverwritten && lacksValue ? standInFor(column, shape) : undefined;
  const isLeftToTrigger = isOverwritten && (!lacksValue || standIn !== undefined);
  const readOnly = column.isGenerated || (column.isIdentity && !isKeyPart) || isLeftToTrigger;
  // `required` refuses empty text and an empty list, so it is not for a column that holds one or may default to one.
  const takesEmpty = constant === '' || (column.holdsEmpty === true && !idType && !isReferring(table, column));
  const needsValue = isKeyPart || (!takesEmpty && !column.isFilled && (!hasDefault || constant !== undefined));
  const isText = ['string', 'text'].includes(shape.type) && !shape.many;
  const emptyForNull = takesEmpty && isText && column.notNull && !column.isFilled && !readOnly && !hidden;
  const isGeneratedKey = key.length === 1 && idType === 'uuid';
  const required = (column.notNull || idType !== undefined) && needsValue && !readOnly && !hidden && !isGeneratedKey;
  return {
    column,
    property: names.claim(propertyName(column.name, isKeyPart)),
    idType,
    options: { ...shape, type: isLong ? 'text' : shape.type, label: labelOf(column.name), required, readOnly, hidden },
    initial: standIn ?? (emptyForNull && !hasDefault ? '' : constant),
    emptyForNull,
  };
}

export function planEntity(
  table: SourceTable,
  keyColumns: readonly SourceColumn[],
  names: TypeNames,
  leftOut: Note[],
): EntityPlan {
  const [fields, properties]: [FieldPlan[], UniqueNames] = [[], new UniqueNames()];
  for (const column of table.columns) {
    if (column.shape) fields.push(planField(table, column, column.shape, keyColumns, properties));
    else leftOut.push([`${table.name}.${column.name}`, `No field reads the type ${column.type}.`]);
  }
  return {
    ...names,
    table,
    fields,
    key: keyColumns.flatMap((column) => fields.filter((field) => field.column === column)),
    labelKeys: [],
    links: [],
    rels: new UniqueNames(),
  };
}
