import { show } from '../core/base/error.js';
import { read } from '../core/base/record.js';
import type { Filter, ListCondition, ListQuery, RevisionQuery } from '../core/entity/storage.js';
import { operatorsOf, type StoredField } from '../core/entity/stored-field.js';
import type { Operator } from '../core/field/kind.js';
import type { Layout } from './layout.js';

/** The field equals the value or, if it is a list, contains it. */
export interface Condition {
  readonly field: StoredField;
  readonly value: unknown;
}

/** A condition of `where`, checked and with plain values. */
export interface Comparison {
  readonly field: StoredField;
  readonly operator: Operator;
  readonly value: unknown;
}

/** The most values in an `in`, and characters in a text to look for. Databases limit parameters and patterns. */
export const MAX_OPERAND_LENGTH = 1000;

export interface Order {
  readonly field: StoredField;
  readonly descending: boolean;
}

/** A list query, checked against the fields. */
export interface Selection {
  /** A row must meet all the conditions of one of these. */
  readonly alternatives: readonly (readonly Condition[])[];
  /** It must also meet one comparison of each of these lists. */
  readonly where: readonly (readonly Comparison[])[];
  /** No two rows are equal in all of these. */
  readonly order: readonly Order[];
  /** One value for each key of `order`. */
  readonly after: readonly unknown[] | undefined;
  readonly limit: number | undefined;
}

function conditionsOf(layout: Layout, filter: Filter = {}): Condition[] {
  return Object.entries(filter).map(([name, value]) => {
    const field = layout.field(name);
    // Dropping such a condition would list every row, and reading it as null would list the wrong ones.
    if (value === undefined) {
      throw layout.error('INVALID_VALUE', `the filter on "${name}" is undefined. Pass a value, or null.`);
    }
    return { field, value: layout.searchValue(field, value) };
  });
}

function comparisonOf(layout: Layout, { field: name, operator, value }: ListCondition): Comparison {
  const field = layout.field(name);
  const known = operatorsOf(field).filter((it) => it !== 'eq');
  if (!known.includes(operator)) {
    const fix = known.length > 0 ? `Use one of: ${known.join(', ')}.` : 'Test another field.';
    throw layout.error('INVALID_OPTION', `"${name}" does not take the operator ${show(operator)}. ${fix}`);
  }
  const refuse = (given: unknown, wanted: string) =>
    layout.error('INVALID_VALUE', `"${operator}" on "${name}" cannot take ${show(given)}. Pass ${wanted}.`);
  function plain(given: unknown): unknown {
    const sought = given === undefined ? undefined : layout.searchValue(field, given);
    if (sought != null || (sought === null && (operator === 'ne' || operator === 'in'))) return sought;
    throw refuse(given, "a value of the field's type");
  }
  if (operator === 'null') {
    if (typeof value !== 'boolean') throw refuse(value, 'true or false');
    return { field, operator, value };
  }
  if (operator === 'in') {
    if (!Array.isArray(value) || value.length > MAX_OPERAND_LENGTH)
      throw refuse(value, `a list of at most ${MAX_OPERAND_LENGTH} values`);
    return { field, operator, value: Array.from(value, plain) };
  }
  if ((operator === 'contains' || operator === 'startsWith') && String(value).length > MAX_OPERAND_LENGTH)
    throw refuse(value, `at most ${MAX_OPERAND_LENGTH} characters`);
  return { field, operator, value: plain(value) };
}

function checkedLimit(layout: Layout, limit: number | undefined): number | undefined {
  if (limit === undefined || (Number.isSafeInteger(limit) && limit >= 0)) return limit;
  throw layout.error('INVALID_OPTION', `"limit" cannot be ${show(limit)}. Pass a whole number, 0 or more.`);
}

function position(layout: Layout, field: StoredField, value: unknown): unknown {
  const start = layout.sortValue(field, value);
  if (start !== undefined) return start;
  throw layout.error('INVALID_VALUE', `a page cannot start at "${field.name}" = ${show(value)}. Pass a stored value.`);
}

export function readListQuery(layout: Layout, query: ListQuery): Selection {
  const { filter, where = [], whereAny = [], anyOf = [{}], sort = [], after, limit } = query;
  const shared = conditionsOf(layout, filter);
  const byId = layout.idFields.map(({ name }) => ({ field: name, descending: false }));
  const order = [...sort, ...byId].map(({ field: name, descending = false }) => {
    const field = layout.field(name);
    if (!field.many && field.valueKind.compare) return { field, descending };
    throw layout.error(
      'INVALID_OPTION',
      `"${name}" is a list, JSON or bytes, which has no order. Sort by another field.`,
    );
  });
  // Once each part of the id has had its turn, no two rows are tied.
  order.length = Math.max(...layout.idFields.map((part) => order.findIndex(({ field }) => field === part))) + 1;
  return {
    alternatives: anyOf
      .map((alternative) => [...shared, ...conditionsOf(layout, alternative)])
      .filter((conditions) => conditions.every(({ value }) => value !== undefined)),
    where: [...where.map((it) => [it]), ...whereAny].map((list) => list.map((it) => comparisonOf(layout, it))),
    order,
    after: after && order.map(({ field }) => position(layout, field, read(after, field.name))),
    limit: checkedLimit(layout, limit),
  };
}

/** The revisions of one entity, as a selection from rows that may be current or past. */
export function readRevisionQuery(layout: Layout, id: unknown, { before, after, limit }: RevisionQuery): Selection {
  const field = layout.revision;
  if (!field) throw layout.error('INVALID_OPTION', 'it keeps no revisions. Set keys.revision.');
  const [key, start] = [layout.keyOf(id), after ?? before];
  return {
    alternatives: key ? [layout.keyConditions(key)] : [],
    where: [],
    order: [{ field, descending: after === undefined }],
    after: start === undefined ? undefined : [position(layout, field, start)],
    limit: checkedLimit(layout, limit),
  };
}
