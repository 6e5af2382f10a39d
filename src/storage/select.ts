// Runs a selection on rows in memory, with the results that the databases give.
import type { StoredField } from '../core/entity/stored-field.js';
import { equalsOrContains, matchesCondition } from './condition.js';
import type { Row } from './layout.js';
import type { Condition, Selection } from './query.js';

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
    .filter((row) => where.every((it) => matchesCondition(it.field, row[it.field.name], it)))
    .filter((row) => !after || rank(row, (at) => after[at]) > 0)
    .sort((a, b) => rank(a, (_, name) => b[name]))
    .slice(0, limit);
}
