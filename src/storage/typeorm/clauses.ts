// The WHERE and ORDER BY of a query. They give the answers of `select`.
import type { OrderByCondition } from 'typeorm';
import type { StoredField } from '../../core/entity/stored-field.js';
import { caselessPattern } from '../ignore-case.js';
import type { Key } from '../layout.js';
import type { Comparison, Order, Selection } from '../query.js';
import { type ColumnField, linkColumnsOf, linkQuery, type Mapping } from './mapping.js';
import { Operands } from './operands.js';

/** Nested in halves, as SQLite limits the depth of an expression. */
function joined(tests: readonly string[], word: 'and' | 'or'): string {
  if (tests.length <= 1) return tests[0] ?? (word === 'and' ? '1 = 1' : '1 = 0');
  const half = tests.length >> 1;
  return `(${joined(tests.slice(0, half), word)} ${word} ${joined(tests.slice(half), word)})`;
}

/** Unlike NOT, it passes the rows for which the test is null. */
const not = (test: string) => `case when ${test} then 1 else 0 end = 0`;

/** The clauses of one query. Its `parameters` are complete once they are all written. */
export class Clauses {
  private readonly operands: Operands;
  readonly parameters: Record<string, unknown>;

  constructor(private readonly mapping: Mapping) {
    this.operands = new Operands(mapping);
    this.parameters = this.operands.parameters;
  }

  where({ alternatives, where, order, after }: Selection): string {
    const anyOf = alternatives.map((conditions) =>
      joined(
        conditions.map(({ field, value }) => this.isAnyOf(field, [value])),
        'and',
      ),
    );
    const start = after ? [this.isAfter(order, after)] : [];
    return joined([joined(anyOf, 'or'), ...where.map((it) => this.meets(it)), ...start], 'and');
  }

  hasKey(keys: readonly Key[]): string {
    const { ids } = this.mapping;
    if (ids.length === 1) return this.operands.isAmong(ids[0] as ColumnField, keys.flat());
    const isKey = (key: Key) =>
      joined(
        ids.map((id, at) => this.operands.isAmong(id, [key[at]])),
        'and',
      );
    return joined(keys.map(isKey), 'or');
  }

  orderBy(order: readonly Order[]): OrderByCondition {
    const terms: OrderByCondition = {};
    for (const { field, descending } of order) {
      const target = this.columnOf(field);
      const direction = descending ? 'DESC' : 'ASC';
      terms[`(${this.operands.ordered(target)})`] ??= target.column.isNullable
        ? { order: direction, nulls: descending ? 'NULLS LAST' : 'NULLS FIRST' }
        : direction;
    }
    return terms;
  }

  private columnOf(field: StoredField): ColumnField {
    const mapped = this.mapping.of(field);
    if (mapped.column) return mapped as ColumnField;
    const message = `"${field.name}" has no column of its own, so a list cannot test it or sort by it. Use another field.`;
    throw this.mapping.layout.error('INVALID_OPTION', message);
  }

  private isAnyOf(field: StoredField, values: readonly unknown[]): string {
    const { mapping, operands } = this;
    const { relation, column } = mapping.of(field);
    const items = values.filter((it) => it !== null);
    const seeksNull = items.length < values.length;
    if (relation && !column) {
      const { from, to } = linkColumnsOf(relation);
      const owners = (test: string) =>
        linkQuery(mapping, mapping.source.manager, relation).select(mapping.ref(from, 'r')).andWhere(test).getQuery();
      const isLinked = (test: string) => `${mapping.ref((mapping.ids[0] as ColumnField).column)} in (${owners(test)})`;
      const found = isLinked(operands.isAmong({ field, column: to }, items, mapping.ref(to, 'r')));
      return seeksNull && !field.many ? joined([found, not(isLinked('1 = 1'))], 'or') : found;
    }
    const target = this.columnOf(field);
    const tests = field.many ? items.map((it) => operands.hasItem(target, it)) : [operands.isAmong(target, items)];
    return joined(seeksNull ? [...tests, `${mapping.ref(target.column)} is null`] : tests, 'or');
  }

  private meets({ field, operator, value }: Comparison): string {
    if (operator === 'null') return value ? this.isAnyOf(field, [null]) : not(this.isAnyOf(field, [null]));
    if (operator === 'ne') return not(this.isAnyOf(field, [value]));
    if (operator === 'in') return this.isAnyOf(field, value as unknown[]);
    const { operands } = this;
    const target = this.columnOf(field);
    if (operator === 'contains' || operator === 'startsWith')
      return this.includes(target, value as string, operator === 'startsWith');
    const [bound, side] = operands.nearest(target, value);
    const isUpper = operator.startsWith('lt');
    const includesBound = side === 0 ? operator.endsWith('e') : isUpper === side < 0;
    return `${operands.ordered(target)} ${isUpper ? '<' : '>'}${includesBound ? '=' : ''} ${operands.value(target, bound)}`;
  }

  private includes({ column }: ColumnField, sought: string, atStart: boolean): string {
    const { operands } = this;
    const text = operands.text(column);
    if (operands.isPostgres) {
      const pattern = caselessPattern(sought, (it) => it.replace(/[\\^$.*+?()[\]{}|]/, '\\$&'));
      return `${text} collate "C" ~ ${operands.bind((atStart ? '^' : '') + pattern)}`;
    }
    const pattern = caselessPattern(sought, (it) => it.replace(/[*?[]/, '[$&]'));
    return `${text} glob ${operands.bind(`${atStart ? '' : '*'}${pattern}*`)}`;
  }

  /** It starts with a plain range, which an index can seek to. Null sorts lowest. */
  private isAfter([first, ...later]: readonly Order[], [value, ...laterValues]: readonly unknown[]): string {
    const { field, descending } = first as Order;
    const target = this.columnOf(field);
    const key = this.operands.ordered(target);
    const onTie = later.length > 0 ? this.isAfter(later, laterValues) : '1 = 0';
    if (value === null) return `((${key} is null and ${onTie})${descending ? '' : ` or ${key} is not null`})`;
    const [past, start] = [descending ? '<' : '>', this.operands.value(target, value)];
    const range = `(${key} ${past}= ${start} and (${key} ${past} ${start} or ${onTie}))`;
    return descending && target.column.isNullable ? `(${range} or ${key} is null)` : range;
  }
}
