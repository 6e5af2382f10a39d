// The SQL of each operator. It gives the answers of `matchesCondition`.
import { sql } from 'kysely';
import type { RangeOperator } from '../../core/field/kind.js';
import type { Comparison } from '../query.js';
import { type Column, matches, operand, type Sql } from './column.js';
import type { Dialect } from './dialect.js';
import { joined } from './select-clauses.js';

/** What a condition needs to ask the database first. */
export interface ColumnProbes {
  /** Those of the values that the column's type accepts. */
  validValues(values: readonly unknown[]): Promise<unknown[]>;
  /** The expression that puts all rows in the order of their values. */
  orderKey(): Promise<Sql>;
}

/** SQL's own NOT would leave out the rows for which the test is null. */
const not = (test: Sql) => sql`case when ${test} then 1 else 0 end = 0`;

function inRange({ field, mapping }: Column, key: Sql, operator: RangeOperator, value: unknown): Sql {
  const bound = mapping.nearest?.(value) ?? value;
  const offset = field.valueKind.compare?.(bound as never, value as never) ?? 0;
  const isUpper = operator === 'lt' || operator === 'lte';
  // No stored value lies between the two, so only the bound itself is in question.
  const includesBound = offset === 0 ? operator === 'lte' || operator === 'gte' : isUpper === offset < 0;
  const test = sql`${key} ${sql.raw((isUpper ? '<' : '>') + (includesBound ? '=' : ''))} ${operand(mapping, bound)}`;
  return mapping.hasOrder ? sql`(${test} and ${mapping.hasOrder})` : test;
}

export async function conditionSql(
  dialect: Dialect,
  column: Column,
  { operator, value }: Comparison,
  probes: ColumnProbes,
): Promise<Sql> {
  const { ref, mapping } = column;
  async function isAnyOf(values: readonly unknown[]): Promise<Sql> {
    const valid = await probes.validValues(values.filter((it) => it !== null));
    const tests = (values.includes(null) ? [...valid, null] : valid).map((it) => matches(ref, mapping, it));
    return joined(tests, 'or');
  }
  switch (operator) {
    case 'null':
      return value ? matches(ref, mapping, null) : not(matches(ref, mapping, null));
    case 'ne':
      return not(await isAnyOf([value]));
    case 'in':
      return isAnyOf(value as unknown[]);
    case 'contains':
    case 'startsWith':
      return dialect.includesText(column, value as string, operator === 'startsWith');
    default:
      return inRange(column, await probes.orderKey(), operator, value);
  }
}
