import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { MemoryStorage } from 'relway';
import { relwayFastify } from 'relway/fastify';
import { createHandler } from 'relway/http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { listen } from '../../support/listen.js';
import { registryOf } from '../../support/registry.js';

async function clientFor(listener) {
  const { origin, close } = await listen(listener);
  onTestFinished(close);
  return clientOf(origin);
}

const BEHIND_MIDDLEWARE = {
  Express: (handler, policy) =>
    clientFor(express().use((_, response, next) => response.set('cache-control', policy) && next(), handler.node)),
  async Fastify(handler, policy) {
    const app = Fastify().addHook('onRequest', async (_, reply) => void reply.header('cache-control', policy));
    await app.register(relwayFastify, { handler }).ready();
    return clientFor(app.routing);
  },
  Hono(handler, policy) {
    const app = new Hono().use((c, next) => c.header('cache-control', policy) ?? next());
    return clientOf(app.all('*', (c) => handler.fetch(c.req.raw, c)));
  },
};

const cache = { header: 'xkey', maxAge: 600, purge() {} };

describe.each(Object.entries(BEHIND_MIDDLEWARE))('in %s', (_, mount) => {
  test.each([
    ['no-store', {}, '/notes/a', 'no-store'],
    ['No-Store, max-age=0', { cache }, '/notes/a', 'No-Store, max-age=0'],
    ['no-store', { html: true }, '/_relway/style.css', 'no-store'],
    ['private', { cache }, '/notes/a', 'private, no-cache'],
    ['no-cache', { cache }, '/notes/a', 'public, max-age=0, s-maxage=600, no-cache'],
    ['max-age=60, no-transform', { cache }, '/notes/a', 'public, max-age=0, s-maxage=60, no-transform'],
    ['max-age=0, s-maxage=9000', { cache }, '/notes/a', 'public, max-age=0, s-maxage=600'],
    ['public, max-age=9000', {}, '/notes/a', 'private, no-cache'],
    ['public, max-age=9000', { cache }, '/notes/missing', 'private, no-store'],
  ])(
    "the stricter of the middleware's %s and the handler's own stands (%#)",
    async (policy, options, path, expected) => {
      const handlers = { storage: MemoryStorage, access: () => true };
      const registry = registryOf({ note: { links: { canonical: '/notes/{note}' }, handlers } });
      await registry.storage('note').save({ id: 'a' });
      const { headers } = await (await mount(createHandler(registry, options), policy))(path);
      expect([headers['cache-control'], 'xkey' in headers]).toEqual([expected, expected.startsWith('public')]);
    },
  );
});
