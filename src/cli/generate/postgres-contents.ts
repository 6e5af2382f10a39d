// What a PostgreSQL column's type does not tell: what its rows hold, and whether a trigger sets it.
import { sql } from 'kysely';
import type { ColumnInfo, Sql } from '../../storage/sql/column.js';
import type { Connection, TableName } from '../../storage/sql/dialect.js';
import { errorCodeOf } from '../../storage/sql/failure.js';
import { rowsOf } from '../../storage/sql/postgres/catalog.js';
import { familyOf } from '../../storage/sql/postgres/mappings.js';
import { runTransaction } from '../../storage/sql/transaction.js';

/** The database may be large and in use, so no table is read to its end. */
const MAX_ROWS = 100_000;

async function holds(db: Connection, table: TableName, { name }: ColumnInfo, test: Sql): Promise<boolean> {
  const query = sql`select from (select ${sql.id(name)} as value from ${sql.raw(table.sql)} limit ${sql.lit(MAX_ROWS)}) sample
    where ${test} limit 1`;
  try {
    const found = await runTransaction(db, 'savepoint sample', 'release sample', ['rollback to sample'], () =>
      query.execute(db),
    );
    return found.rows.length > 0;
  } catch (error) {
    // A row-level policy may need a setting that only its own app makes. The column's type then decides alone.
    if (errorCodeOf(error) === 'STORAGE_UNAVAILABLE') throw error;
    return false;
  }
}

export async function holdsEmpty(db: Connection, table: TableName, column: ColumnInfo): Promise<boolean> {
  if (!column.notNull) return false;
  if (column.type.endsWith('[]')) return holds(db, table, column, sql`cardinality(value) = 0`);
  return familyOf(column.type) === 'text' && holds(db, table, column, sql`value::text = ''`);
}

/** PostgreSQL does not enforce the dimensions that a column declares. */
export const holdsNestedArray = (db: Connection, table: TableName, column: ColumnInfo): Promise<boolean> =>
  holds(db, table, column, sql`array_ndims(value) > 1`);

interface Trigger {
  /** That of its function. */
  readonly source: string;
  readonly definition: string;
  readonly isOnInsert: boolean;
}

/** The triggers that fire before a row is written. The bits of tgtype are 1 for each row, 2 for before and 4 for insert. */
export const rowTriggers = (db: Connection, oid: string): Promise<Trigger[]> =>
  rowsOf<Trigger>(
    db,
    sql`select prosrc as source, pg_get_triggerdef(pg_trigger.oid) as definition, tgtype & 4 = 4 as "isOnInsert"
      from pg_trigger join pg_proc on pg_proc.oid = tgfoid where tgrelid = ${oid} and tgtype & 3 = 3 and tgenabled <> 'D'`,
  );

/** The columns that a trigger may set before an insert, as far as its arguments and its function's source show. */
export function filledByTriggers(triggers: readonly Trigger[]): string[] {
  return triggers.flatMap(({ source, definition, isOnInsert }) => {
    if (!isOnInsert) return [];
    const searched = /\btsvector_update_trigger(?:_column)?\('((?:[^']|'')*)'/.exec(definition)?.[1];
    if (searched) return searched.replaceAll("''", "'");
    // "=" assigns only at the start of a statement.
    const assigned = source
      .replace(/--.*|\/\*[\s\S]*?\*\//g, '')
      .matchAll(
        /(?:(?:;|\b(?:begin|then|else|loop))\s*(?=new\.(?:"[^"]+"|[\p{L}\d_]+)\s*:?=)|\binto\s+(?:strict\s+)?)new\.(?:"([^"]+)"|([\p{L}\d_]+))/giu,
      );
    return [...assigned].map(([, quoted, bare = '']) => quoted ?? bare.toLowerCase());
  });
}
