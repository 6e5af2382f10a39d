import { existsSync, readFileSync } from 'node:fs';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { createRegistry, defineEntityType, MemoryStorage, present } from 'relway';
import { describe, expect, test } from 'vitest';
import { FRAMEWORKS, serve } from './apps.js';

const GITHUB = '../shared/data/github-api/paths.json';

const ROWS = [
  { id: 1, slug: 'hello', owner: 'ann', status: 'draft', tenant: 'acme' },
  { id: 2, slug: 'world', owner: 'bob', status: 'live', tenant: 'other' },
];
const load = { post: (where) => ROWS.find((row) => Object.keys(where).every((key) => row[key] === where[key])) };

function access({ operation, entity, account }) {
  if (operation === 'list' || operation === 'report') return true;
  if (operation === 'create') return account !== undefined;
  return !entity || entity.owner === account || (operation === 'view' && entity.status === 'live');
}

function blog(options = {}, handlers = {}) {
  const post = defineEntityType({
    id: 'post',
    idType: 'integer',
    handlers: { access, ...handlers },
    fields: { slug: { type: 'string' }, owner: { type: 'string' }, status: { type: 'string' } },
    links: {
      canonical: '/posts/{post}',
      collection: '/posts',
      publish: { template: '/posts/{post}/publish', methods: ['POST'], when: { status: 'draft' } },
      preview: { template: '/posts/{post}/preview', when: { status: 'draft' } },
      report: { template: '/report/{post}/{slug}', decorative: ['slug'], operation: 'report' },
      bookmark: '/by-slug/{slug}',
      file: '/files/{+path}',
    },
  });
  const comment = defineEntityType({
    id: 'comment',
    handlers: { access },
    fields: { post: { type: 'reference', target: 'post' } },
    links: { canonical: false, create: '/posts/{post}/comments' },
  });
  return createRegistry({ entityTypes: [post, comment], ...options });
}

