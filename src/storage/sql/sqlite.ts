import { sql } from 'kysely';
import { type Column, type Dialect, holdsJson, toJson, toJsonText } from './dialect.js';

const TYPES: Record<string, string> = { integer: 'integer', number: 'real', boolean: 'integer' };
/** Marks a column that holds what `toISOString` writes. Such text sorts as it is, so an index on it is used. */
const OUR_TIME = 'iso8601_text';

/** Drivers bind only text, numbers and null, and bind every number as a float. */
function bindable(value: unknown, isInteger: boolean): unknown {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'boolean' || (isInteger && typeof value === 'number') ? BigInt(value) : value;
}

export const sqlite: Dialect = {
  async describe(db, table) {
    const { rows } = await sql<{ name: string; type: string; required: number | bigint }>`
      select name, lower(type) as type, "notnull" or pk as required from pragma_table_xinfo(${table.bare})`.execute(db);
    return rows.map(({ name, type, required }) => ({ name, type, notNull: Number(required) === 1 }));
  },
  async examine(db, table, column) {
    const { field, ref, type } = column;
    if (field.kind !== 'datetime' || field.many || type === OUR_TIME) return column;
    const { rows } = await sql<{ format: Column['timeFormat'] | null }>`
      select case when typeof(${ref}) = 'integer' then 'milliseconds' when substr(${ref}, 11, 1) = ' ' then 'spaced' end
      as format from ${sql.raw(table.sql)} where ${ref} is not null limit 1`.execute(db);
    const timeFormat = type.includes('int') ? 'milliseconds' : (rows[0]?.format ?? undefined);
    // Text that is no time sorts as null.
    return { ...column, timeFormat, notNull: false };
  },
  typeOf(field, inNewTable) {
    if (holdsJson(field)) return 'text';
    // A table that exists may be STRICT, and then takes only SQLite's own names.
    return field.kind === 'datetime' && inNewTable ? OUR_TIME : (TYPES[field.kind] ?? 'text');
  },
  // Without it, a new entity could get the id, and so the URL, of a deleted one.
  generatedId: 'integer primary key autoincrement',
  // Kysely's own transaction is deferred: if another process writes between our read and our write, it fails at once.
  write: (db, work) =>
    db.connection().execute(async (connection) => {
      await sql`begin immediate`.execute(connection);
      try {
        const result = await work(connection);
        await sql`commit`.execute(connection);
        return result;
      } catch (error) {
        // Some errors have ended the transaction already.
        await sql`rollback`.execute(connection).catch(() => {});
        throw error;
      }
    }),
  lock: sql``,
  lockSchema: async () => {},
  reserveId: async () => true,

  select(column) {
    const { field, ref, type } = column;
    // The driver would round an integer past 2^53, also where a field takes it for text.
    const isExact =
      field.kind === 'integer' || field.kind === 'json' || (field.kind === 'string' && type.includes('int'));
    return isExact || field.many ? sql`cast(${ref} as text)` : this.comparable(column);
  },
  // SQLite has no type for times. A table that others fill may hold any of its formats, or milliseconds since 1970.
  comparable: ({ field, ref, type }) =>
    field.kind === 'datetime' && type !== OUR_TIME
      ? sql`case typeof(${ref}) when 'integer' then strftime('%Y-%m-%dT%H:%M:%fZ', ${ref} / 1000.0, 'unixepoch')
          else strftime('%Y-%m-%dT%H:%M:%fZ', ${ref}) end`
      : ref,
  bind({ field, timeFormat }, value) {
    if (value !== null && holdsJson(field)) return sql`${toJsonText(field, value)}`;
    if (value instanceof Date && timeFormat === 'milliseconds') return sql`${BigInt(value.getTime())}`;
    if (value instanceof Date && timeFormat) return sql`${value.toISOString().replace('T', ' ').slice(0, -1)}`;
    return sql`${bindable(value, field.kind === 'integer')}`;
  },
  isAmong: ({ ref }, values) => sql`${ref} in (select value from json_each(${toJson(values)}))`,
  equals(column, value) {
    if (column.field.implied) return sql`cast(${column.ref} as text) = ${toJsonText(column.field, value)}`;
    if (holdsJson(column.field)) return sql`json(${column.ref}) = json(${toJson(value)})`;
    return sql`${this.comparable(column)} = ${this.operand(column, value)}`;
  },
  operand: ({ field }, value) => sql`${bindable(value, field.kind === 'integer')}`,
  contains: ({ ref }, item) =>
    sql`exists (select 1 from json_each(${ref}) where value = json_extract(${toJson(item)}, '$'))`,
};
