import { Client } from 'ketting';
import Sqids from 'sqids';
import { expect, onTestFinished, test } from 'vitest';
import { seed, shopHandler, shopRegistry } from '../../examples/shop/shop.js';
import { overHttp } from '../server/http/host-client.js';
import { startExample } from '../support/process.js';
import { asForm } from '../support/stores.js';
import { expectTrueLinks } from './audit.js';

const sqid = (id) => new Sqids({ minLength: 6 }).encode([id]);
const HTML = { headers: { accept: 'text/html' } };

async function openShop() {
  const { origin, kill } = await startExample('examples/shop/main.ts');
  onTestFinished(kill);
  const { port } = new URL(origin);
  return {
    port,
    origin,
    tea: overHttp(origin, `tea.localhost:${port}`),
    tools: overHttp(origin, `tools.localhost:${port}`),
  };
}

test("a shop's links are true in both languages", async () => {
  let handler;
  async function reset() {
    const registry = shopRegistry('http://{shop}.localhost');
    await seed(registry);
    handler = shopHandler(registry);
  }
  await reset();
  const fetch = (url, init) => handler.fetch(new Request(url, init));
  await expectTrueLinks({ baseUrl: 'http://tea.localhost', start: ['/', '/fr'], fetch, reset });
});

test('each shop has its own products, in two languages and under their present slugs', async () => {
  const { tea, tools, origin, port } = await openShop();
  const hrefs = async (answer) => (await answer).body._embedded.item.map(({ _links }) => _links.self.href);
  expect(await hrefs(tea('/products'))).toEqual(['/products/1-green-tea', '/products/2-teapot']);
  expect(await hrefs(tools('/fr/produits'))).toEqual(['/fr/produits/3-hammer']);
  expect((await tools('/products/1-old')).status).toBe(404);
  expect((await overHttp(origin, 'localhost')('/products')).status).toBe(404);
  expect(await tea('/fr/produits/1-old?a=b')).toMatchObject({
    status: 308,
    headers: { location: '/fr/produits/1-green-tea?a=b' },
  });

  const { text, headers } = await tea('/fr/produits/1-green-tea', HTML);
  const english = `http://tea.localhost:${port}/products/1-green-tea`;
  expect(headers.link).toContain(`<${english}>; rel="alternate"; hreflang="en"`);
  for (const part of [
    '<html lang="fr">',
    `<link rel="alternate" href="${english}" hreflang="x-default">`,
    'lang="en">English</a>',
    '<a href="/fr">Shop</a>',
    'href="/fr/orders"',
  ])
    expect(text).toContain(part);
  expect((await tea('/_relway/explorer?url=/fr/produits/1-x', HTML)).text).toContain('<code>tea</code>');
});

test('an order takes lines, which page by their composite ids and link to their products', async () => {
  const { tea } = await openShop();
  const { location } = (await tea('POST /orders', { body: { customer: 'Hotel' } })).headers;
  expect(location).toBe(`/orders/${sqid(4)}`);
  const lines = (await tea(location)).body._links['app:lines'].href;
  const add = async (body) => (await tea(`POST ${lines}`, { body })).status;
  const statuses = [];
  for (const productId of [1, 2, 2, 3, undefined]) statuses.push(await add({ productId }));
  expect(statuses).toEqual([201, 201, 409, 422, 422]);

  const second = (await tea((await tea(`${lines}?limit=1`)).body._links.next.href)).body._embedded.item;
  expect(second).toMatchObject([
    { productId: 2, _links: { up: { href: location }, 'app:product': { href: '/products/2-teapot' } } },
  ]);
  const form = { headers: { accept: 'text/html', 'content-type': 'application/x-www-form-urlencoded' } };
  expect((await tea(`POST ${lines}/2/edit`, { ...form, body: 'quantity=5' })).headers.location).toBe(`${lines}/2`);
  expect((await tea(`${lines}/2`)).body.quantity).toBe(5);
  const { text: linePage } = await tea(`${lines}/2`, HTML);
  expect(linePage).toContain('<dd><a href="/products/2-teapot">Teapot</a>');
  expect(/<nav[^>]*[bB]readcrumb.*?<\/nav>/s.exec(linePage)[0]).not.toContain('Teapot');
  expect((await tea(`DELETE ${lines}/2`)).status).toBe(204);
  expect((await tea(`POST ${lines}/add`, { ...form, body: 'productId=2&quantity=3' })).headers.location).toBe(
    `${lines}/2`,
  );
  expect((await tea('/orders/add', HTML)).text).not.toContain('name="id"');
  expect((await tea('/orders/4')).status).toBe(404);
});

test('Ketting cancels a pending order, and then finds no such action', async () => {
  const { tea, origin } = await openShop();
  const client = new Client(origin);
  client.use(async (request) => {
    const body = (await request.text()) || undefined;
    const answer = await tea(`${request.method} ${new URL(request.url).pathname}`, {
      body,
      headers: Object.fromEntries(request.headers),
    });
    return new Response(answer.text, answer);
  });
  const order = client.go(`/orders/${sqid(1)}`);
  await (await order.get()).action('cancel').submit({});
  const state = await order.refresh();
  expect([state.data.status, state.actions().map(({ name }) => name)]).toEqual(['cancelled', ['edit', 'delete']]);
  expect((await tea(`POST /orders/${sqid(1)}/cancel`)).status).toBe(409);
});

test('a tea has fields that other products lack', async () => {
  const { tea } = await openShop();
  expect((await tea('/products/1-green-tea')).body).toMatchObject({ kind: 'tea', minutes: 2 });
  expect((await tea('PATCH /products/2-teapot', { body: { minutes: 2 } })).status).toBe(422);
  const asks = async (kind) => (await tea(`/products/add/${kind}`, HTML)).text.includes('Minutes to steep');
  expect([await asks('tea'), await asks('goods')]).toEqual([true, false]);
});

test("an order's form has an address twice, and a module checks the postcode of each", async () => {
  const { tea } = await openShop();
  const shipping = { customer: 'Hotel', 'shipping.street': '1 Quay', 'shipping.city': 'Porto' };
  expect(await tea('POST /orders/add', asForm({ ...shipping, 'billing.postcode': 'x' }))).toMatchObject({
    status: 422,
    text: expect.stringContaining('Billing address: Postcode must have 4 or 5 digits.'),
  });
  const { location } = (await tea('POST /orders/add', asForm(shipping))).headers;
  expect((await tea(location)).body).toMatchObject({ shipping: { street: '1 Quay', city: 'Porto' }, billing: null });
});
