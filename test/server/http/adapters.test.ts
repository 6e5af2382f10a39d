import { once } from 'node:events';
import { request } from 'node:http';
import express from 'express';
import Fastify from 'fastify';
import { MemoryStorage } from 'relway';
import { relwayFastify } from 'relway/fastify';
import { createHandler } from 'relway/http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clientOf, pointers } from '../../support/client.js';
import { HOSTS, MOUNTED_HOSTS } from '../../support/hosts.js';
import { listen } from '../../support/listen.js';
import { registryOf } from '../../support/registry.js';

async function serve(host, options = {}, baseUrl = undefined) {
  const access = ({ operation, entity, account }) => {
    if (entity?.title === 'explode') throw new Error('secret detail');
    return operation === 'view' || operation === 'list' || account === 'Bearer editor';
  };
  const cookies = () =>
    new Response('tea', {
      status: 418,
      headers: [
        ['set-cookie', 'a=1'],
        ['set-cookie', 'b=2'],
      ],
    });
  const post = {
    links: {
      canonical: '/posts/{post}',
      collection: '/posts',
      'edit-form': '/posts/{post}/edit',
      brew: '/posts/{post}/brew',
      other: '/posts/{post}/other',
    },
    fields: { title: { type: 'string', required: true }, data: { type: 'json' } },
    handlers: { storage: MemoryStorage, access: { access }, 'controller.brew': cookies },
  };
  const registry = registryOf({ post }, { baseUrl });
  const posts = registry.storage('post');
  await posts.save({ id: 'a/b é', title: 'Hello' });
  const errors = [];
  const account = async ({ headers }) => headers.get('Authorization');
  const handler = createHandler(registry, { index: true, account, onError: (error) => errors.push(error), ...options });
  const { origin, close } = await listen(await host(handler));
  onTestFinished(close);
  return { origin, posts, errors, guest: clientOf(origin), call: clientOf(origin, { authorization: 'Bearer editor' }) };
}
const PATH = '/posts/a%2Fb%20%C3%A9';

