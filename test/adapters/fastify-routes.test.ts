import { request as httpRequest } from 'node:http';
import { finished } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import swagger from '@fastify/swagger';
import { createRoute, OpenAPIHono, z as zodOpenApi } from '@hono/zod-openapi';
import { Validator } from '@seriousme/openapi-schema-validator';
import Fastify from 'fastify';
import { jsonSchemaTransform, serializerCompiler } from 'fastify-type-provider-zod';
import { createRegistry, defineEntityType } from 'relway';
import { appLinks, linkRoutes } from 'relway/fastify';
import { appLinks as honoLinks } from 'relway/hono';
import { addLinks, linksSchema } from 'relway/openapi';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';

const access = ({ operation, account }) => operation !== 'update' || account === 'ann';
const LINKS = {
  canonical: '/books/{book}',
  edit: '/books/{book}',
  collection: '/books',
  alternate: [
    { template: '/books/{book}/de', hreflang: 'de' },
    { template: '/books/{book}/fr', hreflang: 'fr' },
  ],
};
const library = (links = {}, options = {}, idType = 'integer') =>
  createRegistry({
    entityTypes: [defineEntityType({ id: 'book', idType, handlers: { access }, links: { ...LINKS, ...links } })],
    ...options,
  });
const load = { book: ({ id }) => (id === 1 ? { id, at: new Date(0), note: 'unlisted' } : undefined) };
const options = { account: (request) => request.user, load };
const says = (text) => ({ handler: ({ routeOptions }) => `${text} ${routeOptions.url}` });
const appOf = (registry, controllers, prefix = '') => Fastify().register(linkRoutes(registry, controllers), { prefix });
const operationsOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, item]) => Object.keys(item).map((method) => `${method} ${path}`));

