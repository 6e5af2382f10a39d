import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import Database from 'libsql';
import pg from 'pg';

/** PostgreSQL if DATABASE_URL is set, else the SQLite file DATABASE_FILE. */
export function openDatabase({ DATABASE_URL, DATABASE_FILE = 'site.sqlite' } = process.env): Kysely<unknown> {
  if (DATABASE_URL) {
    const pool = new pg.Pool({ connectionString: DATABASE_URL, connectionTimeoutMillis: 5000 });
    // Without both listeners, a lost connection ends the process. The query that was running still fails, with a 503.
    pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
    return new Kysely({ dialect: new PostgresDialect({ pool }) });
  }
  const open = async () => {
    const database = new Database(DATABASE_FILE);
    database.exec('pragma busy_timeout = 5000; pragma journal_mode = wal; pragma synchronous = full');
    // In libsql 0.5, a statement that gave up on a lock stays active, and later commits fail. With exec, none does.
    function prepare(text: string) {
      const statement = database.prepare(text);
      if (text === 'begin immediate')
        statement.run = () => {
          database.exec(text);
          return { changes: 0, lastInsertRowid: 0 };
        };
      return statement;
    }
    return { prepare, close: () => database.close() };
  };
  return new Kysely({ dialect: new SqliteDialect({ database: open }) });
}
