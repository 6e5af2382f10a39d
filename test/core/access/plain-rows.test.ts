// Access in an app with plain rows and no storage handler.
import express from 'express';
import { present } from 'relway';
import { linkRoutes } from 'relway/express';
import { expect, test } from 'vitest';
import { serve } from '../../clients/blog.js';
import { clientOf } from '../../support/client.js';
import { outcomeOf } from '../../support/outcome.js';
import { registryOf } from '../../support/registry.js';

const ORDERS = [
  { id: 1, owner: 'ann' },
  { id: 2, owner: 'bob' },
];
const LINE = { order_id: 1, sku: 'tea' };

const shop = ({ storage, line } = {}) =>
  registryOf({
    order: { idType: 'integer', handlers: { access: ({ entity, account }) => entity.owner === account, storage } },
    line: {
      keys: { id: ['order_id', 'sku'] },
      idType: ['integer', 'string'],
      links: { create: '/orders/{order_id}/lines', up: { to: 'order', via: 'order_id' } },
      handlers: { access: () => true },
      ...line,
    },
  });

test.each([
  ['a part of a composite id', {}],
  ['a plain foreign key', { keys: {}, idType: 'integer' }],
  [
    'the key of a relation',
    { keys: {}, idType: 'integer', links: { create: '/orders/{order_id}/lines', order: { to: 'order' } } },
  ],
])('%s that a link to another type reads is a parent in the path', async (_, line) => {
  const routes = linkRoutes(
    shop({ line }),
    { 'entity.line.create': (_request, response) => response.sendStatus(201) },
    { account: () => 'ann', load: { order: ({ id }) => ORDERS.find((order) => order.id === id) } },
  );
  const call = clientOf(await serve(express().use(routes)));
  const answers = await Promise.all([1, 2, 3].map((id) => call(`POST /orders/${id}/lines`)));
  expect(answers.map(({ status }) => status)).toEqual([201, 403, 404]);
});

test('a link to a target with no storage is judged on that target in the same response', async () => {
  const upFor = async (account) => {
    const options = { type: 'order', nested: { lines: 'line' }, account };
    return (await present(shop(), { ...ORDERS[0], lines: [LINE] }, options)).body.lines[0]._links.up;
  };
  expect([await upFor('ann'), await upFor('bob')]).toEqual([{ href: '/entity/order/1' }, undefined]);
});

test('a link whose target cannot be checked is warned of once, and loadMany alone mends it', async () => {
  const linksOf = async (registry) =>
    (await present(registry, [LINE, { ...LINE }], { type: 'line', account: 'ann' })).body[0]._links;
  const { value, warnings } = await outcomeOf(() => linksOf(shop()));
  expect([value.up, warnings.map(({ code }) => code)]).toEqual([undefined, ['RELWAY_DROPPED_LINK']]);
  expect(await linksOf(shop({ storage: { loadMany: async () => ORDERS } }))).toHaveProperty('up');
  await expect(linksOf(shop({ storage: { load() {} } }))).rejects.toThrow(/has no loadMany\(\)/);
});

test.each([
  [{ handlers: { fieldAccess: () => false } }, 'handlers: { access: { access, fieldAccess } }'],
  [{ listFilter: () => ({}) }, 'handlers: { access: { access, listFilter } }'],
  [{ access: () => false }, 'handlers: { access }'],
  [{ hidden: ['secret'] }, 'hidden: true'],
  [{ links: { cancel: { template: '/cancel/{id}', method: 'POST' } } }, '"methods"'],
])('a rule that has no effect is warned of at start: %#', async (post, meant) => {
  const { warnings } = await outcomeOf(() => registryOf({ post }));
  expect(warnings).toMatchObject([{ code: 'RELWAY_UNUSED_OPTION', message: expect.stringContaining(meant) }]);
});

test.each([
  ['access', () => 1],
  ['fieldAccess', async () => 0],
])('an answer of %s that is no boolean is warned of', async (method, answer) => {
  const registry = registryOf({ post: { handlers: { access: { access: () => true, [method]: answer } } } });
  const { warnings } = await outcomeOf(() => present(registry, { id: 1 }, { type: 'post' }));
  expect(warnings).toMatchObject([{ code: 'RELWAY_ACCESS_ANSWER', message: expect.stringContaining(`${method}()`) }]);
});
