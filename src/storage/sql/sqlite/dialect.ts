import { sql } from 'kysely';
import { messageOf } from '../../../core/base/error.js';
import { FLOAT_DIGITS } from '../../../core/field/decimal.js';
import type { KindName } from '../../../core/field/kind.js';
import { caselessGlob } from '../../ignore-case.js';
import { type ColumnSource, idParameters } from '../column.js';
import type { Connection, Dialect, TableName } from '../dialect.js';
import { GENERATED_FAULT } from '../failure.js';
import { holdsJson } from '../text-forms.js';
import { runTransaction } from '../transaction.js';
import { brokenConstraint, describe, traits } from './catalog.js';
import { mappingOf } from './mappings.js';
import { selectValueFor } from './select-value.js';
import { ISO_DATE_TYPE, ISO_TIME_TYPE } from './times.js';

const NEW_COLUMN_TYPES: Record<KindName, string> = {
  string: 'text',
  text: 'text',
  date: ISO_DATE_TYPE,
  decimal: 'text',
  binary: 'blob',
  integer: 'integer',
  number: 'real',
  boolean: 'integer',
  datetime: ISO_TIME_TYPE,
  json: 'text',
};

/** A column declared BLOB may well hold text alone, so its rows decide. */
async function holdsBytes(db: Connection, table: TableName, { field, ref, type }: ColumnSource): Promise<boolean> {
  if (!/blob|binary/.test(type) || (field.kind === 'binary' && !field.many)) return false;
  const isJson = holdsJson(field) ? sql`json_valid(cast(${ref} as text))` : sql`0`;
  const query = sql`select 1 from ${sql.raw(table.sql)} where typeof(${ref}) = 'blob' and not ${isJson} limit 1`;
  return (await query.execute(db)).rows.length > 0;
}

export const sqlite: Dialect = {
  describe,
  traits,
  brokenConstraint,
  async valueFault(_db, table, { name, type }, _value, error) {
    const message = messageOf(error);
    if (message.endsWith(`generated column "${name}"`)) return GENERATED_FAULT;
    return message.toLowerCase().endsWith(` column ${table.bare}.${name}`.toLowerCase())
      ? `is not a valid ${type}`
      : undefined;
  },
  mapping: async (column, db, table) =>
    (await holdsBytes(db, table, column)) ? undefined : mappingOf(column, await selectValueFor(db)),
  // As bytes if the database is UTF-8, since libsql ends the process on malformed text.
  asText: (ref) => sql`iif(cast('a' as blob) = x'61', cast(cast(${ref} as text) as blob), cast(${ref} as text))`,
  typeOf({ many, kind, valueKind: { precision = Infinity } }, inNewTable) {
    // A float holds such a decimal exactly, and an index on it serves ranges.
    if (!many && precision <= FLOAT_DIGITS) return 'real';
    const type = many ? 'text' : NEW_COLUMN_TYPES[kind];
    // A table that exists may be STRICT, and then takes only SQLite's own type names.
    return [ISO_TIME_TYPE, ISO_DATE_TYPE].includes(type) && !inNewTable ? 'text' : type;
  },
  // Without autoincrement, a new entity could get the id, and so the URL, of a deleted one.
  generatedId: 'integer primary key autoincrement',
  // Kysely's own transaction is deferred: if another process writes between our read and our write, it fails at once.
  transaction: (db, work) =>
    db
      .connection()
      .execute((connection) => runTransaction(connection, 'begin immediate', 'commit', ['rollback'], work)),
  lock: sql``,
  lockSchema: async () => {},
  reserveId: async () => true,
  includesText({ ref }, sought, atStart) {
    return sql`cast(${ref} as text) glob ${caselessGlob(sought, atStart)}`;
  },
  isAmong(column, ids) {
    const items = idParameters(column, ids).map((it) => (typeof it === 'bigint' ? String(it) : JSON.stringify(it)));
    return sql`${column.ref} in (select value from json_each(${`[${items.join()}]`}))`;
  },
};
