// Runs a selection on rows in memory, and so says what each operator means. condition-tree.ts gives the same answers.

import type { ListCondition } from '../core/entity/storage.js';
import type { StoredField } from '../core/entity/stored-field.js';
import type { RangeOperator } from '../core/field/kind.js';
import { sameData } from '../core/plugin/data.js';
import { includesIgnoringCase } from './ignore-case.js';
import type { Row } from './layout.js';
import type { Condition, Selection } from './query.js';

const IS_IN_RANGE: Record<RangeOperator, (order: number) => boolean> = {
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
};

/** Whether a plain value equals the one sought or, in a `many` field, contains it. */
function equalsOrContains(field: StoredField, stored: unknown, sought: unknown): boolean {
  const equals = (item: unknown) => sameData(item ?? null, sought);
  return field.many && sought !== null && Array.isArray(stored) ? stored.some(equals) : equals(stored);
}

/**
 * Whether a field's plain value, as `fieldValue` gives it, meets a condition that is valid for the field. `ne` is the
 * exact opposite of equality, so null meets it. Null is in no range and contains no text. An empty list is not null.
 */
export function matchesCondition(
  field: StoredField,
  stored: unknown,
  { operator, value }: Pick<ListCondition, 'operator' | 'value'>,
): boolean {
  const { valueKind } = field;
  const equals = (sought: unknown) =>
    equalsOrContains(field, stored, sought === null ? null : valueKind.normalize(sought));
  if (operator === 'null') return (stored == null) === value;
  if (operator === 'ne') return !equals(value);
  if (operator === 'in') return (value as readonly unknown[]).some(equals);
  if (stored == null) return false;
  if (operator === 'contains' || operator === 'startsWith')
    return includesIgnoringCase(String(stored), value as string, operator === 'startsWith');
  // Others may have stored what has no place in the order, such as NaN, or text in an integer column.
  if (!valueKind.compare || valueKind.fault(stored)) return false;
  return IS_IN_RANGE[operator](valueKind.compare(stored as never, valueKind.normalize(value) as never));
}

function compare({ valueKind }: StoredField, a: unknown, b: unknown): number {
  if (a == null || b == null) return Number(a != null) - Number(b != null);
  return valueKind.compare?.(a as never, b as never) ?? 0;
}

const meets = (row: Row, { field, value }: Condition) => equalsOrContains(field, row[field.name], value);

export function select(rows: Iterable<Row>, { alternatives, where, order, after, limit }: Selection): Row[] {
  const rank = (row: Row, other: (at: number, name: string) => unknown) => {
    for (const [at, { field, descending }] of order.entries()) {
      const result = compare(field, row[field.name], other(at, field.name));
      if (result !== 0) return descending ? -result : result;
    }
    return 0;
  };
  return [...rows]
    .filter((row) => alternatives.some((conditions) => conditions.every((condition) => meets(row, condition))))
    .filter((row) => where.every((list) => list.some((it) => matchesCondition(it.field, row[it.field.name], it))))
    .filter((row) => !after || rank(row, (at) => after[at]) > 0)
    .sort((a, b) => rank(a, (_, name) => b[name]))
    .slice(0, limit);
}
