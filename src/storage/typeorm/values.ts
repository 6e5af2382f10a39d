// Between a field's plain values and those that TypeORM keeps in an entity.
import type { DataSource } from 'typeorm';
import { isObject } from '../../core/base/record.js';
import { FLOAT_DIGITS, shortestDecimal } from '../../core/field/decimal.js';
import type { KindName, ValueKind } from '../../core/field/kind.js';
import { integerFromText } from '../../core/field/number.js';
import { type ColumnMetadata, isPostgres } from './metadata.js';

const KINDS_BY_TYPE: readonly (readonly [RegExp, KindName])[] = [
  [/^(?:(?:tiny|small|medium|big|unsigned big )?int(?:eger|[248])?|number)$/, 'integer'],
  [/^(?:float[48]?|double(?: precision)?|real)$/, 'number'],
  [/^(?:decimal|numeric)$/, 'decimal'],
  [/^bool(?:ean)?$/, 'boolean'],
  [/^(?:datetime|timestamp.*)$/, 'datetime'],
  [/^date$/, 'date'],
  [/^(?:blob|bytea|buffer|uint8array)$/, 'binary'],
  [/^(?:jsonb?|simple-json)$/, 'json'],
  [/^(?:text|clob)$/, 'text'],
  [
    /^(?:n?varchar|char.*|string|citext|uuid|(?:simple-)?enum|simple-array|time(?:tz| with.*)?|inet|cidr|macaddr)$/,
    'string',
  ],
];

/** The column's type in lower case. A type that was given as a class, such as `String`, has that name. */
export function typeOf({ type }: ColumnMetadata): string {
  if (type === Date) return 'datetime';
  return (typeof type === 'function' ? type.name : String(type)).toLowerCase();
}

export function kindOf(column: ColumnMetadata): KindName | undefined {
  return KINDS_BY_TYPE.find(([pattern]) => pattern.test(typeOf(column)))?.[1];
}

export const isNumeric = (kind: KindName | undefined): boolean =>
  kind === 'integer' || kind === 'number' || kind === 'decimal';

/** One item, from an entity to its field. */
export function fromProperty(kind: ValueKind, column: ColumnMetadata, item: unknown): unknown {
  if (item == null || kind.isStructured) return item ?? null;
  if (kindOf(column) === 'json' && !column.transformer) return kind.normalize(kind.fromJson(item));
  if (typeof item === 'string') return kind.fromText(item);
  if (typeof item !== 'number') return kind.normalize(item);
  return kind.isText || kind.name === 'decimal' ? kind.normalize(shortestDecimal(String(item)) ?? item) : item;
}

/** One item, in the form in which TypeORM would load it. It compares the two to see what has changed. */
export function toProperty(source: DataSource, kind: ValueKind, column: ColumnMetadata, item: unknown): unknown {
  if (item == null) return item;
  if (item instanceof Uint8Array && kindOf(column) !== 'json') return Buffer.from(item);
  if (column.transformer) return item;
  if (kindOf(column) === 'json') return kind.toJson(item);
  if (typeOf(column) === 'simple-array') return kind.toText(item);
  if (typeof item === 'bigint' || (isPostgres(source) && /^(?:bigint|int8)$/.test(typeOf(column)))) return String(item);
  if (typeof item !== 'string' || !isNumeric(kindOf(column))) return item;
  if (kindOf(column) === 'decimal' && isPostgres(source)) return item;
  const number = kindOf(column) === 'integer' ? integerFromText(item) : Number(item);
  return typeof number === 'bigint' ? item : number;
}

const hasProtoKey = (value: unknown): boolean =>
  isObject(value) && (Object.hasOwn(value, '__proto__') || Object.values(value).some(hasProtoKey));

const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d+)?)?$/;

/** Why the column would give back another value than this item, if it would. */
export function lossOf(source: DataSource, kind: ValueKind, column: ColumnMetadata, item: unknown): string | undefined {
  if (typeOf(column) === 'simple-array' && !column.transformer && /^$|,/.test(kind.toText(item)))
    return 'is a simple-array, whose items cannot be empty or hold a comma';
  if (kind.isStructured && hasProtoKey(item)) return 'has the key "__proto__", which TypeORM drops';
  if (isPostgres(source) || kindOf(column) === 'json') return undefined;
  if (typeOf(column) === 'time' && !column.transformer && !TIME.test(String(item)))
    return 'must be a time, as 09:30:00';
  if (kind.name === 'decimal' && shortestDecimal(Number(item).toPrecision(FLOAT_DIGITS)) !== shortestDecimal(`${item}`))
    return `has more than the ${FLOAT_DIGITS} digits that SQLite keeps of a decimal`;
  return column.isPrimary && typeof item === 'bigint' ? 'is past 2^53, where TypeORM rounds a SQLite id' : undefined;
}
