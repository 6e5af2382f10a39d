import type { Kysely } from 'kysely';
import type { BrokenConstraint } from '../../core/base/error.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { Column, ColumnInfo, ColumnSource, Mapping, Sql } from './column.js';

/** What a statement runs on. */
export type Connection = Pick<Kysely<unknown>, 'getExecutor'>;

/** A table's name, as Kysely's plugins write it. */
export interface TableName {
  /** Quoted, and with its schema if it has one. */
  readonly sql: string;
  readonly bare: string;
}

/** What the database's catalog says of a table or a view and its id columns. */
export interface TableTraits {
  /** A constraint keeps ids apart in all rows that a query sees, by the same equality as the query's. */
  readonly hasUniqueId: boolean;
  /** A trigger or a rule writes in place of our statement, whose row count then says nothing. */
  readonly redirectsWrites: boolean;
  readonly acceptsOnConflict: boolean;
  /** On a conflict, a constraint would delete the other row, unless the statement says `or abort`. */
  readonly replacesOnConflict: boolean;
  /** Row-level security applies to the table, or to one that the view reads. */
  readonly hasRowSecurity: boolean;
}

/** A constraint that a write broke. `columns` is empty unless they are known to be of the table that was written. */
export interface ConstraintColumns {
  readonly kind: BrokenConstraint['kind'];
  readonly columns: readonly string[];
}

/** All that differs between the databases. */
export interface Dialect {
  /** Empty if there is no such table. */
  describe(db: Connection, table: TableName): Promise<ColumnInfo[]>;
  traits(db: Connection, table: TableName, ids: readonly ColumnInfo[]): Promise<TableTraits>;
  /** `undefined` if the column cannot hold its field. */
  mapping(column: ColumnSource, db: Connection, table: TableName): Promise<Mapping | undefined>;
  /** The expression that reads any column as text, for a sample. */
  asText(ref: Sql): Sql;
  /** The type of a new column. */
  typeOf(field: StoredField, inNewTable: boolean): string;
  /** The type and constraints of an integer id that the database generates. */
  readonly generatedId: string;
  /** Runs `work` in a transaction in which a row read with `lock` stays as it is. */
  transaction<T>(db: Kysely<unknown>, work: (db: Connection) => Promise<T>): Promise<T>;
  readonly lock: Sql;
  /** Keeps other processes from changing the schema until the transaction ends. */
  lockSchema(db: Connection): Promise<unknown>;
  /** Keeps generated ids above one that the caller chose. Gives false if that would use up over half of them. */
  reserveId(db: Connection, table: TableName, column: Column, id: unknown): Promise<boolean>;
  /** With one bound parameter, however many ids there are. */
  isAmong(column: Column, ids: readonly unknown[]): Sql;
  /** Whether a column's text contains the text sought, or starts with it, ignoring case. */
  includesText(column: Column, sought: string, atStart: boolean): Sql;
  /** Why a column's type refuses the value that a failed write gave it, as in "is too long". `undefined` if it does not. */
  valueFault(
    db: Kysely<unknown>,
    table: TableName,
    column: Column,
    value: unknown,
    error: unknown,
  ): Promise<string | undefined>;
  /** Reads a driver's error, after the rollback. `written` has the SQL of each value that was sent, by column name. */
  brokenConstraint(
    db: Connection,
    table: TableName,
    error: unknown,
    written: ReadonlyMap<string, Sql>,
  ): Promise<ConstraintColumns>;
}
