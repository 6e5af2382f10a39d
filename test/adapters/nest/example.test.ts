import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { startExample } from '../../support/process.js';
import { hrefs } from './app.js';

test('the example has links that follow permissions on entities, relations and pages', async () => {
  const { origin, output, kill } = await startExample('examples/nest/main.ts', {
    TSX_TSCONFIG_PATH: 'examples/nest/tsconfig.json',
  });
  onTestFinished(kill);
  const call = clientOf(origin);
  const as = (name) => ({ headers: { authorization: `Bearer ${name}-token` } });
  expect(output).not.toContain('No route serves');

  const first = await call('/api/v1/posts', as('editor'));
  const second = await call(first.body._links.next.href, as('editor'));
  const posts = [...first.body.items, ...second.body.items];
  expect(posts.map((it) => hrefs(it).publish)).toEqual(['/api/v1/posts/1/publish', undefined, undefined]);
  expect(second.body._links.next).toBeUndefined();
  expect(first.text).not.toContain('token');
  expect((await call(hrefs(posts[2].author).self)).body.name).toBe('guest');

  const created = await call('POST /api/v1/posts', { ...as('guest'), body: { title: 'More' } });
  expect(created.headers.location).toBe('/api/v1/posts/4');
  expect(hrefs((await call(created.headers.location)).body)).not.toHaveProperty('publish');
  const publish = async (name) => (await call(`POST ${hrefs(created.body).publish}`, as(name))).status;
  expect([await publish('editor'), await publish('guest'), await publish('guest')]).toEqual([403, 200, 409]);

  const editForm = async (name) => {
    const { headers } = as(name);
    return (await call('/api/v1/posts/4/edit', { headers: { ...headers, accept: 'text/html' } })).status;
  };
  expect([await editForm('editor'), await editForm('guest')]).toEqual([403, 200]);
});

test('the code in the guide is from the example', () => {
  const textOf = (path) => readFileSync(path, 'utf8').replace(/^ +/gm, '');
  const source = readdirSync('examples/nest')
    .map((name) => textOf(`examples/nest/${name}`))
    .join('');
  const snippets = [...textOf('docs/nest.md').matchAll(/^```typescript\n(.*?)^```/gms)].map(([, code]) => code);
  expect(snippets).not.toEqual([]);
  expect(snippets.filter((code) => !source.includes(code))).toEqual([]);
});
