import { gzipSync } from 'node:zlib';
import { createHandler } from 'relway/http';
import { expect, onTestFinished, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { clientOf } from '../../support/client.js';
import { listen } from '../../support/listen.js';

/** An entity /n/a whose link /n/a/act has this controller. */
const withController = (controller) =>
  openApi(
    {
      n: {
        links: { canonical: '/n/{n}', act: { template: '/n/{n}/act', operation: 'update' } },
        fields: { count: { type: 'integer' } },
        handlers: { 'controller.act': controller },
      },
    },
    { n: [{ id: 'a', count: 0 }] },
  );

test('a controller serves a custom link or overrides a built-in one, behind the same access check', async () => {
  const handlers = {
    access: { access: ({ operation, entity }) => operation !== 'view' || entity.id !== 'closed' },
    'controller.canonical': ({ entity }) => (entity.id === 'gone' ? new Response(null, { status: 410 }) : undefined),
    'controller.echo': {
      methods: ['POST'],
      handle: async ({ body, entity }) => ({ id: entity.id, got: await body() }),
    },
  };
  const { registry, call } = await openApi({ n: { links: { canonical: '/n/{n}', echo: '/n/{n}/echo' }, handlers } });
  for (const id of ['open', 'gone', 'closed']) await registry.storage('n').save({ id });
  const statuses = [];
  for (const request of ['/n/open', '/n/gone', 'POST /n/closed/echo', '/n/open/echo'])
    statuses.push((await call(request)).status);
  expect(statuses).toEqual([200, 410, 403, 405]);
  expect((await call('POST /n/open/echo', { body: { a: 1 } })).body).toEqual({
    _links: { self: { href: '/n/open/echo' } },
    id: 'open',
    got: { a: 1 },
  });
  expect((await call('POST /n/open/echo', { body: '{' })).status).toBe(400);
});

test('a write through a controller honours If-Match, and one that loses a race is a conflict', async () => {
  let interfere = false;
  const { call, registry } = await withController({
    methods: ['POST'],
    async handle({ entity }) {
      if (interfere) await storage.save({ id: 'a', count: entity.count + 10 });
      return storage.save({ ...entity, count: entity.count + 1 }, { expected: entity });
    },
  });
  const storage = registry.storage('n');
  const current = async () => ({ 'if-match': (await call('/n/a')).headers.etag });
  const act = async (headers) => [(await call('POST /n/a/act', { headers })).status, (await storage.load('a')).count];
  const first = await current();
  expect([await act(first), await act(first)]).toEqual([
    [200, 1],
    [412, 1],
  ]);
  interfere = true;
  expect([await act(await current()), await act()]).toEqual([
    [412, 11],
    [409, 21],
  ]);
});

test("a controller's own tag gives 304, and is its own to check on a write", async () => {
  const { call } = await withController({
    methods: ['GET', 'POST'],
    handle: () => new Response('x', { headers: { etag: '"v1"' } }),
  });
  expect((await call('/n/a/act', { headers: { 'if-none-match': '"v1"' } })).status).toBe(304);
  expect((await call('POST /n/a/act', { headers: { 'if-match': '"v1"' } })).status).toBe(200);
});

test("a controller's own _links join self", async () => {
  const { call } = await withController(() => ({ _links: { next: { href: '/more' } }, a: 1 }));
  expect((await call('/n/a/act')).text).toBe('{"_links":{"self":{"href":"/n/a/act"},"next":{"href":"/more"}},"a":1}');
});

test('a controller can pass on a chunked and compressed response that it fetched', async () => {
  const upstream = await listen((_, response) => {
    response.writeHead(200, { 'content-encoding': 'gzip' }).write(gzipSync('from afar'));
    response.end();
  });
  onTestFinished(upstream.close);
  const { registry } = await withController(() => fetch(upstream.origin));
  const { origin, close } = await listen(createHandler(registry).node);
  onTestFinished(close);
  expect((await clientOf(origin)('/n/a/act')).text).toBe('from afar');
});

test('a link whose controller takes no GET is offered to programs, but is no tab', async () => {
  for (const methods of [['POST'], ['GET', 'POST']]) {
    const { registry } = await withController({ methods, handle: () => ({}) });
    const page = await clientOf(createHandler(registry, { html: true }))('/n/a', { headers: { accept: 'text/html' } });
    expect(page.headers.link).toContain('</n/a/act>');
    expect(/<a [^>]*href="\/n\/a\/act"/.test(page.text)).toBe(methods.includes('GET'));
  }
});
