// What each operator means. The SQL of condition-tree.ts gives the same answers.
import type { ListCondition } from '../core/entity/storage.js';
import type { StoredField } from '../core/entity/stored-field.js';
import type { RangeOperator } from '../core/field/kind.js';
import { sameData } from '../core/plugin/data.js';
import { includesIgnoringCase } from './ignore-case.js';

const IS_IN_RANGE: Record<RangeOperator, (order: number) => boolean> = {
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
};

/** Whether a plain value equals the one sought or, in a `many` field, contains it. */
export function equalsOrContains(field: StoredField, stored: unknown, sought: unknown): boolean {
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
