// Integers, numbers and decimals in SQLite columns.
import { sql } from 'kysely';
import { compareDecimals, NOT_FINITE, shortestDecimal } from '../../../core/field/decimal.js';
import type { Mapping, Sql } from '../column.js';
import { isInt64Text } from '../text-forms.js';
import { blankAsNull, type SqliteColumn } from './select-value.js';

/** Drivers bind every number as a float, and a bigint as an integer. */
export const asInteger = (value: unknown): unknown =>
  Number.isSafeInteger(value) || typeof value === 'boolean' ? BigInt(value as number) : value;

export const holdsFloatsOnly = (type: string): boolean => /real|floa|doub/.test(type);

export const number = (column: SqliteColumn): Mapping => {
  const { ref, field, type } = column;
  const { value, read, isNull } = blankAsNull(column);
  const isInteger = field.kind === 'integer';
  return {
    read,
    isNull,
    comparable: ref,
    parameter: (given) => (isInteger ? asInteger(given) : given),
    keeps: (given) => typeof given !== 'bigint' || !holdsFloatsOnly(type),
    // Text sorts above every number.
    hasOrder: sql`typeof(${ref}) in ('integer', 'real')`,
    // A `number` field rounds an integer past 2^53, and a page starts after the value that was read.
    irregular: isInteger
      ? { where: sql`${ref} = ''`, sortKey: value }
      : {
          where: sql`(${ref} > 9007199254740991 or ${ref} < -9007199254740991)`,
          sortKey: sql`nullif(nullif(${value} + 0.0, 9e999), -9e999)`,
        },
  };
};

/** Comparing the text with its cast tells whether all of it is a number. */
const numberOf = (ref: Sql) => sql`iif(cast(${ref} as numeric) = ${ref}, cast(${ref} as numeric), null)`;

export const numberInText = (column: SqliteColumn): Mapping => ({
  ...blankAsNull(column),
  comparable: numberOf(column.ref),
  parameter: String,
  operand: (value) => sql`cast(${String(value)} as numeric)`,
  // An id has one spelling, so the column's index can find it.
  spellings: column.field.idType ? (value) => [String(value)] : undefined,
});

export const numberInAny = (column: SqliteColumn): Mapping => {
  const mapping = number(column);
  return {
    ...mapping,
    hasOrder: undefined,
    spellings: (value) => [mapping.parameter(value), String(value)],
    irregular: { where: sql`${column.ref} >= ''`, sortKey: numberOf(column.ref) },
  };
};

/** The integer or the float that is closest to a decimal. */
function closestNumber(decimal: string, type: string): number | bigint {
  const [whole = '', fraction] = (shortestDecimal(decimal) as string).split('.');
  const float = Math.max(-Number.MAX_VALUE, Math.min(Number(decimal), Number.MAX_VALUE));
  const isInteger = fraction === undefined || Math.abs(float) > Number.MAX_SAFE_INTEGER;
  return isInteger && isInt64Text(whole) && !holdsFloatsOnly(type) ? BigInt(whole) : float;
}

/** The column holds floats. Each stands for the shortest decimal that gives it, as 0.99 does. */
export function decimalInNumber(column: SqliteColumn, comparable = column.ref): Mapping {
  const { ref, type } = column;
  const { read, isNull } = blankAsNull(column);
  const hasNoOrder = sql`${ref} in ('', 9e999, -9e999, ${sql.join(NOT_FINITE.map((text) => sql.lit(text)))})`;
  const sortKey = sql`iif(${hasNoOrder}, null, ${comparable})`;
  const parameter = (given: unknown) => closestNumber(given as string, type);
  const nearest = (given: unknown) => shortestDecimal(String(parameter(given))) as string;
  const keeps = (given: unknown) => compareDecimals(nearest(given), given as string) === 0;
  return {
    read,
    isNull,
    comparable,
    parameter,
    nearest,
    keeps,
    matches: (given) => (keeps(given) ? sql`${comparable} = ${parameter(given)}` : sql`1 = 0`),
    irregular: { where: hasNoOrder, sortKey },
    sortsAsRead: (raw) => typeof raw !== 'string' || NOT_FINITE.includes(raw) || keeps(raw.trim()),
  };
}

export const decimalInAny = (column: SqliteColumn): Mapping => decimalInNumber(column, numberOf(column.ref));

/**
 * Text that sorts as the decimal does, however many digits it has: its sign, the place of its point, then its digits.
 * In a negative number, the place counts down and the digits become letters in reverse order.
 */
export function decimalKey(value: Sql): Sql {
  const reversed = [...'jihgfedcba'].reduce((text, letter, at) => `replace(${text}, '${at}', '${letter}')`, 'digits');
  return sql`(select case when plain is null or plain not glob '*[0-9]*' or unsigned glob '*[^0-9.]*' then null
      when digits = '' then '1'
      when plain glob '-*' then printf('0%04d%s~', 9999 - point, ${sql.raw(reversed)})
      else printf('2%04d%s', point, digits) end
    from (select *, instr(unsigned || '.', '.') as point, rtrim(replace(unsigned, '.', ''), '0') as digits
      from (select plain, ltrim(plain, '+-0') as unsigned
        from (select iif(given glob '*[0-9.][eE]*', printf('%.340f', given), given) as plain
          from (select trim(${value}) as given)))))`;
}

export const decimalInText = (column: SqliteColumn): Mapping => ({
  ...blankAsNull(column),
  comparable: decimalKey(column.ref),
  parameter: String,
  operand: (value) => decimalKey(sql`${value}`),
});
