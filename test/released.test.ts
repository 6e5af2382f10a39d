// What users stored with a release must open in every later one. test/released/<n>/ is never rewritten.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import { createRegistry } from 'relway';
import { sqlStorage } from 'relway/sql';
import { expect, onTestFinished, test } from 'vitest';
import { DATABASES, openDatabase } from './support/databases.js';
import { createProject } from './support/project.js';
import { EVERY_KIND, NOTE, releasedRegistry } from './support/released.js';

const file = (name) => readFileSync(`test/released/1/${name}`);

async function restore(kind) {
  if (kind === 'sqlite') {
    const { root } = createProject({ 'copy.sqlite': file('notes.sqlite') });
    return new Kysely({ dialect: new SqliteDialect({ database: new Database(join(root, 'copy.sqlite')) }) });
  }
  const { db, run, close } = await openDatabase(kind);
  onTestFinished(close);
  await run(String(file('notes.postgres.sql')));
  return db;
}

test.each(DATABASES)('the tables of format 1 on %s open whole, and take more writes', async (kind) => {
  const notes = releasedRegistry(sqlStorage(await restore(kind))).storage(NOTE);
  const [current, first] = await notes.listRevisions(1);
  expect([first, current]).toEqual([
    { ...EVERY_KIND, id: 1, rev: 1 },
    { ...EVERY_KIND, id: 1, rev: 2, title: 'Second' },
  ]);
  expect((await notes.save({ ...current, title: 'Third' }, { expected: current })).rev).toBe(3);
  expect((await notes.save({})).id).toBe(2);
});

test('a manifest of format 1 opens', () => {
  const { url, match, links } = createRegistry({ manifest: String(file('manifest.json')) });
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
      '.relway/scaffold.json': file('scaffold.json'),
      'src/entities/book.ts': file('book.ts.txt') + edit,
    });
    expect((await relway('generate', 'entity', 'Book', '--path', '/moved')).out).toMatch(
      new RegExp(`^${outcome} +src/entities/book.ts`),
    );
  }
});