describe('route options', () => {
  async function shop() {
    const registry = library({}, { baseUrl: '/api' });
    const { send } = appLinks(registry);
    const app = Fastify();
    await app.register(swagger, { openapi: { info: { title: 'Books', version: '1' } } });
    app.addSchema({
      $id: 'Book',
      type: 'object',
      properties: { id: { type: 'integer' }, _links: linksSchema(registry, 'book') },
    });
    const response = { 200: { $ref: 'Book#' } };
    const params = { type: 'object', properties: { book: { type: 'integer' } } };
    const handler = vi.fn((request, reply) => send(request, reply, request.entity));
    const body = { type: 'object', required: ['title'] };
    const preHandler = async (request) => {
      request.user = request.headers.user;
    };
    const controllers = {
      'entity.book.canonical': { schema: { params, response }, handler },
      'entity.book.edit': { PATCH: { schema: { params, body, response }, preHandler, handler } },
      'entity.book.collection': () => [],
    };
    await app.register(linkRoutes(registry, controllers, options), { prefix: '/api' }).ready();
    return { registry, app, handler };
  }

  test('are validated, signed in by their hook, admitted and serialized', async () => {
    const { app, handler } = await shop();
    const patch = (id, user, body) => app.inject({ method: 'PATCH', url: `/api/books/${id}`, headers: { user }, body });
    const refused = [await patch(1, 'ann', {}), await patch(1, 'bob', { title: 'A' })];
    refused.push(await patch(2, 'ann', { title: 'A' }), await patch('x', 'ann', { title: 'A' }));
    expect(refused.map((it) => it.statusCode)).toEqual([400, 403, 404, 404]);
    expect(handler).not.toHaveBeenCalled();

    const { _links, ...fields } = (await patch(1, 'ann', { title: 'A' })).json();
    expect(fields).toEqual({ id: 1 });
    expect(_links).toMatchObject({
      edit: { href: '/api/books/1' },
      alternate: [{ hreflang: 'de' }, { hreflang: 'fr' }],
    });
    const [{ params, routeOptions }] = handler.mock.calls[0];
    expect([params, routeOptions.url]).toEqual([{ book: 1 }, '/api/books/:book']);
  });

  test('keep HEAD, OPTIONS and 405', async () => {
    const { app } = await shop();
    const answers = await Promise.all(
      ['HEAD', 'OPTIONS', 'PUT'].map((method) => app.inject({ method, url: '/api/books/1' })),
    );
    expect(answers.map((it) => it.statusCode)).toEqual([200, 204, 405]);
    expect(answers[2].headers.allow).toBe('GET, HEAD, PATCH, OPTIONS');
  });

  test("give Swagger only true routes, and addLinks describes that document's links", async () => {
    const { app, registry } = await shop();
    const document = addLinks(app.swagger(), registry);
    expect(operationsOf(document)).toEqual(['get /api/books', 'get /api/books/{book}', 'patch /api/books/{book}']);
    expect(await new Validator().validate(document)).toEqual({ valid: true });
    const { headers, links } = document.paths['/api/books/{book}'].get.responses[200];
    expect(headers).toHaveProperty('Link');
    expect(links.edit.parameters).toEqual({ book: '$response.body#/id' });
  });

  test('leave a fixed path to its function, and tell two paths apart by the type of the id', async () => {
    const registry = library({
      search: '/books/search',
      shelf: { template: '/books/{name}', params: { name: null } },
    });
    const app = appOf(registry, {
      'entity.book.canonical': says('book'),
      'entity.book.shelf': says('shelf'),
      'entity.book.search': () => 'search',
    });
    const answers = await Promise.all(['1', 'search', 'poetry'].map((it) => app.inject(`/books/${it}`)));
    expect(answers.map(({ body }) => body.split(' ')[0])).toEqual(['book', 'search', 'shelf']);
  });

  test('get a route for each language and each optional part, under the path of baseUrl', async () => {
    const registry = library(
      { page: { template: '/books/{book}/pages{/page}', params: { page: null } } },
      { baseUrl: '/v1', languages: { default: 'en', prefixes: { en: '', de: 'de' } } },
    );
    const app = appOf(registry, { 'entity.book.page': says('at') });
    expect((await app.inject('/v1/books/1/pages')).body).toBe('at /v1/books/:book/pages');
    expect((await app.inject('/v1/de/books/1/pages/2')).body).toBe('at /v1/de/books/:book/pages/:page');
  });

  test("are never run without their hooks, for a URL that Fastify's router does not take", async () => {
    const onRequest = async (_, reply) => reply.code(401).send();
    const app = appOf(library({}, {}, 'string'), { 'entity.book.canonical': { onRequest, handler: () => 'open' } });
    const answers = await Promise.all(['a', 'a/', 'a'.repeat(101)].map((it) => app.inject(`/books/${it}`)));
    expect(answers.map((it) => it.statusCode)).toEqual([401, 404, 414]);
  });

  test("never run another link's controller", async () => {
    const registry = library({
      file: { template: '/books/{+path}/raw', params: { path: null } },
      part: '/books/{book}/{part}',
    });
    const app = appOf(registry, { 'entity.book.part': says('part'), 'entity.book.file': () => 'file' });
    expect((await app.inject('/books/a/b/raw')).body).toBe('file');
    expect((await app.inject('/books/a/raw')).json()).toMatchObject({ statusCode: 500, code: 'ROUTE_CONFLICT' });
  });

  test('may not take the requests of another linkRoutes', async () => {
    const registry = library({ search: '/books/search' });
    const app = appOf(registry, { 'entity.book.search': () => 'search' });
    app.register(linkRoutes(registry, { 'entity.book.canonical': says('book') }));
    await expect(app.ready()).rejects.toMatchObject({ code: 'ROUTE_CONFLICT' });
  });

  const aliases = { pathProcessors: [{ inbound: (path) => path, outbound: (path) => path }] };
  test.each([
    [{ 'entity.book.canonical': { schema: {} } }, /route options with a handler/],
    [{ 'entity.book.canonical': { ...says(), POST: () => '' } }, /has "handler"/],
    [{ 'entity.book.canonical': { ...says(), url: '/other' } }, /has "url", which its link gives/],
    [{ 'entity.book.canonical': says(), 'entity.book.edit': says() }, /both take GET \/books\/:book/],
    [{ 'entity.book.file': says() }, /cannot express \/files/],
    [{ 'entity.book.canonical': says() }, /alias would skip/, aliases],
  ])('are refused at start: %j', async (controllers, message, registryOptions) => {
    const registry = library({ file: { template: '/files/{+path}/raw', params: { path: null } } }, registryOptions);
    await expect(async () => await appOf(registry, controllers).ready()).rejects.toThrow(message);
  });
});