describe.each(Object.keys(HOSTS))('on %s', (name) => {
  const host = HOSTS[name];

  test('an entity comes with the links of its user, and is private', async () => {
    const { guest, call } = await serve(host);
    const [first, second] = [await call(PATH), await guest(PATH)];
    expect(first.body).toMatchObject({
      id: 'a/b é',
      _links: { self: { href: PATH }, 'edit-form': { href: `${PATH}/edit` } },
    });
    expect(first.headers).toMatchObject({
      'content-type': 'application/hal+json',
      'cache-control': 'private, no-cache',
      vary: 'Accept, Authorization, Cookie',
      link: expect.stringContaining(`<${PATH}/edit>; rel="edit-form"`),
    });
    expect(second.text + second.headers.link).not.toContain('edit');
    expect(second.headers.etag).not.toBe(first.headers.etag);
    expect((await guest('/')).body._links['app:post'].href).toBe('/posts');
  });

  test('create, replace, patch and delete', async () => {
    const { call, guest } = await serve(host);
    expect((await guest('POST /posts', { body: { title: 'No' } })).status).toBe(403);
    const created = await call('POST /posts', { body: { id: 'x', title: 'New', data: { a: 1, b: 2 } } });
    expect([created.status, created.headers.location]).toEqual([201, '/posts/x']);
    const headers = { 'content-type': 'application/merge-patch+json' };
    expect((await call('PATCH /posts/x', { headers, body: { data: { a: null, c: [3] } } })).body.data).toEqual({
      b: 2,
      c: [3],
    });
    expect((await call('PUT /posts/x', { body: { title: 'All' } })).body).toMatchObject({ title: 'All', data: null });
    expect((await call('DELETE /posts/x', { body: {} })).status).toBe(204);
    expect(await call('/posts/x')).toMatchObject({
      status: 404,
      headers: { 'content-type': 'application/problem+json' },
    });
  });

  test('HEAD, OPTIONS, 304, 405, 406, 412 and 415', async () => {
    const { call } = await serve(host);
    const { headers, text } = await call(PATH);
    expect(await call(`HEAD ${PATH}`)).toMatchObject({
      text: '',
      headers: { etag: headers.etag, 'content-length': `${Buffer.byteLength(text)}` },
    });
    const allow = 'GET, HEAD, PUT, PATCH, DELETE, OPTIONS';
    expect(await call(`OPTIONS ${PATH}`)).toMatchObject({ status: 204, headers: { allow } });
    expect(await call(`POST ${PATH}`, { body: {} })).toMatchObject({ status: 405, headers: { allow } });
    expect(await call(PATH, { headers: { 'if-none-match': `"x", W/${headers.etag}` } })).toMatchObject({
      status: 304,
      headers: { etag: headers.etag },
    });
    expect((await call(PATH, { headers: { accept: 'text/csv' } })).status).toBe(406);
    expect((await call(`PATCH ${PATH}`, { body: '{}', headers: { 'content-type': 'text/plain' } })).status).toBe(415);
    const conditional = (tag, title) => call(`PATCH ${PATH}`, { body: { title }, headers: { 'if-match': tag } });
    const statuses = [];
    for (const tag of [`W/${headers.etag}`, headers.etag, headers.etag, '*'])
      statuses.push((await conditional(tag, `${statuses}x`)).status);
    expect(statuses).toEqual([200, 412, 412, 200]);
  });

  test('a body is read in its charset, and a bad one stores nothing', async () => {
    const { call, posts } = await serve(host);
    const patch = (body, type = 'application/json') =>
      call(`PATCH ${PATH}`, { body, headers: { 'content-type': type } });
    const json = '{"title":"é"}';
    expect((await patch(`\uFEFF${json}`)).body.title).toBe('é');
    expect(
      (await patch(Buffer.from('{"title":"ü"}', 'latin1'), 'Application/JSON; charset="ISO-8859-1"')).body.title,
    ).toBe('ü');
    expect((await patch(Buffer.from(`\uFEFF${json}`, 'utf16le'))).body.title).toBe('é');
    const deep = `{"data":${'['.repeat(64)}${']'.repeat(64)}}`;
    for (const body of ['{"title":', '', '[]', 'null', deep, Buffer.from('{"title":"\xff"}', 'latin1')]) {
      expect((await patch(body)).status).toBe(400);
    }
    expect(pointers(await patch({ title: ['a'], 'x/y': 1 }))).toEqual([422, '#/x~1y', '#/title']);
    expect(await posts.list()).toEqual([{ id: 'a/b é', title: 'é', data: null }]);
  });

  test('what is over a limit is refused', async () => {
    const { call } = await serve(host, { limits: { body: 1000, url: 200 } });
    const big = JSON.stringify({ title: 'x'.repeat(5000) });
    expect((await call(`PATCH ${PATH}`, { body: big })).status).toBe(413);
    expect((await call(`PATCH ${PATH}`, { body: new Blob([big]).stream() })).status).toBe(413);
    expect((await call(`/posts?title=${'x'.repeat(200)}`)).status).toBe(414);
    expect(pointers(await call('/posts?limit=101'))).toEqual([400, 'limit']);
  });

  test('a handler that throws gives a 500 with no internals, and reaches onError', async () => {
    const { call, posts, errors } = await serve(host);
    await posts.save({ id: 'x', title: 'explode' });
    const { status, text } = await call('/posts/x');
    expect([status, text.includes('secret'), errors.map(({ message }) => message)]).toEqual([
      500,
      false,
      ['secret detail'],
    ]);
  });

  test("what it does not serve is the app's, and a controller's response goes out whole", async () => {
    const { call, origin } = await serve(host);
    expect([(await call('/own')).status, (await call(`${PATH}/other`)).status]).toEqual([200, 404]);
    const response = await fetch(`${origin + PATH}/brew`);
    expect([response.status, await response.text(), response.headers.getSetCookie()]).toEqual([
      418,
      'tea',
      ['a=1', 'b=2'],
    ]);
  });

  test('Host and forwarded headers reach a link only when trusted', async () => {
    const selfOf = async ({ origin }, prefix) => {
      const headers = { host: 'evil.test', 'x-forwarded-host': 'evil.test', 'x-forwarded-prefix': prefix };
      const [response] = await once(request(origin + PATH, { headers }).end(), 'response');
      const text = Buffer.concat(await response.toArray()).toString();
      expect(text + response.headers.link).not.toContain('evil');
      return JSON.parse(text)._links.self.href;
    };
    const trusting = await serve(host, { trustProxy: true });
    expect(await selfOf(await serve(host), '/shop')).toBe(PATH);
    expect(await selfOf(trusting, '/shop')).toBe(`/shop${PATH}`);
    expect(await selfOf(trusting, '//evil.test')).toBe(PATH);
    expect(await selfOf(await serve(host, { trustProxy: true }, 'https://example.com/shop'), '/shop')).toBe(
      `/shop${PATH}`,
    );
  });

  test('it serves under the path of baseUrl, and only there', async () => {
    const { call } = await serve(host, {}, 'https://example.com/shop');
    expect((await call('/shop')).body._links['app:post'].href).toBe('/shop/posts');
    expect((await call('/shop/rels/brew')).body.uri).toBe('https://example.com/shop/rels/brew');
    expect([(await call(`/shop${PATH}`)).status, (await call(PATH)).status]).toEqual([200, 404]);
  });
});

