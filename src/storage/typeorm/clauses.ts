// The WHERE and ORDER BY of a query, for TypeORM.
import type { OrderByCondition } from 'typeorm';
import type { StoredField } from '../../core/entity/stored-field.js';
import { type Concat, junction, negation, type Printer, print, selectionTree } from '../condition-tree.js';
import { caselessGlob, caselessRegExp } from '../ignore-case.js';
import type { Key } from '../layout.js';
import type { Order, Selection } from '../query.js';
import { type ColumnField, linkColumnsOf, linkQuery, type Mapping } from './mapping.js';
import { Operands } from './operands.js';

const concat: Concat<string> = (pieces) => pieces.join('');

const joined = (tests: readonly string[], word: 'and' | 'or') => junction(concat, tests, word);

/** The clauses of one query. Its `parameters` are complete once they are all written. */
export class Clauses implements Printer<string> {
  readonly concat = concat;
  private readonly operands: Operands;
  readonly parameters: Record<string, unknown>;

  constructor(private readonly mapping: Mapping) {
    this.operands = new Operands(mapping);
    this.parameters = this.operands.parameters;
  }

  where(selection: Selection): string {
    return print(
      this,
      selectionTree(selection, (field) => this.columnOf(field).column.isNullable),
    );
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

  isAnyOf(field: StoredField, values: readonly unknown[]): string {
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
      return seeksNull && !field.many ? joined([found, negation(concat, isLinked('1 = 1'))], 'or') : found;
    }
    const target = this.columnOf(field);
    const tests = field.many ? items.map((it) => operands.hasItem(target, it)) : [operands.isAmong(target, items)];
    return joined(seeksNull ? [...tests, `${mapping.ref(target.column)} is null`] : tests, 'or');
  }

  includes(field: StoredField, sought: string, atStart: boolean): string {
    const { operands } = this;
    const text = operands.text(this.columnOf(field).column);
    if (operands.isPostgres) {
      return `${text} collate "C" ~ ${operands.bind(caselessRegExp(sought, atStart))}`;
    }
    return `${text} glob ${operands.bind(caselessGlob(sought, atStart))}`;
  }

  sortKey(field: StoredField): string {
    return this.operands.ordered(this.columnOf(field));
  }

  operand(field: StoredField, value: unknown): string {
    return this.operands.value(this.columnOf(field), value);
  }

  nearest(field: StoredField, value: unknown): [bound: unknown, side: number] {
    return this.operands.nearest(this.columnOf(field), value);
  }
}
