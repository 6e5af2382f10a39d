import { type RawBuilder, sql } from 'kysely';
import type { StoredField } from '../../core/entity/stored-field.js';

export type Sql = RawBuilder<unknown>;

/** A column as the database describes it. */
export interface ColumnInfo {
  readonly name: string;
  /** In lower case, and with a domain replaced by its base type. */
  readonly type: string;
  readonly notNull: boolean;
  /** The SQL of its default. */
  readonly default: string | null;
  /** The database numbers new rows in it: an identity, or SQLite's rowid. */
  readonly isIdentity: boolean;
  /** The digits after the point in PostgreSQL's `money`, which its locale decides. */
  readonly moneyScale?: number;
}

/** What a dialect is given to choose a mapping. */
export interface ColumnSource extends ColumnInfo {
  readonly field: StoredField;
  /** Qualified by its table, so that no alias in a select list can shadow it. */
  readonly ref: Sql;
  /** Queries one value that is not empty, as text. New values are spelled like it. */
  sample(): Promise<string | undefined>;
}

/** How the values of a field are read from, written to and compared in a column of one type. */
export interface Mapping {
  /** The expression to select, for `decode`. It has no bound parameters. */
  readonly read: Sql;
  /** False for a selected value that must be refused although `decode` could read it. */
  fits?(raw: unknown): boolean;
  /** The expression that compares and sorts as the field's values do. The column itself, where possible, for its index. */
  readonly comparable: Sql;
  /** What the driver is given to store a value that is not null. */
  parameter(value: unknown): unknown;
  /** The value for an insert that gives none, where the column's own default would be stored in another form. */
  initial?(): unknown;
  /** The SQL type of that parameter, if it is not the column's. */
  readonly cast?: string;
  /** A value to compare with `comparable`. By default, the parameter. */
  operand?(value: unknown): Sql;
  /** Every parameter that stands for the value in the column itself. Equality then tests these. */
  spellings?(value: unknown): unknown[];
  /** Replaces the test for equality. For a `many` field, it tests whether the list contains the value. */
  matches?(value: unknown): Sql;
  /** The rows that read as null. By default, those that hold NULL. */
  readonly isNull?: Sql;
  /** Rows that `comparable` sorts wrongly. A list that has one sorts by `sortKey`, which no index serves. */
  readonly irregular?: { readonly where: Sql; readonly sortKey: Sql };
  /** The rows that can be in a range, if others hold a value that is neither null nor of the kind. */
  readonly hasOrder?: Sql;
  /** The closest value that the column can hold, which bounds a range in place of one that it cannot. */
  nearest?(value: unknown): unknown;
  /** False for a selected value whose place in the order is not that of its decoded value. */
  sortsAsRead?(raw: unknown): boolean;
  /** False for a value that the column would store as another. */
  keeps?(value: unknown): boolean;
  /** The database parses each parameter as the column's type, and fails the statement on one that is invalid. */
  readonly parsesInput?: boolean;
}

/** A field, the column that holds it, and the mapping between them. */
export interface Column extends ColumnSource {
  readonly mapping: Mapping;
}

export const unchanged = (value: unknown): unknown => value;

export function withCast(parameter: unknown, cast: string | undefined): Sql {
  return cast ? sql`${parameter}::${sql.raw(cast)}` : sql`${parameter}`;
}

/** The SQL that stores a value. */
export function bind(mapping: Mapping, value: unknown): Sql {
  return value == null ? sql`null` : withCast(mapping.parameter(value), mapping.cast);
}

export function operand(mapping: Mapping, value: unknown): Sql {
  return mapping.operand?.(value) ?? bind(mapping, value);
}

/** The condition that a column equals a value, or that its list contains it. */
export function matches(ref: Sql, mapping: Mapping, value: unknown): Sql {
  if (value === null) return mapping.isNull ?? sql`${ref} is null`;
  if (mapping.matches) return mapping.matches(value);
  if (!mapping.spellings) return sql`${mapping.comparable} = ${operand(mapping, value)}`;
  const spellings = mapping.spellings(value).map((it) => withCast(it, mapping.cast));
  return spellings.length === 0 ? sql`1 = 0` : sql`${ref} in (${sql.join(spellings)})`;
}

/** The parameters that find any of these ids in the column itself. */
export function idParameters({ mapping }: Column, ids: readonly unknown[]): unknown[] {
  return ids.flatMap((id) => mapping.spellings?.(id) ?? [mapping.parameter(id)]);
}

/** Whether an insert that leaves the id out gets a new one of the id's type. A constant default gives none. */
export function generatesId({ field, type, isIdentity, default: expression }: Column): boolean {
  if (field.idType === 'objectid') return false;
  if (field.idType === 'uuid' && type !== 'uuid' && !/uuid|'-/i.test(expression ?? '')) return false;
  return isIdentity || (expression?.includes('(') ?? false);
}
