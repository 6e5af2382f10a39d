// Decimals in PostgreSQL columns. Each is read and compared as `numeric`, which is exact.
import { sql } from 'kysely';
import { digitsOf, MAX_DIGITS, shortestDecimal } from '../../../core/field/decimal.js';
import { type ColumnSource, type Mapping, type Sql, unchanged } from '../column.js';
import { isInt64Text } from '../text-forms.js';

const shortest = (value: unknown) => shortestDecimal(String(value)) as string;

function asNumeric(exact: Sql, keeps: (decimal: string) => boolean): Mapping {
  return {
    read: sql`${exact}::text`,
    comparable: exact,
    parameter: unchanged,
    cast: 'numeric',
    keeps: (value) => keeps(shortest(value)),
  };
}

/** NaN and the infinities sort as null. NaN is above every number, and before version 14 `numeric` has no 'Infinity'. */
function notFiniteAsNull(mapping: Mapping): Mapping {
  const { comparable } = mapping;
  const limit = sql.raw(`1e${MAX_DIGITS}`);
  const where = sql`(${comparable} > ${limit} or ${comparable} < -${limit})`;
  return { ...mapping, irregular: { where, sortKey: sql`case when not ${where} then ${comparable} end` } };
}

/** The column would round to its scale. A negative scale rounds to tens, hundreds and so on. */
function fitsScale(decimal: string, scale: number): boolean {
  const [whole, fraction] = digitsOf(decimal);
  return scale >= 0 ? fraction.length <= scale : fraction === '' && /^0*$/.test(whole.slice(scale));
}

export function decimalInNumeric({ ref, type }: ColumnSource): Mapping {
  const scale = Number(/,(-?\d+)\)/.exec(type)?.[1] ?? Infinity);
  return notFiniteAsNull(asNumeric(ref, (decimal) => fitsScale(decimal, scale)));
}

export const decimalInMoney = ({ ref, moneyScale = 2 }: ColumnSource): Mapping =>
  asNumeric(sql`${ref}::numeric`, (decimal) => fitsScale(decimal, moneyScale));

export const decimalInInteger = ({ ref }: ColumnSource): Mapping => ({
  ...asNumeric(ref, isInt64Text),
  // Compared with a numeric, the column's index would not be used.
  operand: (value) => (isInt64Text(shortest(value)) ? sql`${shortest(value)}::bigint` : sql`${value}::numeric`),
});

/** A float stands for the shortest decimal that gives it, which is its text. A `real` is sure to keep 6 digits. */
export const decimalInFloat = ({ ref, type }: ColumnSource): Mapping =>
  notFiniteAsNull(
    asNumeric(
      sql`${ref}::text::numeric`,
      (decimal) => shortest(type === 'real' ? Number(decimal).toPrecision(6) : Number(decimal)) === decimal,
    ),
  );
