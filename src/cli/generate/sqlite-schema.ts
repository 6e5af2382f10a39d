// The tables of a SQLite file, with their columns and keys.
import { type RawBuilder, sql } from 'kysely';
import { messageOf } from '../../core/base/error.js';
import type { Connection } from '../../storage/sql/dialect.js';
import { errorCodeOf } from '../../storage/sql/failure.js';
import { sqlite } from '../../storage/sql/sqlite/dialect.js';
import {
  type Cascade,
  type ForeignKey,
  type Note,
  type Schema,
  type SourceColumn,
  type SourceTable,
  tableName,
  VIEW_REASON,
} from './schema.js';
import { sqliteShape } from './sqlite-shape.js';
import { sqliteAssignments, triggerEffects } from './triggers.js';

const SKIPPED: Readonly<Record<string, string>> = {
  view: VIEW_REASON,
  virtual: 'It is a virtual table, which has no key.',
  shadow: 'It holds the data of a virtual table.',
};

/** SQLite ignores the case of ASCII letters in names, and of no others. */
const fold = (name: string) => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

const rowsOf = async <Row>(db: Connection, query: RawBuilder<unknown>) => (await query.execute(db)).rows as Row[];

function groups<Row extends { readonly id: unknown }>(rows: readonly Row[]): Row[][] {
  return [...new Set(rows.map(({ id }) => id))].map((id) => rows.filter((row) => row.id === id));
}

/** SQLite has no enums. In their place stands `check (status in ('open', 'paid'))`. */
function checkedOptions(definition: string, column: string): string[] | undefined {
  const checks = definition.matchAll(
    /\bcheck\s*\(\s*["`[]?([\w ]+?)["`\]]?\s+in\s*\(((?:\s*'(?:[^']|'')*'\s*,?)+)\)\s*\)/gi,
  );
  const list = [...checks].find(([, name = '']) => fold(name) === fold(column))?.[2];
  return list?.match(/'(?:[^']|'')*'/g)?.map((text) => text.slice(1, -1).replaceAll("''", "'"));
}

async function readForeignKeys(db: Connection, name: string): Promise<ForeignKey[]> {
  // A key may spell its target in another case, and may leave out the columns to mean the primary key.
  const parts = await rowsOf<Record<'id' | 'from' | 'table' | 'to', string>>(
    db,
    sql`select list.id, "from", coalesce(target.name, "table") as "table",
        coalesce((select name from pragma_table_xinfo(target.name)
          where iif(list."to" is null, pk = list.seq + 1, name = list."to" collate nocase)), list."to", '') as "to"
      from pragma_foreign_key_list(${name}) list
        left join sqlite_master target on target.type = 'table' and target.name = list."table" collate nocase
      order by list.id desc, list.seq`,
  );
  return groups(parts).map((key) => ({
    columns: key.map(({ from }) => from),
    table: key[0]?.table as string,
    targetColumns: key.map(({ to }) => to),
  }));
}

async function readCascades(db: Connection): Promise<Cascade[]> {
  const parts = await rowsOf<Omit<Cascade, 'columns'> & Record<'id' | 'from', string>>(
    db,
    sql`select list.id || ' ' || child.name as id, parent.name as parent, child.name as child, "from", lower(on_delete) as action
      from sqlite_master child, pragma_foreign_key_list(child.name) list
        join sqlite_master parent on parent.type = 'table' and parent.name = list."table" collate nocase
      where child.type = 'table' and on_delete in ('CASCADE', 'SET NULL', 'SET DEFAULT')
      order by parent.name, child.name, list.id desc, list.seq`,
  );
  return groups(parts).map((key) => ({ ...(key[0] as (typeof key)[number]), columns: key.map(({ from }) => from) }));
}

async function readTable(db: Connection, name: string, definition: string): Promise<SourceTable> {
  const table = tableName(db, name);
  const extras = await rowsOf<{ name: string; pk: number; hidden: number }>(
    db,
    sql`select name, pk, hidden from pragma_table_xinfo(${name}) order by pk`,
  );
  const primaryKey = extras.filter(({ pk }) => pk > 0).map((it) => it.name);
  const triggers = await rowsOf<{ sql: string }>(
    db,
    sql`select sql from sqlite_master where type = 'trigger' and tbl_name = ${name} collate nocase`,
  );
  const assignments = triggers.flatMap((trigger) => sqliteAssignments(name, primaryKey, trigger.sql));
  const columns: SourceColumn[] = [];
  for (const info of await sqlite.describe(db, table)) {
    const shape = await sqliteShape(db, table, info);
    const options = shape.type === 'string' ? checkedOptions(definition, info.name) : undefined;
    const isGenerated = extras.some((it) => it.name === info.name && it.hidden > 0);
    const isEmpty = sql`select 1 from ${sql.raw(table.sql)} where ${sql.id(name, info.name)} collate binary = '' limit 1`;
    const holdsEmpty =
      info.notNull && ['string', 'text'].includes(shape.type) && (await rowsOf(db, isEmpty)).length > 0;
    const { isOverwritten, isSetOnInsert } = triggerEffects(assignments, info.name);
    const takesStandIn = isSetOnInsert && !/\bcheck\s*\(/i.test(definition);
    columns.push({
      ...info,
      isGenerated,
      isOverwritten,
      takesStandIn,
      holdsEmpty,
      shape: { ...shape, ...(options && { options }) },
    });
  }
  const indexed = await rowsOf<{ id: string; name: string | null }>(
    db,
    sql`select list.name as id, part.name from pragma_index_list(${name}) list, pragma_index_info(list.name) part
      where "unique" and not partial order by list.name, part.seqno`,
  );
  const indexes = groups(indexed).map((index) => index.map((part) => part.name));
  return {
    name,
    columns,
    primaryKey,
    // A part that has no name is an expression.
    uniqueKeys: indexes.filter((names): names is string[] => !names.includes(null)),
    foreignKeys: await readForeignKeys(db, name),
  };
}

export async function readSqlite(db: Connection): Promise<Schema> {
  const relations = await rowsOf<Record<'name' | 'type' | 'definition', string>>(
    db,
    sql`select list.name, list.type, master.sql as definition
      from pragma_table_list list join sqlite_master master on master.name = list.name and master.type in ('table', 'view')
      where list.schema = 'main' and list.name not glob 'sqlite_*' order by list.name`,
  );
  const [tables, leftOut]: [SourceTable[], Note[]] = [[], []];
  for (const { name, type, definition } of relations) {
    try {
      if (SKIPPED[type]) leftOut.push([name, SKIPPED[type]]);
      else tables.push(await readTable(db, name, definition));
    } catch (error) {
      // One table may need a collation or a function that only its own app has.
      if (errorCodeOf(error) === 'STORAGE_UNAVAILABLE') throw error;
      leftOut.push([name, `SQLite cannot read it: ${messageOf(error)}`]);
    }
  }
  return { tables, leftOut, cascades: await readCascades(db) };
}
