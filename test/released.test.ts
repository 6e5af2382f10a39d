// What users stored with a release must open in every later one. test/released/<n>/ is never rewritten.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import { createRegistry } from 'relway';
import { sqlStorage } from 'relway/sql';
import { expect, onTestFinished, test } from 'vitest';
import { projectWith } from './databases/generated-app.js';
import { DATABASES, openDatabase } from './support/databases.js';
import { createProject } from './support/project.js';
import { EVERY_KIND, LINE, LINE_ID, NEWER_KINDS, NOTE, releasedRegistry } from './support/released.js';

const file = (name) => readFileSync(`test/released/${name}`);

async function restore(kind, name) {
  if (kind === 'sqlite') {
    const { root } = createProject({ 'copy.sqlite': file(`${name}.sqlite`) });
    return new Kysely({ dialect: new SqliteDialect({ database: new Database(join(root, 'copy.sqlite')) }) });
  }
  const { db, run, close } = await openDatabase(kind);
  onTestFinished(close);
  await run(String(file(`${name}.postgres.sql`)));
  return db;
}

test.each(DATABASES)('the tables of format 1 on %s open whole, and take more writes', async (kind) => {
  const notes = releasedRegistry(sqlStorage(await restore(kind, '1/notes'))).storage(NOTE);
  const [current, first] = await notes.listRevisions(1);
  expect([first, current]).toEqual([
    { ...EVERY_KIND, id: 1, rev: 1 },
    { ...EVERY_KIND, id: 1, rev: 2, title: 'Second' },
  ]);
  expect((await notes.save({ ...current, title: 'Third' }, { expected: current })).rev).toBe(3);
  expect((await notes.save({})).id).toBe(2);
});

test.each(DATABASES)('tables with a composite id and the newer kinds of value on %s open whole', async (kind) => {
  const lines = releasedRegistry(sqlStorage(await restore(kind, '2/lines'))).storage(LINE);
  const [current, first] = await lines.listRevisions(LINE_ID);
  expect([first, current]).toEqual([
    { ...NEWER_KINDS, rev: 1 },
    { ...NEWER_KINDS, rev: 2, price: '20.00' },
  ]);
  expect((await lines.save({ ...current, due: '2031-01-01' }, { expected: current })).rev).toBe(3);
});

test('a manifest of format 3 opens', () => {
  const manifest = JSON.parse(file('3/manifest.json'));
  const { url, match, links } = createRegistry({ manifest });
  expect(manifest.format).toBe(3);
  expect(match('/articles/hello').route.movedTo).toBe('/posts/{post}');
  expect(match('/posts/1/share').route.signed).toBe(true);
  expect(() => url('post', 'share', { entity: { id: 1 } })).toThrow('it is signed');
  expect(links('post', { entity: { id: 1 } }).slice(1)).toMatchObject([
    { href: '/posts/1', profile: 'https://example.com/post' },
    { href: '/posts/1/publish', method: 'POST', deprecation: '/notes/publish' },
  ]);
});

test('a manifest of format 2 opens', () => {
  const manifest = JSON.parse(file('2/manifest.json'));
  const { url, match, links } = createRegistry({ manifest });
  const id = LINE_ID.cart;
  const order = { _id: id, slug: 'tea', tenant: 'acme', status: 'held' };
  const onHost = { baseUrl: 'https://acme.example.com' };
  const hrefsOf = (type, entity) => links(type, { entity, ...onHost }).map(({ href }) => href);
  expect(manifest.format).toBe(2);
  expect(url('order', 'canonical', { entity: order, language: 'fr' })).toBe(
    `https://acme.example.com/fr/commandes/${id}/tea`,
  );
  expect(match(`https://acme.example.com/cancel/${id}`)).toMatchObject({
    route: { methods: ['POST'] },
    params: { tenant: 'acme' },
  });
  expect(hrefsOf('order', order).slice(2)).toEqual([
    `/cancel/${id}`,
    `/files/${id}.pdf`,
    `/files/${id}.csv`,
    `/lines?order=${id}`,
  ]);
  expect(hrefsOf('order', { ...order, status: 'sent' })).not.toContain(`/cancel/${id}`);
  expect(hrefsOf('line', { order: id, position: 2, parent: order })).toEqual(
    expect.arrayContaining([`/lines/${id}/2`, `/orders/${id}/tea`]),
  );
});

test('a manifest of format 1 opens', () => {
  const { url, match, links } = createRegistry({ manifest: String(file('1/manifest.json')) });
  expect(url('comment', 'edit-form', { entity: { cid: 2, node: 1 }, absolute: true })).toBe(
    'http://127.0.0.1:3000/node/1/comments/2/edit',
  );
  expect(match('/node/1/revisions/2').params).toEqual({ node: '1', node_revision: '2' });
  expect(links('node', { entity: { nid: 1, author: 2 } })).toContainEqual({ rel: 'author', href: '/user/2' });
});

test('a scaffold record of format 1 still tells an untouched file from an edited one', async () => {
  for (const [edit, outcome] of [
    ['', 'updated'],
    ['// mine', 'kept'],
  ]) {
    const { relway } = createProject({
      '.relway/scaffold.json': file('1/scaffold.json'),
      'src/entities/book.ts': file('1/book.ts.txt') + edit,
    });
    expect((await relway('generate', 'entity', 'Book', '--path', '/moved')).out).toMatch(
      new RegExp(`^${outcome} +src/entities/book.ts`),
    );
  }
});

test('a project that "generate entities" wrote compiles, keeps its build, and serves its database', async () => {
  const names = readdirSync('test/released/2/generated', { recursive: true }).filter((name) => name.endsWith('.txt'));
  const files = Object.fromEntries(names.map((name) => [name.slice(0, -'.txt'.length), file(`2/generated/${name}`)]));
  const { relway, serve, sqlite, tsc } = projectWith('better-sqlite3', files);
  sqlite(String(files['schema.sql']));
  expect(await tsc('--noEmit')).toMatchObject({ status: 0, out: '' });
  expect(await relway('build', '--check')).toMatchObject({ status: 0, err: '' });
  const { get, rowsAt, send } = await serve('write');
  const book = await get('/books/1');
  expect(book).toMatchObject({ title: 'Links', price: '19.90', published: '2030-02-28' });
  const author = await get(book._links.author.href);
  expect([author.name, 'passwordHash' in author]).toEqual(['First', false]);
  expect((await send('POST /chapters', { body: { bookId: 1, position: 2, heading: 'Routes' } })).status).toBe(201);
  expect((await rowsAt(book._links['app:chapters'].href)).map(({ heading }) => heading)).toEqual([
    'Templates',
    'Routes',
  ]);
});
