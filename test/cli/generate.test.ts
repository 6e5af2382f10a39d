import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { projectWith } from '../databases/generated-app.js';
import { hasPostgres, postgresSchema } from '../support/databases.js';
import { createProject } from '../support/project.js';

const BOOKS = "create table books (id integer primary key, title text); insert into books values (1, 'Emma');";
const BOOK = 'src/entities/book.ts';

test.each(['module', 'commonjs'])('in a %s project, the server serves only what RELWAY_ALLOW says', async (type) => {
  const { sqlite, generate, serve, tsc } = projectWith('libsql', { 'package.json': JSON.stringify({ type }) });
  sqlite(BOOKS);
  await generate();
  expect(await tsc('--experimentalDecorators')).toMatchObject({ status: 0, out: '' });
  const statuses = async ({ send }) => [
    (await send('/books')).status,
    (await send('POST /books', { body: {} })).status,
  ];
  const reader = await serve('read');
  const closed = await serve();
  expect(await statuses(closed)).toEqual([403, 403]);
  expect([closed, reader].map(({ log }) => log().includes('RELWAY_ALLOW is not set'))).toEqual([true, false]);
  expect(await statuses(reader)).toEqual([200, 403]);
  const foreign = await new Promise((done) => get(`${reader.origin}/books`, { headers: { host: 'site.test' } }, done));
  expect(foreign.resume().statusCode).toBe(421);
  await expect(serve('yes')).rejects.toThrow('RELWAY_ALLOW must be');
});

test('a second run changes nothing, and a later one keeps edited files and tells of dropped tables', async () => {
  const { sqlite, generate, read, write } = projectWith('libsql');
  sqlite(`${BOOKS} create table shelves (id integer primary key); create table old (id integer primary key)`);
  await generate();
  const again = await generate();
  expect([...new Set(again.out.split('\n\n')[0].match(/^\w+/gm)), again.err]).toEqual(['unchanged', '']);

  write(BOOK, `${read(BOOK)}// Mine\n`);
  sqlite('alter table books add isbn text; alter table shelves add room text; drop table old');
  const { out, err } = await generate();
  expect(out).toMatch(/kept +src\/entities\/book.ts\nupdated +src\/entities\/shelf.ts/);
  expect(read(BOOK)).toMatch(/Mine/);
  expect(err).toMatch(/old.ts is for a table that this run did not find/);
});

test('a kept class is compared with its table', async () => {
  const { sqlite, generate, read, write } = projectWith('libsql');
  sqlite(`create table books (id integer primary key, title text, page_count integer, "it's" text, note text)`);
  await generate();
  write(BOOK, read(BOOK).replace(/ +@Field.*\n +note.*/, '// @Field() lost'));
  expect((await generate()).err).not.toContain('column');

  sqlite('alter table books rename page_count to pages; alter table books drop title; alter table books drop note');
  expect((await generate()).err.match(/book.ts: .*? column "\w+"/g)).toEqual([
    'book.ts: its field "title" reads the column "title"',
    'book.ts: its field "pageCount" reads the column "page_count"',
    'book.ts: it has no field for the column "pages"',
  ]);
});

test.each(['libsql', 'better-sqlite3'])('%s leaves the file and its folder as they were', async (driver) => {
  const { root, sqlite, generate, read } = projectWith(driver, { 'notes.txt': 'This is not a database.' });
  const state = () => [
    readdirSync(root).filter((name) => name.includes('sqlite')),
    readFileSync(join(root, 'app.sqlite'), 'hex'),
  ];
  for (const statement of [BOOKS, 'pragma journal_mode = wal']) {
    sqlite(statement);
    const before = state();
    expect((await generate()).status).toBe(0);
    expect(await generate('wrong.sqlite')).toMatchObject({
      status: 2,
      err: expect.stringContaining('There is no file'),
    });
    expect(state()).toEqual(before);
  }
  expect(await generate('notes.txt')).toMatchObject({ status: 2, err: expect.stringContaining('not a database') });

  const writer = new Database(join(root, 'app.sqlite')).exec('alter table books add isbn text');
  await generate();
  writer.close();
  expect(read(BOOK)).toContain('isbn');
});

test('a project with no driver is told what to install', async () => {
  const { relway } = createProject({ 'app.sqlite': '' });
  expect((await relway('generate', 'entities', '--from', 'app.sqlite')).err).toContain('npm install kysely libsql');
  expect((await relway('generate', 'entities', '--from', 'postgres://127.0.0.1/a')).err).toContain(
    'npm install kysely pg',
  );
});

test.skipIf(!hasPostgres)('no password gets into a file or a message', async () => {
  const { url, pool, drop } = await postgresSchema();
  onTestFinished(drop);
  await pool.query(BOOKS);
  const { generate, read } = projectWith('pg');
  const given = new URL(url);
  given.password ||= 'hunter2';
  given.searchParams.set('password', decodeURIComponent(given.password));
  const { host, password } = given;
  const texts = [
    given.href,
    given.href.replace(`${host}${given.pathname}`, `${host}/relway_absent`),
    `postgres://me:1/${password}@${host}/a`,
    `mysql://me:${password}@${host}/a`,
    `dbname=a password=${password}`,
  ];
  const results = [];
  for (const text of texts) results.push(await generate(text));
  expect(results.map(({ status }) => status)).toEqual([0, 2, 2, 2, 2]);
  expect(read('src/database.ts')).toContain(host);
  expect(JSON.stringify(results) + read('src/database.ts')).not.toMatch(/hunter2|password=|:\/\/[a-z]+:[^@\s]+@/);
});

test('a column that holds a secret key is hidden, and one that sorts, finds or refers is not', async () => {
  const secret = `hmac_key hmacKey AESKEY hmac_sha256_key aes256_key master_key ssh_key privkey webhook_key stripe_key
    openai_key_2 deploy_key_pem client_key psk mfa_seed seed_phrase connection_string`.split(/\s+/);
  const plain = `sort_key sortKey2 foreign_key partition_key cache_key s3_key idempotency_key public_key ssh_public_key
    key monkey keyboard keywords key_name hmac_key_id random_seed`.split(/\s+/);
  const { sqlite, generate } = projectWith('libsql');
  sqlite(`
    create table teams (team_key text primary key);
    create table hooks (id integer primary key, owner_key text references teams, hook_key text unique,
      customer_key integer, activation_key text unique, ${[...secret, ...plain].map((name) => `${name} text`)});`);
  const { out } = await generate();
  const hidden = [...out.matchAll(/(\w+) +It looks like a secret/g)].map(([, name]) => name);
  expect(hidden).toEqual(['activation_key', ...secret]);
  expect(out).not.toContain('Left out');
});
