import { randomUUID } from 'node:crypto';
import BetterSqlite from 'better-sqlite3';
import { Kysely, PostgresDialect, SqliteDialect, sql } from 'kysely';
import Database from 'libsql';
import pg from 'pg';
import { sqlStorage } from 'relway/sql';
import { onTestFinished } from 'vitest';
import { registryOf } from './registry.js';

const { DATABASE_URL, REQUIRE_ALL_TESTS } = process.env;
if (!DATABASE_URL && REQUIRE_ALL_TESTS) throw new Error('REQUIRE_ALL_TESTS is set, but DATABASE_URL is not.');

export const hasPostgres = Boolean(DATABASE_URL);
export const DATABASES = hasPostgres ? ['sqlite', 'postgres'] : ['sqlite'];

/** The same, with SQLite on each driver that the docs name. */
export const DRIVERS = [...DATABASES, 'better-sqlite3'];

/** An empty schema of its own in the database of DATABASE_URL, and a URL that leads there. */
export async function postgresSchema() {
  const name = `relway_test_${randomUUID().replaceAll('-', '')}`;
  const url = new URL(DATABASE_URL);
  url.searchParams.set('options', `-c search_path=${name}`);
  const pool = new pg.Pool({ connectionString: url.href });
  await pool.query(`create schema ${name}`);
  const drop = async () => {
    await pool.query(`drop schema ${name} cascade`);
    await pool.end();
  };
  return { url: url.href, name, pool, drop };
}

/** An empty database. `queries` collects the statements that it runs. */
export async function openDatabase(kind, plugins = [], file = ':memory:') {
  const Driver = kind === 'better-sqlite3' ? BetterSqlite : Database;
  const queries = [];
  const schema = kind === 'postgres' ? await postgresSchema() : undefined;
  const dialect = schema ? new PostgresDialect(schema) : new SqliteDialect({ database: new Driver(file) });
  const db = new Kysely({ dialect, plugins, log: ({ query }) => queries.push(query.sql) });
  const run = async (text) => (await sql.raw(text).execute(db.withoutPlugins())).rows;
  return { db, queries, run, close: () => schema?.drop() ?? db.destroy() };
}

/** A database for one test, after `statements`. `posts` gives the storage of a type "post" on it. */
export async function databaseWith(kind, ...statements) {
  const database = await openDatabase(kind);
  onTestFinished(database.close);
  for (const statement of statements) await database.run(statement);
  const posts = (type, options, db = database.db) => postsOn(db, type, options);
  return { ...database, posts };
}

/** The SQL storage of a type "post", whose id is an integer unless `type` says otherwise. */
export const postsOn = (db, type = {}, options = {}) =>
  registryOf({ post: { idType: 'integer', ...type, handlers: { storage: sqlStorage(db, options) } } }).storage('post');

/** The ids of a sorted list, read one to a page. Each page starts at values that went through JSON, as a cursor's do. */
export async function pagedIds(storage, field, descending = false) {
  const seen = [];
  while (seen.length < 20) {
    const after = seen.length > 0 ? JSON.parse(JSON.stringify(seen.at(-1))) : undefined;
    const [next] = await storage.list({ sort: [{ field, descending }], limit: 1, after });
    if (!next) break;
    seen.push(next);
  }
  return seen.map(({ id }) => id);
}