describe.each(Object.keys(MOUNTED_HOSTS))('mounted on %s', (name) => {
  test.each([undefined, '/api'])(
    'links keep the mount path, and a parsed body is used (baseUrl %s)',
    async (baseUrl) => {
      const { call } = await serve(MOUNTED_HOSTS[name], {}, baseUrl);
      expect((await call('/api')).body._links['app:post'].href).toBe('/api/posts');
      expect((await call('POST /api/posts', { body: { id: 'x', title: 'New' } })).headers.location).toBe(
        '/api/posts/x',
      );
      for (const body of ['', new Blob([]).stream()])
        expect((await call('PUT /api/posts/x', { body })).status).toBe(400);
      expect((await call('PUT /api/posts/x', { body: `{"data":${'['.repeat(64)}${']'.repeat(64)}}` })).status).toBe(
        400,
      );
    },
  );
});

test("the app's own Vary and Link stay", async () => {
  const before = (_, res, next) => res.set({ vary: 'Origin', link: '</a.css>; rel="preload"' }) && next();
  const { call } = await serve((handler) => express().use(before, handler.node));
  const { vary, link } = (await call(PATH)).headers;
  expect([vary, link]).toEqual([expect.stringMatching(/^Origin, Accept/), expect.stringMatching(/preload.*canonical/)]);
});

test.each(['/*', '/api/*', '/api'])(
  'in Fastify, the app keeps its route %s, and relway its collections',
  async (own) => {
    const { call } = await serve(async (handler) => {
      const app = Fastify()
        .get(own, () => 'own')
        .register(relwayFastify, { handler, prefix: '/api' });
      return (await app.ready()).routing;
    });
    expect((await call(own === '/api' ? own : '/api/app.js')).text).toBe('own');
    for (const path of ['/api/posts', '/api/posts/', '/api/posts?limit=1'])
      expect((await call(path)).body._embedded.item).toHaveLength(1);
  },
);

test('a profile in Accept is only a hint', async () => {
  const { call } = await serve(HOSTS.express);
  const headers = { accept: 'application/hal+json; profile="https://example.com/a,b"' };
  expect((await call(PATH, { headers })).headers['content-type']).toBe('application/hal+json');
});

test("the page for an unknown path is the user's own, so no shared cache keeps it", async () => {
  const { call } = await serve((handler) => handler.node, { html: true });
  expect(await call('/nothing', { headers: { accept: 'text/html' } })).toMatchObject({
    status: 404,
    headers: { 'cache-control': expect.stringContaining('private'), vary: expect.stringContaining('Cookie') },
  });
});

test("the title of a collection's link heads its page and its create form", async () => {
  const links = { collection: { template: '/n', title: 'Notes' }, 'create-form': '/n/add' };
  const registry = registryOf(
    { n: { label: 'Note', links } },
    { defaultHandlers: { storage: MemoryStorage, access: () => true } },
  );
  const call = clientOf(createHandler(registry, { html: true }), { accept: 'text/html' });
  expect((await call('/n')).text).toMatch(/<h1[^>]*>Notes</);
  expect((await call('/n/add')).text).toMatch(/<h1[^>]*>Add to Notes</);
});

test.each([
  ['/api', '/api/'],
  ['/api/', '/api'],
])('in Fastify, the app may have %s and relway %s', async (own, ours) => {
  for (const ignoreTrailingSlash of [false, true]) {
    const { call } = await serve(async (handler) => {
      const app = Fastify({ routerOptions: { ignoreTrailingSlash } }).get(own, () => 'own');
      return (await app.register(relwayFastify, { handler, prefix: '/api' }).ready()).routing;
    });
    expect([(await call(own)).text, (await call(ours)).text]).toEqual([
      'own',
      ignoreTrailingSlash ? 'own' : expect.stringContaining('_links'),
    ]);
  }
});