describe.each(Object.entries(FRAMEWORKS))('%s', (_, framework) => {
  const { linkRoutes, handler, user } = framework;
  const echo = (name) => handler(({ params, body, entity }) => ({ name, params, body, id: entity?.id }));
  const controllers = {
    'entity.post.canonical': { GET: echo('show'), PATCH: echo('update'), DELETE: echo('delete') },
    'entity.post.collection': echo('list'),
    'entity.post.publish': echo('publish'),
    'entity.post.preview': echo('preview'),
    'entity.post.report': echo('report'),
    'entity.post.bookmark': echo('bookmark'),
    'entity.post.file': echo('file'),
    'entity.comment.create': echo('comment'),
  };
  const open = (place) => serve(framework, linkRoutes(blog(), controllers, { complete: true }), place);
  const guarded = (registry = blog(), some = controllers, place = {}) =>
    serve(framework, linkRoutes(registry, some, { account: async (it) => user(it), load }), place);
  const presenting = (registry) => ({
    'entity.post.canonical': handler(
      async ({ entity, linkOptions }) => (await present(registry, entity, { ...linkOptions, account: 'ann' })).body,
    ),
  });
  const statuses = (call, lines, options) => Promise.all(lines.map(async (it) => (await call(it, options)).status));

  test('a controller gets the decoded values as params, however long, and the parsed body', async () => {
    const call = await open();
    const slug = `a/b ü%${'x'.repeat(300)}`;
    expect((await call(`/by-slug/${encodeURIComponent(slug)}`)).body).toEqual({ name: 'bookmark', params: { slug } });
    expect((await call('/files/a/b.txt?x=1')).body.params).toEqual({ path: 'a/b.txt' });
    expect((await call('PATCH /posts/1', { body: { a: 1 } })).body).toMatchObject({ name: 'update', body: { a: 1 } });
    expect((await call('/posts/')).body).toEqual({ name: 'list', params: {} });
    expect(await statuses(call, ['/posts/abc', '/posts/1/nothing', '/other'])).toEqual([404, 404, 404]);
  });

  test('HEAD follows GET, OPTIONS lists the methods, and another method is a 405', async () => {
    const call = await open();
    expect(await call('HEAD /posts/1')).toMatchObject({ status: 200, body: '' });
    const allow = 'GET, HEAD, PATCH, DELETE, OPTIONS';
    expect(await call('OPTIONS /posts/1')).toMatchObject({ status: 204, headers: { allow } });
    expect(await call('PUT /posts/1')).toMatchObject({ status: 405, headers: { allow }, body: { status: 405 } });
    expect(await call('POST /posts')).toMatchObject({ status: 405, headers: { allow: 'GET, HEAD, OPTIONS' } });
    expect(await call('/posts/1/publish')).toMatchObject({ status: 405, headers: { allow: 'POST, OPTIONS' } });
  });

  test.each(['before', 'after'])("the app's own routes work %s it, also on its paths", async (side) => {
    const own = [
      ['get', '/posts/stats'],
      ['post', '/posts'],
      ['put', '/posts/:id'],
      ['get', '/posts/:id/likes'],
      ['get', '/:page'],
    ].slice(0, side === 'before' ? 4 : 5);
    const call = await open({ [side]: own });
    for (const [method, path] of own)
      expect((await call(`${method.toUpperCase()} ${path.replace(/:\w+/, '7')}`)).body).toEqual({ app: path });
    expect([(await call('/posts/7')).body.name, (await call('/posts')).body.name]).toEqual(['show', 'list']);
  });

  test.each([
    ['/api', undefined, '/api'],
    ['/api', 'https://example.com/api', '/api'],
    ['', '/api', '/api'],
    ['/:org/api', undefined, '/acme/api'],
  ])('mounted at "%s" with the baseUrl %s, links stay under %s', async (mount, baseUrl, prefix) => {
    const registry = blog({ baseUrl });
    const call = await guarded(registry, { ...controllers, ...presenting(registry) }, { mount });
    expect((await call(`${prefix}/posts/2`)).body._links.self.href).toBe(`${prefix}/posts/2`);
    expect((await call(`${prefix}/report/2/old`)).headers.location).toBe(`${prefix}/report/2/world`);
    expect(await statuses(call, ['/posts/2', `${prefix}/posts`, `PUT ${prefix}/posts`])).toEqual([404, 200, 405]);
  });

  test('a request may start with an origin, as one for a proxy does', async () => {
    const call = await open({ mount: '/api' });
    expect((await call('http://localhost/api/posts/1')).body).toMatchObject({ name: 'show', params: { post: '1' } });
  });

  test("a fixed segment with needless escapes is not served, as it would pass the app's middleware for that path", async () => {
    const links = { canonical: '/@me/{page}', file: '/admin/{+path}/raw', menu: '/café{.format}' };
    const registry = createRegistry({ entityTypes: [defineEntityType({ id: 'page', links })], baseUrl: '/api' });
    const all = Object.fromEntries(Object.keys(links).map((rel) => [`entity.page.${rel}`, echo(rel)]));
    const call = await serve(framework, linkRoutes(registry, all));
    const served = ['/api/@me/%40me', '/api/admin/%61dmin/%72aw/raw', '/api/caf%c3%a9'];
    const refused = ['/api/%40me/1', '/%61pi/@me/1', '/api/%61dmin/a/raw', '/api/admin/a/b/%72aw', '/api/%63af%C3%A9'];
    expect(await statuses(call, served)).toEqual(served.map(() => 200));
    expect(await statuses(call, refused)).toEqual(refused.map(() => 404));
  });

  test("the app's own route for all methods gets those that have no controller", async () => {
    const call = await open({ after: [['all', '/posts/:id']] });
    expect((await call('PUT /posts/1')).body).toEqual({ app: '/posts/:id' });
  });

  test("a link that starts with a placeholder leaves the app's home page alone", async () => {
    const repo = defineEntityType({ id: 'repo', links: { canonical: '/{owner}/{repo}' } });
    const routes = linkRoutes(createRegistry({ entityTypes: [repo] }), { 'entity.repo.canonical': echo('repo') });
    const call = await serve(framework, routes, { before: [['get', '/']], after: [['post', '/']] });
    expect([(await call('/')).body, (await call('POST /')).body]).toEqual([{ app: '/' }, { app: '/' }]);
    expect((await call('/a/b')).body.params).toEqual({ owner: 'a', repo: 'b' });
  });

  test('of two links at one URL, the one that the account may follow is served', async () => {
    const post = defineEntityType({
      id: 'post',
      idType: 'integer',
      handlers: { access },
      links: { canonical: '/posts/{post}', report: { template: '/posts/{post}', operation: 'report' } },
    });
    const both = { 'entity.post.canonical': echo('show'), 'entity.post.report': echo('report') };
    const call = await guarded(createRegistry({ entityTypes: [post] }), both);
    expect([(await call('/posts/1')).body.name, (await call('/posts/2')).body.name]).toEqual(['report', 'show']);
  });

  test("errors of controllers, account and load reach the framework's handler", async () => {
    const fail = (message) => async () => Promise.reject(new Error(message));
    for (const [caught, controller, options] of [
      ['controller', handler(fail('controller')), {}],
      ['account', echo(), { account: fail('account'), load }],
      ['load', echo(), { account: user, load: { post: fail('load') } }],
    ]) {
      const call = await serve(framework, linkRoutes(blog(), { 'entity.post.canonical': controller }, options));
      expect(await call('/posts/2')).toMatchObject({ status: 500, body: { caught } });
    }
  });

  test.each([
    [{ 'entity.post.canonicl': echo() }, {}, /no route. Did you mean "entity.post.canonical"/],
    [{ 'entity.post.canonical': echo() }, { complete: true }, /no controller: .*entity.post.publish/],
    [{ 'entity.post.canonical': { get: echo() } }, {}, /"get", which is none of GET/],
    [{ 'entity.post.canonical': undefined }, {}, /cannot be undefined/],
    [controllers, { acount: user }, /Did you mean "account"/],
    [controllers, { account: undefined }, /"account" must be a function/],
    [controllers, { account: user }, /cannot load its entity/],
    [controllers, { account: user, load: { psot() {} } }, /Did you mean "post"/],
    [{ 'entity.post.preview': { POST: echo() } }, { account: user, load }, /all who may "view" could send/],
  ])('a mistake is reported at start (%#)', (some, options, message) => {
    expect(() => linkRoutes(blog(), some, options)).toThrow(message);
  });

  test("with an account, the method's operation is checked on the loaded entity", async () => {
    const call = await guarded();
    const lines = ['/posts/1', '/posts/2', 'PATCH /posts/2', 'DELETE /posts/1', '/posts/9', '/posts'];
    expect(await statuses(call, lines)).toEqual([403, 200, 403, 403, 404, 200]);
    expect(await statuses(call, lines, { user: 'ann' })).toEqual([200, 200, 403, 200, 404, 200]);
    expect((await call('/by-slug/world')).body.id).toBe(2);
  });

  test('nothing is created under a parent that is missing or may not be viewed', async () => {
    const lines = [1, 2, 9].map((id) => `POST /posts/${id}/comments`);
    expect(await statuses(await guarded(), lines, { user: 'bob' })).toEqual([403, 200, 404]);
  });

  test('without load, the entity comes from storage', async () => {
    const registry = blog({}, { storage: MemoryStorage });
    await registry.storage('post').save({ ...ROWS[1] });
    const call = await serve(framework, linkRoutes(registry, presenting(registry), { account: user }));
    expect((await call('/posts/2')).body).toMatchObject({ slug: 'world', _links: { self: { href: '/posts/2' } } });
  });

  test('out of its state, a write is a 409 and a read a 404, after the access check', async () => {
    const call = await guarded();
    const lines = ['POST /posts/2/publish', '/posts/2/preview', 'POST /posts/1/publish'];
    expect(await statuses(call, lines, { user: 'bob' })).toEqual([409, 404, 403]);
    expect(await statuses(call, lines, { user: 'ann' })).toEqual([403, 404, 200]);
  });

  test('a stale slug redirects only those who may view the entity', async () => {
    const call = await guarded();
    const location = '/report/1/hello?a=1';
    expect(await call('/report/1/old?a=1', { user: 'ann' })).toMatchObject({ status: 308, headers: { location } });
    expect((await call('/report/1/old')).status).toBe(200);
  });

  test("an entity is served on its own tenant's host alone", async () => {
    const registry = blog({ baseUrl: 'https://{tenant}.example.com/{version}' });
    const call = await guarded(registry, presenting(registry), { mount: '/api' });
    const at = (host) => call('/api/v2/posts/1', { user: 'ann', host });
    expect((await at('acme.example.com:8080')).body._links.self.href).toBe('/api/v2/posts/1');
    expect([(await at('other.example.com')).status, (await at('localhost')).status]).toEqual([404, 404]);
  });

  test('one controller serves every language, and its links stay in that language', async () => {
    const registry = blog({ languages: { default: 'en', prefixes: { en: '', de: 'de' } } });
    const call = await guarded(registry, presenting(registry));
    for (const path of ['/posts/2', '/de/posts/2']) expect((await call(path)).body._links.self.href).toBe(path);
  });

  test.skipIf(!existsSync(GITHUB))(
    "each of GitHub's paths reaches its own controller with its own values",
    async () => {
      const cases = JSON.parse(readFileSync(GITHUB, 'utf8')).paths.map(({ path, integer = [], multi = [] }, at) => {
        const names = [...path.matchAll(/\{([\w-]+)\}/g)].map(([, name]) => name);
        const keyOf = (name) => (name === names.at(-1) ? 'id' : name.replaceAll('-', '_'));
        const textOf = (name, n) => (integer.includes(name) ? `${n + 7}` : multi.includes(name) ? 'a/b.md' : `v ${n}`);
        const template = path.replace(
          /\{([\w-]+)\}/g,
          (_, name) => `{${multi.includes(name) ? '+' : ''}${keyOf(name)}}`,
        );
        const rel = names.length > 0 ? 'canonical' : 'collection';
        const idType = integer.includes(names.at(-1)) ? 'integer' : 'string';
        const type = defineEntityType({ id: `t${at}`, idType, links: { canonical: false, [rel]: template } });
        const params = Object.fromEntries(names.map((name, n) => [keyOf(name), textOf(name, n)]));
        return { type, rel, params, name: `entity.t${at}.${rel}` };
      });
      const registry = createRegistry({ entityTypes: cases.map(({ type }) => type) });
      const all = Object.fromEntries(cases.map(({ name }) => [name, echo(name)]));
      const call = await serve(framework, linkRoutes(registry, all, { complete: true }));
      expect(cases).toHaveLength(818);
      for (const { type, rel, params, name } of cases)
        expect((await call(registry.url(type, rel, { params }))).body).toEqual({ name, params });
    },
    60_000,
  );
});

