import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { startExample } from '../support/process.js';
import { openSite } from '../support/site.js';
import { accountsOf, expectTrueLinks } from './audit.js';

async function start(script, env) {
  const { origin, output, kill } = await startExample(script, env);
  onTestFinished(kill);
  return { origin, output, call: clientOf(origin) };
}

test('the site example prints its routes and serves /node/1 with its links', async () => {
  const { output, call } = await start('examples/site/main.ts', { DATABASE_FILE: ':memory:' });
  const { headers, body } = await call('/node/1', { headers: { accept: 'application/hal+json' } });
  expect(output).toMatch(/entity\.node\.edit_form +GET,POST +\/node\/\{node\}\/edit/);
  expect(headers.link).toMatch(/^<\/node\/1>; rel="canonical", /);
  expect(body._links.self).toEqual({ href: '/node/1' });
});

test("the site's links are true for each role", async () => {
  const { handler } = await openSite();
  await expectTrueLinks({
    baseUrl: 'http://site.test',
    accounts: accountsOf('author', 'admin'),
    fetch: (url, init) => handler.fetch(new Request(url, init)),
  });
});

test('the TypeORM example pages, writes and keeps its other columns to itself', async () => {
  const { origin, call } = await start('examples/typeorm/main.ts', {
    TSX_TSCONFIG_PATH: 'examples/typeorm/tsconfig.json',
  });
  await expectTrueLinks({ baseUrl: origin });
  expect((await call('POST /books', { body: { title: 'Kim', year: 1897, author: 1 } })).headers.location).toBe(
    '/books/3',
  );
  const first = (await call('/books?sort=-year&limit=1')).body;
  const second = (await call(first._links.next.href)).body;
  expect([first, second].map(({ _embedded }) => _embedded.item[0].title)).toEqual(['Kim', 'Dracula']);
  expect((await call('/books?author=2')).body._embedded.item).toMatchObject([{ title: 'Dracula' }]);
  const { headers, text, body } = await call('/books/1');
  expect(text).not.toContain('cost');
  expect((await call(body._links.author.href)).body).toMatchObject({ name: 'George Eliot', books: [1, 3] });
  const patch = () => call('PATCH /books/1', { body: { year: 1872 }, headers: { 'if-match': headers.etag } });
  expect([(await patch()).status, (await patch()).status, (await call('DELETE /books/1')).status]).toEqual([
    200, 412, 204,
  ]);
});

test('the TypeORM guide quotes its example', () => {
  const textOf = (path) => readFileSync(path, 'utf8');
  const source = textOf('examples/typeorm/entities.ts') + textOf('examples/typeorm/main.ts');
  const snippets = [...textOf('docs/built-in/typeorm.md').matchAll(/^```typescript\n(.*?)^```/gms)].map(
    ([, code]) => code,
  );
  expect(snippets.map((code) => source.includes(code))).toEqual([true, true]);
});
