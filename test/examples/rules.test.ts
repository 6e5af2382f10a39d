import { expect, test } from 'vitest';
import { seed, shopHandler, shopRegistry } from '../../examples/shop/shop.js';
import { clientOf, pointers } from '../support/client.js';
import { openSite } from '../support/site.js';
import { AS_PAGE, asForm } from '../support/stores.js';

async function openShop() {
  const registry = shopRegistry('http://site.test/{shop}');
  await seed(registry);
  return clientOf(shopHandler(registry));
}

test('the shop takes no quantity under 1 and no negative price', async () => {
  const call = await openShop();
  const line = `${(await call('/tea/orders')).body._embedded.item[0]._links['app:lines'].href}/1`;
  for (const quantity of [-5, 0])
    expect(pointers(await call(`PATCH ${line}`, { body: { quantity } }))).toEqual([422, '#/quantity']);
  expect((await call(`POST ${line}/edit`, asForm({ quantity: -5 }))).text).toContain('Quantity must be at least 1.');
  expect((await call(`PATCH ${line}`, { body: { quantity: 1 } })).status).toBe(200);
  expect((await call('PATCH /tea/products/2-teapot', { body: { price: -1 } })).status).toBe(422);
});

test("the shop's explorer draws each @LinkTo", async () => {
  const { text } = await (await openShop())('/tea/_relway/explorer', AS_PAGE);
  expect(text).toContain(
    'order refers to line by lines; line refers to product by productId; line refers to order by up',
  );
  expect(text).not.toContain('No type refers to another');
});

test("the demo's administrator can neither give up the role nor delete the account", async () => {
  const { call } = await openSite();
  const as = 'admin';
  expect((await call('PATCH /user/1', { as, body: { role: 'author' } })).status).toBe(403);
  expect((await call('/user/1/edit', { as, ...AS_PAGE })).text).not.toContain('name="role"');
  expect((await call('DELETE /user/1', { as })).status).toBe(403);
  expect((await call('PATCH /user/1', { as, body: { name: 'root' } })).body).toMatchObject({ role: 'admin' });
  expect((await call('PATCH /user/2', { as, body: { role: 'admin' } })).status).toBe(200);
});
