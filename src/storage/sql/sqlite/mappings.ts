// How each kind of value sits in a SQLite column. A column's declared type only gives it an affinity, and it may hold
// anything, so no pair is refused here: `decode` refuses a value that does not fit.
import { sql } from 'kysely';
import type { KindName } from '../../../core/field/kind.js';
import { type ColumnSource, type Mapping, type Sql, unchanged } from '../column.js';
import { booleanWriter, isInt64Text, NUMBER_TEXT, toBareJson, toJson, wordsFor } from '../text-forms.js';
import {
  asInteger,
  decimalInAny,
  decimalInNumber,
  decimalInText,
  decimalKey,
  holdsFloatsOnly,
  number,
  numberInAny,
  numberInText,
} from './numbers.js';
import { blankAsNull, type SelectValue, type SqliteColumn } from './select-value.js';
import { date, dayOf, isoTime, time, timeOf } from './times.js';

type Affinity = 'number' | 'text' | 'none';
type Mapper = (column: SqliteColumn) => Mapping | Promise<Mapping>;

/** https://sqlite.org/datatype3.html, section 3.1. INTEGER, REAL and NUMERIC all turn numeric text into a number. */
function affinityOf(type: string): Affinity {
  if (type.includes('int')) return 'number';
  if (/char|clob|text/.test(type)) return 'text';
  return /blob|^(?:any)?$/.test(type) ? 'none' : 'number';
}

/** UUIDs and ObjectIds are compared as text, so they are written and sought in the case that the column has. */
async function textParameter({ field, sample }: ColumnSource): Promise<(value: unknown) => string> {
  const isUpperCase = (field.idType === 'uuid' || field.idType === 'objectid') && /[A-F]/.test((await sample()) ?? '');
  return isUpperCase ? (value) => String(value).toUpperCase() : String;
}

const string: Mapper = async (column) => ({
  read: column.select(column.ref),
  comparable: column.ref,
  parameter: await textParameter(column),
});

/** The column would store "007" as 7, and round a number of many digits. Zeros at the end of a fraction may go. */
const stringInNumber: Mapper = async (column) => ({
  ...(await string(column)),
  keeps(value) {
    const text = String(value);
    const isExactInteger = isInt64Text(text) && !holdsFloatsOnly(column.type);
    return (
      !NUMBER_TEXT.test(text.trim()) ||
      isExactInteger ||
      String(Number(text)) === text.replace(/\.0*$|(?<=\.\d*)0+$/, '')
    );
  },
});

const stringInAny: Mapper = async (column) => {
  const { ref } = column;
  const mapping = await string(column);
  return {
    ...mapping,
    spellings(value) {
      const text = mapping.parameter(value) as string;
      if (isInt64Text(text)) return [text, BigInt(text)];
      return NUMBER_TEXT.test(text) && String(Number(text)) === text ? [text, Number(text)] : [text];
    },
    irregular: { where: sql`${ref} < ''`, sortKey: sql`cast(${ref} as text)` },
    // SQLite spells a float otherwise than JavaScript does.
    sortsAsRead: (raw) => typeof raw !== 'number',
  };
};

const boolean: Mapper = async ({ ref, type, sample, select }) => {
  const example = type.includes('int') ? '1' : ((await sample()) ?? '1');
  const spell = /^[a-z]/i.test(example) ? booleanWriter(example) : undefined;
  const spellings = (value: unknown) => [
    asInteger(value),
    ...new Set(
      wordsFor(value).flatMap((word) => [word, word.toUpperCase(), word.replace(/^./, (it) => it.toUpperCase())]),
    ),
  ];
  const is = (value: boolean) => sql`${ref} in (${sql.join(spellings(value))})`;
  const sortKey = sql`case when ${is(true)} then 1 when ${is(false)} then 0 end`;
  return {
    ...blankAsNull({ ref, select }),
    comparable: affinityOf(type) === 'text' ? sortKey : ref,
    parameter: spell ?? asInteger,
    operand: (value) => sql`${asInteger(value)}`,
    // A single value lets an index on (column, id) give the rows in order.
    spellings: type.includes('int') ? undefined : spellings,
    irregular: { where: sql`${ref} >= ''`, sortKey },
  };
};

/** A blob that is JSON text is read as such. */
const jsonText = (ref: Sql) =>
  sql`iif(typeof(${ref}) = 'blob' and json_valid(cast(${ref} as text)), cast(${ref} as text), ${ref})`;

const json: Mapper = ({ ref, field, select }) => {
  const text = sql`cast(${ref} as text)`;
  return {
    read: select(jsonText(ref)),
    comparable: ref,
    isNull: field.implied ? undefined : sql`coalesce(${text}, 'null') = 'null'`,
    // A key that no field describes is taken for JSON, and may sit on a column of plain text.
    parameter: field.implied ? toBareJson : toJson,
    matches: (value) =>
      field.implied
        ? sql`${text} = ${toBareJson(value)}`
        : sql`iif(json_valid(${text}), json(${text}), json_quote(${text})) = json(${toJson(value)})`,
  };
};

/** A `many` field is a JSON array, in a column of any affinity. */
function list({ ref, select, field: { kind } }: SqliteColumn): Mapping {
  const text = sql`cast(${ref} as text)`;
  const item = sql`item.value`;
  const isItem = (value: unknown) => {
    if (kind === 'datetime') return sql`${timeOf(item)} = ${isoTime(value)}`;
    if (kind === 'date') return sql`${dayOf(item)} = ${value}`;
    if (kind === 'decimal') return sql`${decimalKey(item)} = ${decimalKey(sql`${value}`)}`;
    const isExactAsText = kind !== 'json' && (typeof value === 'string' || kind === 'integer');
    return isExactAsText
      ? sql`cast(${item} as text) = ${String(value)}`
      : sql`${item} = json_extract(${toJson(value)}, '$')`;
  };
  return {
    read: blankAsNull({ ref: jsonText(ref), select }).read,
    comparable: ref,
    parameter: toJson,
    isNull: sql`coalesce(${text}, '') in ('', 'null')`,
    matches: (value) =>
      sql`exists (select 1 from json_each(iif(json_valid(${text}), ${text}, null)) item where ${isItem(value)})`,
  };
}

/** Text in the column is read as its bytes. */
const binary: Mapper = ({ ref }) => ({ read: sql`cast(${ref} as blob)`, comparable: ref, parameter: unchanged });

const STRING = { text: string, number: stringInNumber, none: stringInAny };
const NUMBER = { text: numberInText, number, none: numberInAny };

const MAPPINGS: Record<KindName, Record<Affinity, Mapper>> = {
  string: STRING,
  text: STRING,
  date: { text: date, number: date, none: date },
  decimal: { text: decimalInText, number: decimalInNumber, none: decimalInAny },
  binary: { text: binary, number: binary, none: binary },
  integer: NUMBER,
  number: NUMBER,
  boolean: { text: boolean, number: boolean, none: boolean },
  datetime: { text: time, number: time, none: time },
  json: { text: json, number: json, none: json },
};

export async function mappingOf(source: ColumnSource, select: SelectValue): Promise<Mapping> {
  const column = { ...source, select };
  const { field, type } = column;
  const mapping = field.many ? list(column) : await MAPPINGS[field.kind][affinityOf(type)](column);
  // A rowid holds nothing but integers.
  return column.isIdentity && field.kind === 'integer' ? { ...mapping, irregular: undefined } : mapping;
}
