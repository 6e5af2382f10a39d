import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { createRegistry, defineEntityType, MemoryStorage } from 'relway';
import { appLinks } from 'relway/fastify';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { FRAMEWORKS, serve } from './apps.js';

const access = ({ operation, entity, account }) =>
  ['view', 'list'].includes(operation) ||
  (operation === 'create' ? account !== undefined : entity.authorId === account);
const entityTypes = [
  defineEntityType({ id: 'user', handlers: { access: () => true }, links: { canonical: '/users/{user}' } }),
  defineEntityType({
    id: 'post',
    idType: 'integer',
    handlers: { access },
    fields: { key: { type: 'string', hidden: true } },
    links: {
      canonical: '/posts/{post}',
      collection: '/posts',
      create: '/posts',
      edit: '/posts/{post}',
      author: { to: 'user' },
    },
  }),
];
const post = (id = 1) => ({ id, authorId: 'ann', key: 'secret' });
const hrefs = ({ _links: { curies, ...links } }) =>
  Object.fromEntries(Object.entries(links).map(([rel, { href }]) => [rel.replace('app:', ''), href]));

function warnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

describe.each(Object.entries(FRAMEWORKS))('on %s', (_, framework) => {
  function blog({ registryOptions, ...options } = {}) {
    const registry = createRegistry({ entityTypes, ...registryOptions });
    const account = vi.fn(framework.user);
    const load = { post: ({ id }) => (id === 1 ? post() : undefined), user: vi.fn(({ id }) => ({ id, name: id })) };
    const links = framework.appLinks(registry, { account, load, ...options });
    const send = (request, ...rest) => framework.send(links, request, ...rest);
    const sendEntity = ({ request, entity }) => send(request, entity);
    const routes = (at = '/posts') => [
      [
        'get',
        at || '/',
        undefined,
        ({ request }) => send(request, { items: [post(1), post(2)] }, { type: 'post', listRels: ['create'] }),
      ],
      [
        'post',
        at || '/',
        links.guard('post', 'create'),
        ({ request, status }) => [status(201), send(request, { data: post(3) }, { type: 'post' })][1],
      ],
      ['get', `${at}/:id`, links.guard('post', 'canonical'), sendEntity],
      ['patch', `${at}/:id`, links.guard('post', 'edit'), sendEntity],
    ];
    const open = async (list = routes(), mount = '') => serve({ build: () => framework.withRoutes(list, mount) });
    return { registry, links, account, load, send, routes, open };
  }

  test('a guarded route gets its entity, and send gives the links that its guards would admit', async () => {
    const { open, account } = blog();
    const call = await open();
    const { body, headers } = await call('PATCH /posts/1', { user: 'ann' });
    expect(body).toEqual({ id: 1, authorId: 'ann', _links: expect.anything() });
    expect(hrefs(body)).toMatchObject({ self: '/posts/1', edit: '/posts/1', author: '/users/ann' });
    expect([headers.link.includes('</posts/1>; rel="edit"'), account.mock.calls.length]).toEqual([true, 1]);
    expect(hrefs((await call('/posts/1', { user: 'bob' })).body).edit).toBeUndefined();
    const statuses = ['PATCH /posts/1', '/posts/2', '/posts/abc'].map(
      async (line) => (await call(line, { user: 'bob' })).status,
    );
    expect(await Promise.all(statuses)).toEqual([403, 404, 404]);
  });

  test('a list has its own links once, and loads each target once; a 201 has Location', async () => {
    const { open, load } = blog();
    const call = await open();
    const { body } = await call('/posts', { user: 'bob' });
    expect([hrefs(body), body.items.map((it) => hrefs(it).create)]).toEqual([
      { create: '/posts' },
      [undefined, undefined],
    ]);
    expect([hrefs(body.items[1]).author, load.user.mock.calls.length]).toEqual(['/users/ann', 1]);
    expect(await call('POST /posts', { user: 'bob' })).toMatchObject({
      status: 201,
      headers: { location: '/posts/3' },
    });
  });

  test.each([
    ['before the templates', '/api', '/posts', '/api', undefined],
    ['that is part of them', '/posts', '', '', undefined],
    ['that is both', '/api/v1/posts', '', '/api/v1', undefined],
    ['that baseUrl names', '/api/posts', '', '/api', '/api'],
  ])('links follow a mount path %s', async (_, mount, at, prefix, baseUrl) => {
    const { open, routes, send } = blog({ registryOptions: { baseUrl, strict: true } });
    const search = ['get', `${at}/by/title`, undefined, ({ request }) => send(request, post(), { type: 'post' })];
    const call = await open([...routes(at), search], mount);
    const bodies = [
      (await call(`${prefix}/posts`)).body.items[0],
      (await call(`${prefix}/posts/1`)).body,
      (await call(`${prefix}/posts/by/title`)).body,
    ];
    expect(bodies.map((body) => hrefs(body).self)).toEqual(Array(3).fill(`${prefix}/posts/1`));
  });

  test('a mount path that says nothing of the links gives a warning', async () => {
    const [{ open, send }, seen] = [blog(), warnings()];
    const call = await open(
      [['get', '/me', undefined, ({ request }) => send(request, post(), { type: 'post' })]],
      '/auth',
    );
    expect(hrefs((await call('/auth/me')).body).self).toBe('/posts/1');
    expect(seen()).toEqual([expect.stringContaining('baseUrl')]);
  });

  test("a router below an entity's path is no prefix of the links", async () => {
    const { open, routes } = blog({ registryOptions: { strict: true } });
    const call = await open(routes(''), '/users/:user/posts');
    expect(hrefs((await call('/users/ann/posts')).body.items[0])).toMatchObject({
      self: '/posts/1',
      author: '/users/ann',
    });
    expect((await call('/users/ann/posts/1')).body.caught).toMatch(/but guards GET \/users\/ann\/posts\/1/);
  });

  test.each([
    ['/', ''],
    ['/api', '/api'],
  ])('baseUrl %s says where the links are, whichever router answers', async (baseUrl, prefix) => {
    const { open, send } = blog({ registryOptions: { baseUrl, strict: true } });
    const answer = ({ request }) => send(request, post(), { type: 'post' });
    const call = await open(
      ['/posts', '/latest'].map((path) => ['get', path, undefined, answer]),
      `${prefix}/me`,
    );
    for (const path of ['/me/posts', '/me/latest'])
      expect((await call(prefix + path)).body).toMatchObject({ _links: { self: { href: `${prefix}/posts/1` } } });
  });

  test('a prefix that is written into each route gives a warning', async () => {
    const [{ open, routes, send }, seen] = [blog(), warnings()];
    const call = await open([...routes('/api/posts'), ['get', '/me', undefined, ({ request }) => send(request, {})]]);
    expect([(await call('/me')).status, seen()]).toEqual([200, []]);
    expect([(await call('/api/posts')).status, seen()]).toEqual([200, [expect.stringContaining('baseUrl')]]);
  });

  test("a client's wrong id or capitals are a 404, also after a language or a baseUrl", async () => {
    const languages = { default: 'en', prefixes: { en: '', fr: 'fr' } };
    const { open, routes } = blog({ registryOptions: { baseUrl: '/api', languages } });
    const call = await open(routes('/api/fr/posts'));
    const statuses = ['/api/fr/posts/1', '/api/fr/posts/abc', '/API/fr/posts/1', '/api/FR/posts/1'].map(
      async (it) => (await call(it)).status,
    );
    expect(await Promise.all(statuses)).toEqual([200, 404, 404, 404]);
  });

  test('a route that has drifted from its link is an error, and its controller does not run', async () => {
    const { open, links } = blog();
    const run = vi.fn(() => ({}));
    const call = await open([
      ['patch', '/articles/:id', links.guard('post', 'edit'), run],
      ['delete', '/posts/:id', links.guard('post', 'edit'), run],
    ]);
    for (const line of ['PATCH /articles/1', 'DELETE /posts/1'])
      expect(await call(line, { user: 'ann' })).toMatchObject({
        status: 500,
        body: { caught: expect.stringContaining(`but guards ${line}`) },
      });
    expect(run).not.toHaveBeenCalled();
  });

  test("onRefusal may throw the app's own error, under guard and under linkRoutes", async () => {
    const onRefusal = vi.fn(async ({ account }) => {
      if (!account) throw Object.assign(new Error('Sign in.'), { status: 401 });
    });
    const { open, registry, load } = blog({ onRefusal });
    const call = await open();
    expect([(await call('PATCH /posts/1')).status, (await call('/posts/x')).status]).toEqual([401, 401]);
    expect((await call('PATCH /posts/1', { user: 'bob' })).status).toBe(403);
    expect(onRefusal.mock.lastCall[0]).toEqual({
      status: 403,
      detail: 'Your account may not do this.',
      account: 'bob',
    });
    const controllers = { 'entity.post.canonical': framework.handler(() => ({})) };
    const routed = await serve(
      framework,
      framework.linkRoutes(registry, controllers, { account: framework.user, load, onRefusal }),
    );
    expect((await routed('/posts/2')).body).toEqual({ caught: 'Sign in.' });
  });

  test("whatever fails goes to the app's error handler", async () => {
    const { open, routes, send } = blog({ account: () => Promise.reject(new Error('No sessions.')) });
    const call = await open([
      ...routes(),
      ['get', '/typo', undefined, ({ request }) => send(request, [], { type: 'psot' })],
    ]);
    for (const path of ['/posts', '/posts/1']) expect((await call(path)).body).toEqual({ caught: 'No sessions.' });
    expect((await call('/typo')).body.caught).toMatch(/Did you mean "post"/);
  });

  test("send follows the request's tenant and language with no guard", async () => {
    const registry = createRegistry({
      entityTypes: [
        defineEntityType({ id: 'page', handlers: { access: () => true }, links: { canonical: '/pages/{page}' } }),
      ],
      baseUrl: 'https://{tenant}.example.com',
      languages: { default: 'en', prefixes: { en: '', fr: 'fr' } },
    });
    const links = framework.appLinks(registry);
    const pages = ['a', 'b'].map((tenant) => ({ id: tenant, tenant }));
    const route = [
      'get',
      '/fr/news',
      undefined,
      ({ request }) => framework.send(links, request, pages, { type: 'page' }),
    ];
    const call = await serve({ build: () => framework.withRoutes([route]) });
    expect((await call('/fr/news', { host: 'a.example.com' })).body.map((it) => hrefs(it).self)).toEqual([
      '/fr/pages/a',
      undefined,
    ]);
  });

  test('a loader may read an ObjectId as id, or pass where on as a filter', async () => {
    const _id = 'a'.repeat(24);
    const note = defineEntityType({
      id: 'note',
      idType: 'objectid',
      handlers: { access },
      links: { canonical: '/notes/{note}' },
    });
    const load = { note: (where) => ({ _id: where.id, filter: { ...where } }) };
    const links = framework.appLinks(createRegistry({ entityTypes: [note] }), { account: framework.user, load });
    const route = ['get', '/notes/:id', links.guard('note', 'canonical'), ({ entity }) => entity];
    const call = await serve({ build: () => framework.withRoutes([route]) });
    expect((await call(`/notes/${_id}`)).body).toEqual({ _id, filter: { _id } });
  });

  function articles(type, options = {}, registryOptions = {}) {
    const article = defineEntityType({ id: 'article', handlers: { access }, ...type });
    const registry = createRegistry({ entityTypes: [article], baseUrl: '/', ...registryOptions });
    const links = framework.appLinks(registry, { account: framework.user, ...options });
    const answer = ({ request, entity }) => framework.send(links, request, entity ?? { id: 1 }, { type: 'article' });
    const open = (method, path, rel) =>
      serve({ build: () => framework.withRoutes([[method, path, rel && links.guard('article', rel), answer]]) });
    return { links, open };
  }

  test.each([
    ['a property', {}, '{slug}'],
    ['a property that params name', { params: { name: 'slug' } }, '{name}'],
    ['a property beside a reference', { fields: { blog: { type: 'reference', target: 'article' } } }, '{slug}'],
  ])('load finds an entity by %s, though it is no declared field', async (_, type, last) => {
    const rows = ['one', 'two'].map((slug, id) => ({ id, blog: '0', slug }));
    const article = (where) => rows.find((row) => Object.entries(where).every(([key, it]) => `${row[key]}` === it));
    const { open } = articles({ ...type, links: { canonical: `/{blog}/${last}` } }, { load: { article } });
    const call = await open('get', '/:blog/:slug', 'canonical');
    expect((await call('/0/two')).body).toMatchObject({ id: 1, _links: { self: { href: '/0/two' } } });
    expect([(await call('/0/three')).status, (await call('/1/two')).status]).toEqual([404, 404]);
  });

  test("links follow a slug that the controller changed, and keep the path's other values", async () => {
    const load = { article: ({ slug }) => ({ id: 1, slug }) };
    const { links } = articles({ links: { canonical: '/{version}/{slug}' } }, { load });
    const rename = ({ request, entity }) => framework.send(links, request, Object.assign(entity, { slug: 'new' }));
    const route = ['get', '/:version/:slug', links.guard('article', 'canonical'), rename];
    const call = await serve({ build: () => framework.withRoutes([route]) });
    expect(hrefs((await call('/v1/old')).body).self).toBe('/v1/new');
  });

  test('load gets only the declared fields where they find the entity', async () => {
    const article = vi.fn(() => undefined);
    const type = { fields: { slug: { type: 'string' } }, links: { canonical: '/{version}/{slug}' } };
    const call = await articles(type, { load: { article } }).open('get', '/:version/:slug', 'canonical');
    await call('/v1/two');
    expect(article.mock.calls.map(([where]) => where)).toEqual([{ slug: 'two' }]);
  });

  test('a guard whose path can find no entity gives a warning when it is made', () => {
    const [links, seen] = [{ canonical: '/articles/{slug}' }, warnings()];
    const load = { article: () => undefined };
    articles({ links }, { load }).links.guard('article', 'canonical');
    expect(seen()).toEqual([]);
    articles({ links, params: { slug: (it) => it.title } }, { load }).links.guard('article', 'canonical');
    articles({ links, handlers: { access, storage: MemoryStorage } }).links.guard('article', 'canonical');
    expect(seen()).toEqual(Array(2).fill(expect.stringContaining('/articles/{slug} answers 404 to every request')));
  });

  test.each([
    ['PUT', undefined, true, [expect.stringMatching(/guards a PUT, but its link tells clients to use PATCH/)]],
    ['PATCH', undefined, true, []],
    ['PUT', ['PATCH', 'PUT'], true, []],
    ['PUT', undefined, false, []],
  ])(
    'a guard of %s, with methods %j and showMethods %s, warns if the link misleads',
    async (method, methods, showMethods, expected) => {
      const links = { canonical: '/a/{article}', edit: { template: '/a/{article}', methods } };
      const [{ open }, seen] = [articles({ links }, { load: { article: () => post() } }, { showMethods }), warnings()];
      const call = await open(method.toLowerCase(), '/a/:id', 'edit');
      expect([(await call(`${method} /a/1`, { user: 'ann' })).status, seen()]).toEqual([200, expected]);
    },
  );

  test.each([
    ['no links', {}, true],
    ['other links', { links: { delete: '/a/{article}' } }, true],
    ['canonical: false', { links: { canonical: false } }, false],
    ['that path declared', { links: { canonical: '/entity/article/{article}' } }, false],
    ['storage', { handlers: { access, storage: MemoryStorage } }, false],
  ])('send warns of a default self link that nothing serves: a type with %s', async (_, type, warns) => {
    const [{ open }, seen] = [articles(type), warnings()];
    expect((await (await open('get', '/latest'))('/latest')).status).toBe(200);
    expect(seen()).toEqual(warns ? [expect.stringContaining('its "self" is /entity/article/{article}')] : []);
  });

  test('a guard that could admit nobody is refused when it is made', () => {
    const { links, registry } = blog();
    expect(() => links.guard('post', 'edti')).toThrow(/Did you mean "edit"/);
    expect(() => links.guard('post', 'author')).toThrow(/no route of its own/);
    expect(() => framework.appLinks(registry).guard('post', 'edit')).toThrow(/"account" must be a function/);
    expect(() => blog({ load: {} }).links.guard('post', 'edit')).toThrow(/cannot load its entity/);
  });
});