describe('in Express', () => {
  const { linkRoutes, handler } = FRAMEWORKS.express;
  const routes = () => linkRoutes(blog(), { 'entity.post.collection': handler((it) => it.linkOptions.baseUrl) });
  const own = (_, response) => response.json('own');
  const open = (app) => serve({ build: () => app });

  test.each([
    ['its own', () => express().use('/api', express().use(routes()).post('/posts', own))],
    ['a later', () => express().use('/api', routes()).use('/api/posts', express().post('/', own))],
  ])('a route in %s sub-app gets its method', async (_, build) => {
    expect((await (await open(build()))('POST /api/posts')).body).toBe('own');
  });

  test('a sub-app with no such route answers 405', async () => {
    expect((await (await open(express().use('/api', express().use(routes()))))('POST /api/posts')).status).toBe(405);
  });

  test('a mount path may end in a wildcard', async () => {
    expect((await (await open(express().use('/api/*rest', routes())))('/api/posts')).body).toBe('/api');
  });
});

test('a Hono mount path may have a parameter with a slash in its pattern', async () => {
  const routes = FRAMEWORKS.hono.linkRoutes(blog(), { 'entity.post.canonical': (c) => c.json(c.req.param()) });
  const response = await new Hono().use('/:org{[^/]+}/*', routes).request('/acme/posts/3');
  expect(await response.json()).toEqual({ org: 'acme', post: '3' });
});

