// The WHERE and ORDER BY of a list, for Kysely.
import { sql } from 'kysely';
import type { StoredField } from '../../core/entity/stored-field.js';
import { type Concat, type ConditionTree, junction, type Printer, print } from '../condition-tree.js';
import type { Order } from '../query.js';
import { type Column, matches, operand, type Sql } from './column.js';
import type { Dialect } from './dialect.js';

const NOTHING = sql.raw('');

const concat: Concat<Sql> = (pieces) =>
  sql.join(
    pieces.map((it) => (typeof it === 'string' ? sql.raw(it) : it)),
    NOTHING,
  );

export const joined = (parts: readonly Sql[], word: 'and' | 'or'): Sql => junction(concat, parts, word);

/** The clauses of one query. The table first fills in what only the database can tell. */
export class Clauses implements Printer<Sql> {
  readonly concat = concat;
  /** Those of the values sought that each column's type accepts. No row has another. */
  readonly validValues = new Map<StoredField, ReadonlySet<unknown>>();
  readonly sortKeys = new Map<StoredField, Sql>();

  constructor(
    private readonly dialect: Dialect,
    private readonly column: (field: StoredField) => Column,
  ) {}

  where(tree: ConditionTree): Sql {
    return print(this, tree);
  }

  /** Null sorts lowest. */
  orderBy(order: readonly Order[]): Sql {
    return sql.join(
      order.map(({ field, descending }) => {
        const nulls = descending ? ' nulls last' : ' nulls first';
        return concat([this.sortKey(field), descending ? ' desc' : ' asc', this.isNullable(field) ? nulls : '']);
      }),
    );
  }

  isNullable(field: StoredField): boolean {
    const { ref, notNull } = this.column(field);
    return this.sortKey(field) !== ref || !notNull;
  }

  isAnyOf(field: StoredField, values: readonly unknown[]): Sql {
    const { ref, mapping } = this.column(field);
    const valid = values.filter((it) => it === null || this.validValues.get(field)?.has(it));
    return joined(
      valid.map((it) => matches(ref, mapping, it)),
      'or',
    );
  }

  includes(field: StoredField, text: string, atStart: boolean): Sql {
    return this.dialect.includesText(this.column(field), text, atStart);
  }

  sortKey(field: StoredField): Sql {
    return this.sortKeys.get(field) as Sql;
  }

  operand(field: StoredField, value: unknown): Sql {
    return operand(this.column(field).mapping, value);
  }

  nearest(field: StoredField, value: unknown): [bound: unknown, side: number] {
    const bound = this.column(field).mapping.nearest?.(value) ?? value;
    return [bound, field.valueKind.compare?.(bound as never, value as never) ?? 0];
  }

  hasOrder(field: StoredField): Sql | undefined {
    return this.column(field).mapping.hasOrder;
  }
}