describe.each([
  ['Express 5', express5],
  ['Express 4', express4],
])('%s', (_, express) => {
  const registry = createRegistry({ entityTypes, strict: true });
  const links = FRAMEWORKS.express.appLinks(registry, { load: { user: ({ id }) => ({ id }) } });
  const show = (request, response) => links.send(request, response, post(), { type: 'post' });
  const open = (app) => serve({ build: () => app });
  const api = () =>
    express()
      .get('/posts/:id', show)
      .use('/me', express.Router().get(['/posts', '/latest'], show));

  test.each([
    [
      'a router',
      () =>
        express().use(
          '/api',
          express
            .Router()
            .get('/posts/:id', show)
            .get('/me/latest', show)
            .use('/me', express.Router().get('/posts', show)),
        ),
    ],
    ['a sub-app', () => express().use('/api', api())],
    ['a sub-app in a router', () => express().use('/api', express.Router().use(api()))],
    [
      'the app around a sub-app',
      () =>
        express()
          .use('/api', express.Router().get('/posts/:id', show))
          .use('/api/me', express().get(['/posts', '/latest'], show)),
    ],
  ])('links lead to the routes of %s', async (_, build) => {
    const call = await open(build());
    for (const path of ['/api/posts/1', '/api/me/posts', '/api/me/latest'])
      expect((await call(path)).body, path).toMatchObject({ _links: { self: { href: '/api/posts/1' } } });
  });

  test("linkRoutes leaves a method to the app's own route in a mounted router", async () => {
    const app = express()
      .use('/api', FRAMEWORKS.express.linkRoutes(registry, { 'entity.post.canonical': show }))
      .use(
        '/api',
        express.Router().put('/posts/:id', (_, response) => response.sendStatus(204)),
      );
    const call = await open(app);
    expect([(await call('PUT /api/posts/1')).status, (await call('DELETE /api/posts/1')).status]).toEqual([204, 405]);
  });

  test('a send after a time-out has answered warns, and does not reject', async () => {
    const seen = warnings();
    let sendLate;
    const app = express().get('/posts/:id', (request, response, next) => {
      sendLate = () => show(request, response);
      next(Object.assign(new Error('Too slow.'), { status: 503 }));
    });
    expect((await (await open(app))('/posts/1')).status).toBe(503);
    await sendLate();
    expect(seen()).toEqual([expect.stringContaining('after its request had left')]);
  });

  test('a send that lacks the request says so', async () => {
    const app = express()
      .get('/posts/:id', (_, response) => void links.send(response, post()))
      .use((error, _request, response, _next) => response.json(error.message));
    expect((await (await open(app))('/posts/1')).body).toMatch(/takes the request, the response/);
  });
});

