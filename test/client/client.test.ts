import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { createRegistry, defineEntityType, MemoryStorage, pageLinks, present } from 'relway';
import { can, createClient, href, ResponseError } from 'relway/client';
import { createHandler } from 'relway/http';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../support/listen.js';

/** Serves `[status, headers, body]` by path, and records each request. */
async function server(answers) {
  const requests = [];
  const { origin, close } = await listen(async (request, response) => {
    const { method, url, headers } = request;
    requests.push({ method, url, headers, body: Buffer.concat(await request.toArray()).toString() });
    const [status, own, body] = answers[url] ?? [404, {}, {}];
    if (status)
      response
        .writeHead(status, { 'content-type': 'application/json', ...own })
        .end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  onTestFinished(close);
  return { origin, requests, api: createClient({ baseUrl: origin, headers: async () => ({ 'x-key': 'secret' }) }) };
}

const post = {
  _links: {
    self: { href: '/posts/7' },
    'app:publish': { href: '/posts/7/publish', method: 'POST' },
    'app:tag': [{ href: '/tags/a' }, { href: '/tags/b' }],
    search: { href: '/in/{folder}{?q,tags*}', templated: true },
    curies: [{ name: 'app', href: '/rels/{rel}', templated: true }],
  },
};

test('a rel is found with or without its prefix', () => {
  const rels = ['publish', 'app:publish', 'x:publish', 'delete', 'curies', 'constructor'];
  expect(rels.map((rel) => can(post, rel))).toEqual([true, true, false, false, false, false]);
  expect([can(undefined, 'self'), can({}, 'self'), href(post, 'tag')]).toEqual([false, false, '/tags/a']);
  expect(() => href(post, 'delete')).toThrow(/no link "delete". It has: self, app:publish/);
  expect(() => can({ _links: { 'a:go': { href: '/a' }, 'b:go': { href: '/b' } } }, 'go')).toThrow(/Write a:go or b:go/);
});

test('a template is filled, and never into the URL of something else', () => {
  expect(href(post, 'search', { folder: 'a/b', q: 'x&y', tags: [1, 2] })).toBe('/in/a%2Fb?q=x%26y&tags=1&tags=2');
  for (const folder of [undefined, '', '..'])
    expect(() => href(post, 'search', { folder })).toThrow(/needs a value for "folder"/);
  expect(() => href(post, 'self', { page: 2 })).toThrow(/no place for "page"/);
  expect(() => href({ _links: { go: { href: ' java\nscript:x' } } }, 'go')).toThrow(/is a script/);
});

test("submit sends JSON with the link's method, and says so if there is none", async () => {
  const { api, requests } = await server({ '/posts/7/publish': [204, {}, ''] });
  expect([await api.submit(post, 'publish', { at: 'noon' }), await api.submit(post, 'publish')]).toEqual([
    undefined,
    undefined,
  ]);
  expect(requests.map(({ method, headers, body }) => [method, headers['content-type'], body])).toEqual([
    ['POST', 'application/json', '{"at":"noon"}'],
    ['POST', undefined, ''],
  ]);
  await expect(api.submit(post, 'self')).rejects.toThrow(/has no method.*showMethods/);
});

test('a failure has its status and its problem, and a body that is no JSON is text', async () => {
  const { api } = await server({
    '/problem': [409, { 'content-type': 'application/problem+json' }, { detail: 'Too late.' }],
    '/proxy': [502, {}, '<html>'],
    '/text': [200, { 'content-type': 'text/plain' }, '{hello'],
    '/broken': [200, {}, '{hello'],
  });
  const error = await api.get('/problem').catch((it) => it);
  expect([error instanceof ResponseError, error.status, error.problem]).toEqual([true, 409, { detail: 'Too late.' }]);
  await expect(api.get('/proxy')).rejects.toMatchObject({ status: 502, problem: undefined, body: '<html>' });
  expect(await api.get('/text')).toBe('{hello');
  await expect(api.get('/broken')).rejects.toThrow(/broken JSON/);
});

test('pages follows next in the body or the header, and stops at a loop', async () => {
  const { api } = await server({
    '/list': [200, { link: '</x>; title="a, <b>; rel=next"; rel=help, </list?p=2>; rel="last next"' }, [1]],
    '/list?p=2': [200, {}, { items: [2], _links: { next: { href: '?p=3' } } }],
    '/list?p=3': [200, { link: '</list>; rel=next, </add>; rel="https://example.com/rels/create"' }, [3]],
  });
  const pages = [];
  for await (const page of api.pages('/list')) pages.push(page);
  expect([pages.flatMap((it) => it.items ?? it), href(pages[2], 'create')]).toEqual([[1, 2, 3], '/add']);
});

test("headers stay on the base's origin, by link and by redirect, and links stay on their own", async () => {
  const other = await server({ '/a': [200, {}, { inner: { _links: { up: { href: '/b' } } } }], '/b': [200, {}, {}] });
  const { api, requests } = await server({ '/moved': [307, { location: `${other.origin}/b` }, ''] });
  const { inner } = await api.follow({ _links: { go: { href: `${other.origin}/a` } } }, 'go');
  await api.follow(inner, 'up');
  await api.get('/moved');
  const seen = (all) => all.map(({ url, headers }) => `${url} ${headers['x-key']}`);
  expect([seen(requests), seen(other.requests)]).toEqual([
    ['/moved secret'],
    ['/a undefined', '/b undefined', '/b undefined'],
  ]);
  await expect(api.follow({ _links: { go: { href: 'file:///etc/hosts' } } }, 'go')).rejects.toThrow(
    /not http or https/,
  );
});

test('a signal ends a request', async () => {
  const { api } = await server({ '/slow': [] });
  await expect(api.get('/slow', { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('it creates, pages, edits and deletes on the built-in API', async () => {
  const note = defineEntityType({
    id: 'note',
    handlers: { storage: MemoryStorage, access: () => true },
    fields: { text: { type: 'string' } },
    links: {
      canonical: '/notes/{note}',
      collection: '/notes',
      create: '/notes',
      edit: '/notes/{note}',
      delete: '/notes/{note}',
    },
  });
  const handler = createHandler(createRegistry({ entityTypes: [note], showMethods: true }));
  const api = createClient({
    baseUrl: 'http://localhost',
    fetch: (url, init) => handler.fetch(new Request(url, init)),
  });
  const list = await api.get('/notes');
  const [first, second] = [
    await api.submit(list, 'create', { text: 'a' }),
    await api.submit(list, 'create', { text: 'b' }),
  ];
  const sizes = [];
  for await (const page of api.pages('/notes?limit=1')) sizes.push(page._embedded.item.length);
  expect([sizes, (await api.submit(first, 'edit', { text: 'c' })).text]).toEqual([[1, 1], 'c']);
  await api.submit(second, 'delete');
  await expect(api.follow(second, 'self')).rejects.toMatchObject({ status: 404, problem: { status: 404 } });
});

test.each([
  ['a bare list', (rows) => rows, {}, (page) => page],
  ['an envelope', (items) => ({ items }), {}, (page) => page.items],
  ['HAL', (rows) => rows, { format: 'hal' }, (page) => page._embedded.item],
])('it pages, follows and submits on what present gives for %s', async (_, wrap, options, itemsOf) => {
  const publish = { template: '/notes/{note}/publish', methods: ['PUT'], when: { isDraft: true } };
  const note = defineEntityType({ id: 'note', links: { canonical: '/notes/{note}', create: '/notes', publish } });
  const registry = createRegistry({ entityTypes: [note], showMethods: true });
  const answer = async (value, more) => {
    const { body, headers } = await present(registry, value, { type: note, ...options, ...more });
    return [200, headers, body];
  };
  const list = (page) =>
    answer(wrap([{ id: page, isDraft: page === 2 }]), {
      listRels: ['create'],
      links: pageLinks('/notes', { page, size: 1, total: 2 }),
    });
  const { api, requests } = await server({
    '/notes': await list(1),
    '/notes?page=2&size=1': await list(2),
    '/notes/2': await answer({ id: 2, isDraft: true }),
    '/notes/2/publish': await answer({ id: 2, isDraft: false }),
  });
  const pages = [];
  for await (const page of api.pages('/notes')) pages.push(page);
  const notes = pages.flatMap(itemsOf);
  expect([notes.map((it) => can(it, 'publish')), href(pages[0], 'app:create')]).toEqual([[false, true], '/notes']);
  const published = await api.submit(await api.follow(notes[1], 'self'), 'publish');
  expect([requests.at(-1).method, published.id, can(published, 'publish')]).toEqual(['PUT', 2, false]);
});

test('a link in the header does not stand in for a withheld one of another prefix', async () => {
  const link = '</b>; rel="https://b.example/go", </e>; rel="edit"';
  const { api } = await server({
    '/one': [200, { link }, { _links: { 'b:go': { href: '/b' }, edit: { href: '/e' } } }],
    '/list': [200, { link: `${link}, </a>; rel="https://a.example/go"` }, []],
  });
  const [one, list] = [await api.get('/one'), await api.get('/list')];
  expect([can(one, 'go'), can(one, 'a:go'), can(one, 'a:edit'), can(list, 'a:edit')]).toEqual([
    true,
    false,
    false,
    false,
  ]);
  expect(() => can(list, 'go')).toThrow(/fits several links/);
});

test('pages gives no page twice when a redirect leads to it', async () => {
  const { api } = await server({
    '/start': [302, { location: '/first' }, ''],
    '/first': [200, { link: '</again>; rel=next' }, [1]],
    '/again': [302, { location: '/first' }, ''],
  });
  const pages = [];
  for await (const page of api.pages('/start')) pages.push(page);
  expect(pages).toEqual([[1]]);
});

test('submit refuses data that JSON would lose', async () => {
  const { api, requests } = await server({});
  for (const data of [new FormData(), new URLSearchParams('a=1'), new Blob(['a']), new Map([['a', 1]])])
    await expect(api.submit(post, 'publish', data)).rejects.toThrow(/sends JSON/);
  expect(requests).toEqual([]);
});

test('a mistake in the options is refused', () => {
  expect(() => createClient()).toThrow(/needs a baseUrl/);
  expect(() => createClient({ baseURL: 'http://localhost' })).toThrow(/no "baseURL"/);
});

test('all of it is at most 6 kB gzipped in a browser', async () => {
  const stdin = { contents: "export * from 'relway/client';", resolveDir: process.cwd() };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(6000);
});
