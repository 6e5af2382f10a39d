// What SQLite's pragmas and stored definitions say of a table.
import { sql } from 'kysely';
import { messageOf } from '../../../core/base/error.js';
import type { ColumnInfo, Sql } from '../column.js';
import type { Connection, ConstraintColumns, TableName, TableTraits } from '../dialect.js';

export async function describe(db: Connection, { bare }: TableName): Promise<ColumnInfo[]> {
  type Row = Pick<ColumnInfo, 'name' | 'type' | 'default'> & Record<'required' | 'isRowid', number | bigint>;
  // The rowid is the one primary key that has no index. Any other may hold NULL, unless it is declared not to.
  const { rows } = await sql<Row>`
    select name, lower(type) as type, dflt_value as "default", "notnull" as required,
      pk and not exists (select 1 from pragma_index_list(${bare}) where origin = 'pk') as "isRowid"
    from pragma_table_xinfo(${bare})`.execute(db);
  return rows.map(({ required, isRowid, ...column }) => ({
    ...column,
    notNull: required > 0 || isRowid > 0,
    isIdentity: isRowid > 0,
  }));
}

/** The statement that created a table, a view or an index. */
async function definitionOf(db: Connection, name: string): Promise<string> {
  const { rows } = await sql<{ sql: string | null }>`
    select sql from (select * from sqlite_temp_master union all select * from sqlite_master)
    where name = ${name} collate nocase and type <> 'trigger'`.execute(db);
  return rows[0]?.sql ?? '';
}

export async function traits(db: Connection, { bare }: TableName, ids: readonly ColumnInfo[]): Promise<TableTraits> {
  const names = ids.map(({ name }) => name);
  const definition = await definitionOf(db, bare);
  const { rows: indexes } = await sql`
    select 1 from pragma_index_list(${bare}) list where "unique" and not partial
      and (select count(*) = ${names.length} and count(distinct name) filter (where name in (${sql.join(names)})) = count(*)
        from pragma_index_info(list.name))`.execute(db);
  // No pragma tells a column's collation, which may ignore a difference that the index sees.
  const isCollated = definition
    .split(',')
    .some((part) => /\bcollate\b/i.test(part) && names.some((name) => mentions(part, name)));
  const isView = /^create view/i.test(definition);
  return {
    hasUniqueId: ids.some(({ isIdentity }) => isIdentity) || (indexes.length > 0 && !isCollated),
    redirectsWrites: isView,
    acceptsOnConflict: !isView,
    replacesOnConflict: /(?<!null\s+)\bon\s+conflict\s+replace\b/i.test(definition),
    hasRowSecurity: false,
  };
}

/** Whether SQL text has the name as a whole word, outside its string literals. */
function mentions(text: string, name: string): boolean {
  const word = name.replace(/[^\p{L}\d_ ]/gu, '.');
  return new RegExp(`(?<![\\p{L}\\d_])${word}(?![\\p{L}\\d_])`, 'iu').test(text.replace(/'[^']*'/g, ''));
}

/** SQLite reports a CHECK by its name if it has one, and else by its expression. */
function checkExpression(definition: string, reported: string): string {
  const named = [...definition.matchAll(/\bconstraint\s+["`[]?([^"`\]]+?)["`\]]?\s+check\s*(?=\()/gi)];
  const found = named.find(([, name]) => name === reported);
  if (!found) return definition.includes(reported) ? reported : '';
  const rest = definition.slice(found.index + found[0].length);
  let depth = 0;
  const end = [...rest.matchAll(/'[^']*'|[()]/g)].find(([token]) => {
    depth += Number(token === '(') - Number(token === ')');
    return depth === 0;
  });
  return rest.slice(0, end?.index);
}

/** SQLite does not say which foreign key failed, so each written value is looked up in the table that it refers to. */
async function danglingColumns(db: Connection, table: TableName, written: ReadonlyMap<string, Sql>): Promise<string[]> {
  const { rows: keys } = await sql<Record<'from' | 'table' | 'to', string>>`
    select "from", "table", coalesce("to", (select name from pragma_table_info(list."table") where pk)) as "to"
    from pragma_foreign_key_list(${table.bare}) list group by id having count(*) = 1`.execute(db);
  const dangling: string[] = [];
  for (const { from, table: parent, to } of keys) {
    const value = written.get(from);
    const found = value && (await sql`select 1 from ${sql.id(parent)} where ${sql.id(to)} = ${value}`.execute(db));
    if (found?.rows.length === 0) dangling.push(from);
  }
  return dangling;
}

export async function brokenConstraint(
  db: Connection,
  table: TableName,
  error: unknown,
  written: ReadonlyMap<string, Sql>,
): Promise<ConstraintColumns> {
  const [, word, detail = ''] =
    /(UNIQUE|NOT NULL|CHECK|FOREIGN KEY) constraint failed(?:: (.*))?/s.exec(messageOf(error)) ?? [];
  if (!word) return { kind: 'other', columns: [] };
  if (word === 'FOREIGN KEY') return { kind: 'foreign-key', columns: await danglingColumns(db, table, written) };
  const names = (await describe(db, table)).map(({ name }) => name);
  const mentionedIn = (text: string) => names.filter((name) => mentions(text, name));
  if (word === 'CHECK')
    return { kind: 'check', columns: mentionedIn(checkExpression(await definitionOf(db, table.bare), detail)) };
  const index = /^index '(.*)'$/.exec(detail)?.[1];
  const listed = detail.toLowerCase().split(', ');
  const columns = index
    ? mentionedIn((await definitionOf(db, index)).replace(/^[^(]*|\bwhere\b.*/gis, ''))
    : names.filter((name) => listed.includes(`${table.bare}.${name}`.toLowerCase()));
  return { kind: word === 'UNIQUE' ? 'unique' : 'not-null', columns };
}