test("Fastify's hooks run before the access check and see the params, and a handler may send later", async () => {
  const app = Fastify().addHook('preHandler', async (request) => {
    request.user = request.params.post === '1' ? 'ann' : undefined;
  });
  const show = (request, reply) => void setImmediate(() => reply.send(request.entity.slug));
  const options = { account: (request) => request.user, load };
  app.register(FRAMEWORKS.fastify.linkRoutes(blog(), { 'entity.post.canonical': show }, options));
  expect((await app.inject('/posts/1')).body).toBe('hello');
});

test("Fastify's response schema keeps the links if it lists them as the docs say", async () => {
  const properties = { id: { type: 'integer' }, _links: { type: 'object', additionalProperties: true } };
  const schema = { response: { 200: { type: 'object', properties } } };
  const app = Fastify().get('/', { schema }, async () => (await present(blog(), ROWS[1], { type: 'post' })).body);
  expect((await app.inject('/')).json()._links.self.href).toBe('/posts/2');
});

test('two Fastify plugins under different first segments each answer 405 for their own', async () => {
  const routes = (id) => {
    const type = defineEntityType({ id, links: { collection: `/${id}` } });
    return FRAMEWORKS.fastify.linkRoutes(createRegistry({ entityTypes: [type] }), {
      [`entity.${id}.collection`]: () => id,
    });
  };
  const app = Fastify().register(routes('a')).register(routes('users'));
  for (const url of ['/a', '/users']) expect((await app.inject({ method: 'PUT', url })).statusCode).toBe(405);
  expect((await app.inject('/users')).body).toBe('users');
});

test('Fastify refuses two plugins that need one wildcard', async () => {
  const routes = (name) => FRAMEWORKS.fastify.linkRoutes(blog(), { [name]: () => name });
  const app = Fastify().register(routes('entity.post.canonical')).register(routes('entity.post.preview'));
  await expect(app.ready()).rejects.toThrow(/needs GET \/posts\/\*.*one linkRoutes/);
});

test('in a Hono sub-app, a controller may pass the request on to a route with params of its own', async () => {
  const routes = FRAMEWORKS.hono.linkRoutes(blog(), { 'entity.post.canonical': (_, next) => next() });
  const inner = new Hono().use(routes).get('/posts/:id', (c) => c.json([c.req.param(), c.var.linkOptions.baseUrl]));
  const response = await new Hono().route('/v1', inner).request('/v1/posts/3');
  expect(await response.json()).toEqual([{ id: '3' }, '/v1']);
});
