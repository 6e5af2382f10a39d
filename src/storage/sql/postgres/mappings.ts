// Which PostgreSQL column types hold which kinds of value, and how. A pair that MAPPINGS lacks is refused.
// All is read as text or as a float, so that neither the driver nor the app's type parsers change a value.
import { sql } from 'kysely';
import { isUuid } from '../../../core/field/id.js';
import type { KindName } from '../../../core/field/kind.js';
import { type ColumnSource, type Mapping, type Sql, unchanged } from '../column.js';
import { booleanWriter, isInt64Text, toBareJson, toJson, wordsFor } from '../text-forms.js';
import { decimalInFloat, decimalInInteger, decimalInMoney, decimalInNumeric } from './decimals.js';
import { date, dateInText, textOf, time, timeInText } from './times.js';

/** Column types that behave alike. The first that matches counts. */
const FAMILIES = {
  text: /^(?:text|character(?: varying)?|bpchar|"char"|name|(?:.*\.)?citext)(?:\(|$)/,
  integer: /^(?:smallint|integer|bigint|oid)$/,
  float: /^(?:real|double precision)$/,
  numeric: /^numeric(?:\(|$)/,
  money: /^money$/,
  boolean: /^boolean$/,
  bit: /^bit\(1\)$/,
  timestamp: /^timestamp\b/,
  date: /^date$/,
  uuid: /^uuid$/,
  json: /^jsonb?$/,
  bytes: /^bytea$/,
  unordered: /^(?:xml|point|line|lseg|box|path|polygon|circle)$/,
  other: /^/,
};
type Family = keyof typeof FAMILIES;
type Mapper = (column: ColumnSource) => Mapping | undefined | Promise<Mapping>;

export const familyOf = (type: string): Family =>
  (Object.keys(FAMILIES) as Family[]).find((family) => FAMILIES[family].test(type)) as Family;

const direct = ({ ref }: ColumnSource): Mapping => ({ read: sql`${ref}::text`, comparable: ref, parameter: unchanged });
const isNotFinite = (ref: Sql) => sql`${ref} in ('NaN', 'Infinity', '-Infinity')`;

const parsed = (column: ColumnSource): Mapping => ({ ...direct(column), parsesInput: true });
const comparedAsText: Mapper = (column) => ({ ...direct(column), comparable: sql`${column.ref}::text` });
const uuid: Mapper = (column) => ({
  ...direct(column),
  spellings: (value) => (isUuid(String(value)) ? [value] : []),
});

/** Without the cast, a value past the range of a narrow column would be an error and not simply absent. */
const integer: Mapper = (column) => ({
  ...direct(column),
  cast: 'bigint',
  spellings: (value) => (isInt64Text(String(value)) ? [value] : []),
  keeps: (value) => isInt64Text(String(value)),
});

/** A float is read through its text, which has all its digits but may have an exponent. */
const integerInDecimal: Mapper = ({ ref, type }) => {
  const exact = type === 'money' ? sql`${ref}::numeric` : sql`${ref}::text::numeric`;
  const limit = { real: 2 ** 24, 'double precision': 2 ** 53 }[type] ?? Infinity;
  return {
    read: sql`${exact}::text`,
    comparable: type === 'money' ? exact : ref,
    parameter: unchanged,
    cast: 'numeric',
    keeps: (value) => (value as number) <= limit && (value as number) >= -limit,
  };
};

export const numberOfText = (text: Sql, type: 'numeric' | 'float8'): Sql =>
  sql`case when ${text} ~ '^ *[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)? *$' then ${text}::${sql.raw(type)} end`;

const numberInText: Mapper = (column) => {
  const text = textOf(column);
  return {
    read: text,
    comparable: numberOfText(text, column.field.kind === 'number' ? 'float8' : 'numeric'),
    parameter: String,
    isNull: sql`${text} is null`,
    // An id has one spelling, so the column's index can find it.
    spellings: column.field.idType && familyOf(column.type) === 'text' ? (value) => [String(value)] : undefined,
  };
};

/** NaN and the infinities sort as null, which is how JSON, and so a cursor, spells them. */
const float: Mapper = (column) => ({
  ...direct(column),
  irregular: {
    where: isNotFinite(column.ref),
    sortKey: sql`case when not ${isNotFinite(column.ref)} then ${column.ref} end`,
  },
});

/** A page starts after the values that were read, so the comparison must not see the digits that they lack. */
const numberInDecimal: Mapper = ({ ref }) => {
  const rounded = sql`${ref}::numeric::float8`;
  return {
    read: sql`${ref}::numeric::text`,
    comparable: sql`case when not ${isNotFinite(rounded)} then ${rounded} end`,
    parameter: unchanged,
    cast: 'numeric',
    operand: (value) => sql`${value}::float8`,
  };
};

const numberInInteger: Mapper = (column) => ({
  ...direct(column),
  cast: 'bigint',
  operand: (value) => (Number.isSafeInteger(value) ? sql`${value}::bigint` : sql`${value}::float8`),
  keeps: Number.isInteger,
  irregular: {
    where: sql`${column.ref} not between -9007199254740991 and 9007199254740991`,
    sortKey: sql`${column.ref}::float8`,
  },
});

const booleanInNumber: Mapper = (column) => ({ ...direct(column), parameter: Number });

const booleanInText: Mapper = async (column) => {
  const text = textOf(column);
  const is = (value: boolean) => sql`lower(${text}) in (${sql.join(wordsFor(value).map((word) => sql.lit(word)))})`;
  const sample = (await column.sample()) ?? (column.type.endsWith('(1)') ? '1' : 'true');
  return {
    read: text,
    comparable: sql`case when ${is(true)} then true when ${is(false)} then false end`,
    parameter: booleanWriter(sample) ?? String,
    operand: (value) => sql`${value}::boolean`,
    isNull: sql`${text} is null`,
  };
};

/** Text that does not begin like JSON is read as a JSON string. */
export function jsonbOf({ ref, type }: ColumnSource): Sql {
  if (familyOf(type) === 'json') return sql`${ref}::jsonb`;
  const start = '^[[:space:]]*([[{"]|(-?(0|[1-9][0-9]*)([.][0-9]+)?([eE][+-]?[0-9]+)?|true|false|null)[[:space:]]*$)';
  return sql`case when ${ref} ~ ${sql.lit(start)} then ${ref}::jsonb else to_jsonb(${ref}) end`;
}

const json: Mapper = (column) => ({
  ...direct(column),
  parameter: toJson,
  isNull: sql`coalesce(${column.ref}::text, 'null') = 'null'`,
  matches: (value) => sql`${jsonbOf(column)} = ${toJson(value)}::jsonb`,
});

/** A key that no field describes is taken for JSON, and may sit on a column of any type. */
const bareJson: Mapper = (column) => ({
  ...direct(column),
  parameter: toBareJson,
  matches: (value) => sql`${column.ref}::text = ${toBareJson(value)}`,
});

const binary: Mapper = (column) => ({ ...direct(column), read: sql`encode(${column.ref}, 'base64')` });

/** Bytes read as their text form, such as "\xff00", which is no UUID and no ObjectId. */
const stringInBytes: Mapper = (column) =>
  column.field.idType === 'uuid' || column.field.idType === 'objectid' ? undefined : parsed(column);

const STRING = {
  text: direct,
  integer,
  uuid,
  json: comparedAsText,
  unordered: comparedAsText,
  float: parsed,
  numeric: parsed,
  money: parsed,
  boolean: parsed,
  bit: parsed,
  timestamp: parsed,
  date: parsed,
  bytes: stringInBytes,
  other: parsed,
};

const MAPPINGS: Record<KindName, Partial<Record<Family, Mapper>>> = {
  string: STRING,
  text: STRING,
  integer: {
    integer,
    float: integerInDecimal,
    numeric: integerInDecimal,
    money: integerInDecimal,
    text: numberInText,
    json: numberInText,
  },
  number: {
    float,
    integer: numberInInteger,
    numeric: numberInDecimal,
    money: numberInDecimal,
    text: numberInText,
    json: numberInText,
  },
  boolean: {
    boolean: direct,
    integer: booleanInNumber,
    float: booleanInNumber,
    numeric: booleanInNumber,
    bit: booleanInText,
    text: booleanInText,
    json: booleanInText,
  },
  decimal: {
    numeric: decimalInNumeric,
    money: decimalInMoney,
    integer: decimalInInteger,
    float: decimalInFloat,
    text: numberInText,
    json: numberInText,
  },
  binary: { bytes: binary },
  date: { date, timestamp: date, text: dateInText },
  datetime: { timestamp: time, date: time, text: timeInText },
  json: {
    ...Object.fromEntries(Object.keys(STRING).map((family) => [family, bareJson])),
    json,
    bytes: (column) => (column.field.implied ? bareJson(column) : undefined),
    text: (column) => (column.field.implied ? bareJson(column) : json(column)),
  },
};

/** The mapping of one value that is no list, or of one item of an array. */
export async function valueMapping(column: ColumnSource): Promise<Mapping | undefined> {
  return MAPPINGS[column.field.kind][familyOf(column.type)]?.(column);
}
