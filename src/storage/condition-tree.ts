// The conditions of a list as a tree, and the SQL of its branches. It gives the answers of `select`.
// Each SQL handler has a printer for the leaves, which depend on its columns.
import type { StoredField } from '../core/entity/stored-field.js';
import type { RangeOperator } from '../core/field/kind.js';
import type { Comparison, Order, Selection } from './query.js';

type Junction = 'and' | 'or';

export type ConditionTree =
  | { readonly kind: Junction; readonly parts: readonly ConditionTree[] }
  | { readonly kind: 'not'; readonly parts: readonly [ConditionTree] }
  | { readonly kind: 'anyOf'; readonly field: StoredField; readonly values: readonly unknown[] }
  | { readonly kind: 'includes'; readonly field: StoredField; readonly text: string; readonly atStart: boolean }
  | { readonly kind: 'range'; readonly field: StoredField; readonly operator: RangeOperator; readonly value: unknown }
  /** Compares the field's sort key with a value that a row had. */
  | { readonly kind: 'position'; readonly field: StoredField; readonly sign: string; readonly value: unknown };

/** Puts pieces of SQL together. A string is SQL too, and never a value. */
export type Concat<Sql> = (pieces: readonly (Sql | string)[]) => Sql;

export interface Printer<Sql> {
  readonly concat: Concat<Sql>;
  /** The test that the field equals one of the values, which may be null, or that its list contains one. */
  isAnyOf(field: StoredField, values: readonly unknown[]): Sql;
  /** The test that the field contains the text, ignoring case. */
  includes(field: StoredField, text: string, atStart: boolean): Sql;
  /** The expression that puts rows in the order of the field's values. */
  sortKey(field: StoredField): Sql;
  /** A value to compare with the sort key. */
  operand(field: StoredField, value: unknown): Sql;
  /** The closest value that the column can hold, and on which side of the given one it lies. */
  nearest(field: StoredField, value: unknown): [bound: unknown, side: number];
  /** The rows that can be in a range, if others hold a value that has no place in the order. */
  hasOrder?(field: StoredField): Sql | undefined;
}

const and = (...parts: ConditionTree[]): ConditionTree => ({ kind: 'and', parts });
const or = (...parts: ConditionTree[]): ConditionTree => ({ kind: 'or', parts });
const not = (part: ConditionTree): ConditionTree => ({ kind: 'not', parts: [part] });
const anyOf = (field: StoredField, values: readonly unknown[]): ConditionTree => ({ kind: 'anyOf', field, values });

export function alternativesTree(alternatives: Selection['alternatives']): ConditionTree {
  return { kind: 'or', parts: alternatives.map((all) => and(...all.map(({ field, value }) => anyOf(field, [value])))) };
}

export function comparisonTree({ field, operator, value }: Comparison): ConditionTree {
  switch (operator) {
    case 'null':
      return value ? anyOf(field, [null]) : not(anyOf(field, [null]));
    case 'ne':
      return not(anyOf(field, [value]));
    case 'in':
      return anyOf(field, value as unknown[]);
    case 'contains':
    case 'startsWith':
      return { kind: 'includes', field, text: value as string, atStart: operator === 'startsWith' };
    default:
      return { kind: 'range', field, operator, value };
  }
}

/** A row sorts after these values, with null lowest. It starts with a plain range, which an index can seek to. */
function afterTree(
  [first, ...later]: readonly Order[],
  [value, ...laterValues]: readonly unknown[],
  isNullable: (field: StoredField) => boolean,
): ConditionTree {
  const { field, descending } = first as Order;
  const key = (sign: string, start = value): ConditionTree => ({ kind: 'position', field, sign, value: start });
  const onTie = later.length > 0 ? afterTree(later, laterValues, isNullable) : undefined;
  if (value === null) {
    const tied = onTie ? [and(key('is'), onTie)] : [];
    return descending ? or(...tied) : or(key('is not'), ...tied);
  }
  const past = descending ? '<' : '>';
  const range = onTie ? and(key(`${past}=`), or(key(past), onTie)) : key(past);
  return descending && isNullable(field) ? or(range, key('is', null)) : range;
}

/** All that a row of the page must meet. `isNullable` says whether a field's sort key can be null. */
export function selectionTree(
  { alternatives, where, order, after }: Selection,
  isNullable: (field: StoredField) => boolean,
): ConditionTree {
  const start = after ? [afterTree(order, after, isNullable)] : [];
  const comparisons = where.map((list) => or(...list.map(comparisonTree)));
  return { kind: 'and', parts: [alternativesTree(alternatives), ...comparisons, ...start] };
}

export const leavesOf = (tree: ConditionTree): ConditionTree[] =>
  'parts' in tree ? tree.parts.flatMap(leavesOf) : [tree];

/** A long list is halved, as SQLite counts each term of a chain towards its limit of 1,000 levels. */
export function junction<Sql>(concat: Concat<Sql>, parts: readonly Sql[], word: Junction): Sql {
  if (parts.length === 0) return concat([word === 'and' ? '1 = 1' : '1 = 0']);
  const half = parts.length >> 1;
  const terms =
    parts.length > 32 ? [parts.slice(0, half), parts.slice(half)].map((it) => junction(concat, it, word)) : parts;
  return concat([...terms.flatMap((term, at) => [at === 0 ? '(' : ` ${word} `, term]), ')']);
}

/** SQL's own NOT would leave out the rows for which the test is null. */
export const negation = <Sql>(concat: Concat<Sql>, test: Sql): Sql =>
  concat(['case when ', test, ' then 1 else 0 end = 0']);

function printRange<Sql>(printer: Printer<Sql>, field: StoredField, operator: RangeOperator, value: unknown): Sql {
  const [bound, side] = printer.nearest(field, value);
  const isUpper = operator === 'lt' || operator === 'lte';
  // No stored value lies between the two, so only the bound itself is in question.
  const includesBound = side === 0 ? operator === 'lte' || operator === 'gte' : isUpper === side < 0;
  const sign = (isUpper ? '<' : '>') + (includesBound ? '=' : '');
  const test = print(printer, { kind: 'position', field, sign, value: bound });
  const hasOrder = printer.hasOrder?.(field);
  return hasOrder ? junction(printer.concat, [test, hasOrder], 'and') : test;
}

export function print<Sql>(printer: Printer<Sql>, tree: ConditionTree): Sql {
  const { concat } = printer;
  switch (tree.kind) {
    case 'anyOf':
      return printer.isAnyOf(tree.field, tree.values);
    case 'includes':
      return printer.includes(tree.field, tree.text, tree.atStart);
    case 'range':
      return printRange(printer, tree.field, tree.operator, tree.value);
    case 'position': {
      const { field, sign, value } = tree;
      return concat([printer.sortKey(field), ` ${sign} `, value === null ? 'null' : printer.operand(field, value)]);
    }
    case 'not':
      return negation(concat, print(printer, tree.parts[0]));
    default: {
      const parts = tree.parts.map((part) => print(printer, part));
      return junction(concat, parts, tree.kind);
    }
  }
}
