import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { accountsOf, expectTrueLinks } from '../../examples/audit.js';
import { clientOf } from '../../support/client.js';
import { startExample } from '../../support/process.js';
import { hrefs } from './app.js';

let example;
beforeAll(async () => {
  example = await startExample('examples/nest/main.ts', { TSX_TSCONFIG_PATH: 'examples/nest/tsconfig.json' });
}, 60_000);
afterAll(() => example?.kill());

const call = (line, name, body) => clientOf(example.origin)(line, { as: name && `${name}-token`, body });
const buttons = ({ _links }) =>
  Object.keys(_links)
    .filter((rel) => _links[rel].method)
    .sort()
    .join();

test("the example's links are true for each role", async () => {
  const accounts = accountsOf('editor-token', 'writer-token', 'reader-token');
  await expectTrueLinks({ baseUrl: example.origin, start: '/api/v1/posts', accounts });
});

test('each account of the example has its own buttons, on the list and on its posts', async () => {
  const seen = async (name) => {
    const { body } = await call('/api/v1/posts', name);
    return [body, ...body.items.slice(0, 2)].map(buttons);
  };
  expect(await seen('editor')).toEqual(['app:create', 'app:delete,app:publish,edit', 'app:delete,edit']);
  expect(await seen('writer')).toEqual(['app:create', 'edit', '']);
  expect([await seen('reader'), await seen()].flat()).toEqual(Array(6).fill(''));
  expect(example.output).not.toMatch(/WARN|ERROR|RELWAY_/);
});

test('its pages lead to every post, and a post to its author', async () => {
  const pages = [(await call('/api/v1/posts')).body];
  while (pages.at(-1)._links.next) pages.push((await call(pages.at(-1)._links.next.href)).body);
  expect(pages.map(({ items }) => items.length)).toEqual([5, 5, 2]);
  expect(JSON.stringify(pages)).not.toContain('token');
  expect((await call(hrefs(pages[0].items[0]).author)).body.name).toBe('writer');
  for (const query of ['page=0', 'page=x', 'size=51']) expect((await call(`/api/v1/posts?${query}`)).status).toBe(400);
});

test('a write succeeds for those who are offered its link, and for nobody else', async () => {
  const created = await call('POST /api/v1/posts', 'editor', { title: 'More' });
  expect(created.headers.location).toBe('/api/v1/posts/13');
  const statuses = [];
  for (const rel of ['edit', 'app:publish', 'app:delete']) {
    const { method, href } = created.body._links[rel];
    const body = rel === 'edit' ? { title: 'Less' } : undefined;
    for (const name of [undefined, 'reader', 'writer', 'editor', 'editor'])
      statuses.push((await call(`${method} ${href}`, name, body)).status);
  }
  expect(statuses).toEqual([401, 403, 403, 200, 200, 401, 403, 403, 200, 409, 401, 403, 403, 204, 404]);
  expect((await call('PATCH /api/v1/posts/1', 'writer', { title: 'Mine' })).body.title).toBe('Mine');
});

test('its Swagger document has the rels that a post is sent with', async () => {
  const { schemas } = (await call('/docs-json')).body.components;
  const { _links } = schemas.Post.properties;
  const { properties } = _links.$ref ? schemas[_links.$ref.split('/').pop()] : _links;
  const sent = Object.keys((await call('/api/v1/posts/1', 'editor')).body._links);
  expect(Object.keys(properties).sort()).toEqual(sent.sort());
});

test('the command line sees its links, with no database', async () => {
  const args = ['dist/cli/main.js', 'routes', '--json', '--config', 'examples/nest/relway.config.ts'];
  const env = { ...process.env, DATABASE_URL: 'postgres://%' };
  const { stdout } = await promisify(execFile)(process.execPath, args, { env });
  expect(JSON.stringify(JSON.parse(stdout))).toContain('/api/v1/posts/{id}/publish');
});

test('the code in the guide is from the example', () => {
  const textOf = (path) => readFileSync(path, 'utf8').replace(/^ +/gm, '');
  const source = readdirSync('examples/nest')
    .map((name) => textOf(`examples/nest/${name}`))
    .join('');
  const snippets = [...textOf('docs/guide/nest.md').matchAll(/^```typescript\n(.*?)^```/gms)].map(([, code]) => code);
  expect(snippets).not.toEqual([]);
  expect(snippets.filter((code) => !source.includes(code))).toEqual([]);
});