test('Swagger shows none of the wildcards that serve functions', async () => {
  const app = Fastify();
  await app.register(swagger, { openapi: {} });
  app.get('/health', () => 'ok');
  await app.register(linkRoutes(library(), { 'entity.book.canonical': () => '', 'entity.book.collection': () => '' }));
  await app.ready();
  expect(operationsOf(app.swagger())).toEqual(['get /health']);
});

test('linksSchema serves in a Zod response schema, and in its Swagger document', async () => {
  const registry = library();
  const { guard, send } = appLinks(registry, options);
  const Book = z.object({ id: z.number(), at: z.date(), _links: z.fromJSONSchema(linksSchema(registry, 'book')) });
  const app = Fastify().setSerializerCompiler(serializerCompiler);
  await app.register(swagger, { openapi: {}, transform: jsonSchemaTransform });
  const route = { schema: { response: { 200: Book } }, preHandler: guard('book', 'canonical') };
  app.get('/books/:id', route, (request, reply) => send(request, reply, request.entity));
  expect((await app.inject('/books/1')).json()).toMatchObject({
    at: '1970-01-01T00:00:00.000Z',
    _links: { self: { href: '/books/1' }, alternate: [{ hreflang: 'de' }, { hreflang: 'fr' }] },
  });
  const { schema } = app.swagger().paths['/books/{id}'].get.responses[200].content['application/json'];
  expect(schema.properties._links.properties).toHaveProperty('edit');
});

test('guard, send and addLinks work with @hono/zod-openapi', async () => {
  const registry = library();
  const { guard, send } = honoLinks(registry, options);
  const schema = zodOpenApi.object({ id: zodOpenApi.number() }).openapi('Book');
  const route = createRoute({
    method: 'get',
    path: '/books/{id}',
    middleware: [guard('book', 'canonical')],
    request: { params: zodOpenApi.object({ id: zodOpenApi.string() }) },
    responses: { 200: { description: 'A book', content: { 'application/json': { schema } } } },
  });
  const app = new OpenAPIHono().openapi(route, (context) => send(context, context.var.entity));
  expect((await (await app.request('/books/1')).json())._links.self.href).toBe('/books/1');

  const info = { title: 'Books', version: '1' };
  const document = addLinks(app.getOpenAPI31Document({ openapi: '3.1.0', info }), registry);
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  expect(document.components.schemas.Book.properties).toHaveProperty('_links');
  expect(document.paths['/books/{id}'].get.responses[200].links.self.parameters).toEqual({ id: '$response.body#/id' });
});

test('a refused request does not reach its handler when the client leaves during an onSend hook', async () => {
  const app = Fastify();
  onTestFinished(() => app.close());
  const handler = vi.fn(() => ({}));
  // Fastify 5.6 ends the wait for a reply in this way, whether or not it was sent.
  app.addHook('onRequest', async (_, reply) => {
    Reflect.set(reply, 'then', (done) => finished(reply.raw, () => done()));
  });
  const hasLeft = new Promise((resolve) => {
    app.addHook('onSend', (_request, reply) => {
      client.destroy();
      return new Promise(() => finished(reply.raw, () => resolve(reply.statusCode)));
    });
  });
  app.patch('/books/:id', { preHandler: appLinks(library(), options).guard('book', 'edit') }, handler);
  const origin = await app.listen({ host: '127.0.0.1', port: 0 });
  const client = httpRequest(`${origin}/books/1`, { method: 'PATCH' }).on('error', () => {});
  client.end();
  expect(await hasLeft).toBeOneOf([401, 403]);
  await setImmediate();
  expect(handler).not.toHaveBeenCalled();
});

test('send writes text as JSON, also where the route has a schema', async () => {
  const { send } = appLinks(library());
  const schema = { response: { 200: { type: 'string' } } };
  const app = Fastify().get('/', { schema }, (request, reply) => send(request, reply, 'hello'));
  expect((await app.inject('/')).json()).toBe('hello');
});