describe("Fastify's response schemas", () => {
  const links = appLinks(createRegistry({ entityTypes }), { load: { user: () => ({ id: 'ann', name: 'Ann' }) } });
  const row = { ...post(), at: new Date(0), views: 5n };
  const answer = (app, schema) =>
    app
      .get('/posts/:id', { schema: { response: { 200: schema } } }, (request, reply) =>
        links.send(request, reply, row, { type: 'post' }),
      )
      .inject('/posts/1');

  test('are given dates and bigints as the row has them', async () => {
    const app = Fastify().setSerializerCompiler(
      ({ schema }) =>
        (data) =>
          JSON.stringify(schema.parse(data)),
    );
    const response = await answer(
      app,
      z.object({ at: z.date(), views: z.bigint().transform(Number), _links: z.looseObject({}) }),
    );
    expect(response.json()).toMatchObject({
      at: '1970-01-01T00:00:00.000Z',
      views: 5,
      _links: { self: { href: '/posts/1' } },
    });
  });

  test('give a warning if they drop the links', async () => {
    const seen = warnings();
    expect((await answer(Fastify(), { type: 'object', properties: { id: { type: 'integer' } } })).json()).toEqual({
      id: 1,
    });
    expect(seen()).toEqual([expect.stringContaining('GET /posts/:id has no "_links"')]);
  });
});
