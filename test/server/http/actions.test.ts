import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { expect, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { registryOf } from '../../support/registry.js';

const HTML = { headers: { accept: 'text/html' } };
const BUTTON = { body: '', headers: { accept: 'text/html', 'content-type': 'application/x-www-form-urlencoded' } };
const PENDING = { status: 'pending' };

async function openOrders(links = {}) {
  const cancelled = [];
  async function cancel({ entity, registry }) {
    await new Promise((resolve) => setTimeout(resolve, 5));
    cancelled.push(entity.id);
    await registry.storage('order').save({ ...entity, status: 'cancelled' });
    return { ok: true };
  }
  async function discard({ entity, registry }) {
    await registry.storage('order').delete(entity.id);
    return new Response(null, { status: 204 });
  }
  const order = {
    idType: 'integer',
    fields: { status: { type: 'string' }, slug: { type: 'string' } },
    handlers: { 'controller.cancel': cancel, 'controller.discard': discard },
    links: {
      canonical: { template: '/orders/{order}-{slug}', decorative: ['slug'] },
      collection: '/orders',
      'edit-form': { template: '/order/{order}/edit', when: PENDING },
      cancel: {
        template: '/order/{order}/cancel',
        methods: ['POST'],
        when: PENDING,
        title: ({ id }) => `Cancel <${id}>`,
      },
      discard: { template: '/order/{order}/discard', methods: ['POST'] },
      ...links,
    },
  };
  const access = { access: ({ account }) => account !== 'Bearer stranger' };
  const registry = registryOf({ order }, { defaultHandlers: { storage: MemoryStorage, access } });
  for (const status of ['pending', 'shipped']) await registry.storage('order').save({ status, slug: 'tea' });
  const account = ({ headers }) => headers.get('authorization');
  return { cancelled, call: clientOf(createHandler(registry, { html: true, account })) };
}

test('out of its state a route answers 409 to a write and 404 to a read, after the access check', async () => {
  const { call, cancelled } = await openOrders();
  const status = async (request, as) =>
    (await call(request, { as, body: request.startsWith('POST') ? {} : undefined })).status;
  const requests = ['POST /order/2/cancel', 'POST /order/2/edit', '/order/2/edit', '/order/1/edit'];
  expect(await Promise.all(requests.map((it) => status(it)))).toEqual([409, 409, 404, 200]);
  expect(await Promise.all(requests.map((it) => status(it, 'stranger')))).toEqual([403, 403, 403, 403]);
  expect((await call('OPTIONS /order/1/cancel')).headers.allow).toBe('POST, OPTIONS');
  expect(cancelled).toEqual([]);
});

test('of writes that arrive together, only the first finds the state that it needs', async () => {
  const { call, cancelled } = await openOrders();
  const requests = ['cancel', 'cancel', 'edit'].map((path) => call(`POST /order/1/${path}`, { body: { slug: 'x' } }));
  expect((await Promise.all(requests)).map(({ status }) => status)).toEqual([200, 409, 409]);
  expect(cancelled).toEqual([1]);
});

test('HAL-FORMS has a template for each action that is possible, and none for a method that a link leaves out', async () => {
  const { call } = await openOrders({ canonical: { template: '/orders/{order}', methods: ['GET', 'PATCH'] } });
  const templates = async (path) =>
    (await call(path, { headers: { accept: 'application/prs.hal-forms+json' } })).body._templates;
  expect((await templates('/orders/1')).cancel).toMatchObject({
    title: 'Cancel <1>',
    method: 'POST',
    target: '/order/1/cancel',
  });
  expect(Object.keys(await templates('/orders/2'))).toEqual(['edit', 'discard']);
});

test('a page shows an action as a button, which leads to the entity or, once that is gone, to its list', async () => {
  const { call } = await openOrders();
  for (const path of ['/orders', '/orders/1-tea']) {
    const { text } = await call(path, HTML);
    expect(text).toMatch(
      /<form method="post" action="\/order\/1\/cancel\?_relway_once=[\w-]+"><button[^>]*>Cancel &lt;1&gt;</,
    );
    expect(text).not.toContain('/order/2/cancel');
  }
  expect(await call('POST /order/1/cancel', BUTTON)).toMatchObject({
    status: 303,
    headers: { location: '/orders/1-tea' },
  });
  expect(await call('POST /order/1/discard', BUTTON)).toMatchObject({ status: 303, headers: { location: '/orders' } });
});

test('a stale slug redirects a viewer with the query, and tells others nothing', async () => {
  const { call } = await openOrders();
  expect(await call('/orders/1-old?a=%20&b')).toMatchObject({
    status: 308,
    headers: { location: '/orders/1-tea?a=%20&b' },
  });
  expect(await call('/orders/1-old', { as: 'stranger' })).toEqual(await call('/orders/1-tea', { as: 'stranger' }));
  expect((await call('PATCH /orders/1-tea', { body: { slug: 'new' } })).headers['content-location']).toBe(
    '/orders/1-new',
  );
});

test('each link of a rel reaches the header, HAL, the tags and the tabs', async () => {
  const alternate = ['pdf', 'csv'].map((name) => ({ template: `/files/{order}.${name}`, name, route: false }));
  const { call } = await openOrders({ alternate });
  const [data, page] = [await call('/orders/1-tea'), await call('/orders/1-tea', HTML)];
  expect(data.body._links.alternate).toHaveLength(2);
  for (const name of ['pdf', 'csv']) {
    for (const { headers } of [data, page]) expect(headers.link).toContain(`</files/1.${name}>; rel="alternate"`);
    expect(page.text).toContain(`<link rel="alternate" href="/files/1.${name}">`);
    expect(page.text).toContain(`<a href="/files/1.${name}">Alternate (${name})</a>`);
  }
});
