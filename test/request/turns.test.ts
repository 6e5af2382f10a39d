import { setTimeout as pause } from 'node:timers/promises';
import express from 'express';
import { Hono } from 'hono';
import { MemoryStorage } from 'relway';
import { linkRoutes } from 'relway/express';
import { linkRoutes as honoRoutes } from 'relway/hono';
import { createHandler } from 'relway/http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../adapters/apps.js';
import { registryOf } from '../support/registry.js';

const CANCEL = 'POST /orders/a/cancel';
const OPTIONS = { account: () => 'ann' };

/** `cancel` is slow, and writes without looking. */
async function shop() {
  const cancel = vi.fn(async () => {
    await pause(50);
    return registry.storage('order').save({ id: 'a', status: 'cancelled' });
  });
  const registry = registryOf({
    order: {
      fields: { status: { type: 'string' } },
      links: {
        canonical: '/orders/{order}',
        cancel: { template: '/orders/{order}/cancel', methods: ['POST'], when: { status: 'open' } },
      },
      handlers: { storage: MemoryStorage, access: () => true, 'controller.cancel': cancel },
    },
  });
  await registry.storage('order').save({ id: 'a', status: 'open' });
  const routes = (controller) => linkRoutes(registry, { 'entity.order.cancel': controller }, OPTIONS);
  return { registry, cancel, routes, handler: createHandler(registry) };
}

const open = (...middleware) => serve({ build: () => express().use(middleware) });
const atOnce = async (...calls) => (await Promise.all(calls.map((call) => call(CANCEL)))).map((it) => it.status).sort();

test('an Express controller that answers from a callback keeps its turn until then, even if its client is gone', async () => {
  const { routes, cancel } = await shop();
  const client = new AbortController();
  const call = await open(
    routes((_, response) => {
      client.abort();
      cancel().then(() => response.json({}));
    }),
  );
  await expect(call(CANCEL, { signal: client.signal })).rejects.toThrow('aborted');
  expect((await call(CANCEL)).status).toBe(409);
  expect(cancel).toHaveBeenCalledOnce();
});

test('two hosts of one registry take turns with each other', async () => {
  const { routes, cancel, handler } = await shop();
  const own = await open(routes(async (_, response) => response.json(await cancel())));
  expect(await atOnce(own, await open(handler.node))).toEqual([200, 409]);
});

test('a request that is passed on to the built-in server does not wait for itself', async () => {
  const { routes, handler } = await shop();
  const call = await open(
    routes((_request, _response, next) => next()),
    handler.node,
  );
  expect(await atOnce(call, call)).toEqual([200, 409]);
});

test('a request gives up after 30 seconds, and the next still waits for the one that runs', async () => {
  const { registry } = await shop();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const stuck = vi.fn(() => new Promise(() => {}));
  const app = new Hono().use(honoRoutes(registry, { 'entity.order.cancel': stuck }, OPTIONS));
  const post = () => app.request('/orders/a/cancel', { method: 'POST' });
  post();
  for (const _ of ['second', 'third']) {
    const answer = post();
    await vi.advanceTimersByTimeAsync(30_000);
    expect(await (await answer).json()).toMatchObject({ status: 409, detail: expect.stringMatching(/still changing/) });
  }
  expect(stuck).toHaveBeenCalledOnce();
});
