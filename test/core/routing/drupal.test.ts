import { getRequestListener } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { createRegistry, routePattern } from 'relway';
import { parseTemplate } from 'relway/template';
import { expect, onTestFinished, test } from 'vitest';
import { additions, declarations, entityTypes, modules } from '../../../examples/drupal/drupal.js';
import { listen } from '../../support/listen.js';

const registry = createRegistry({ entityTypes });
const cases = declarations.flatMap(({ id, links }) =>
  Object.entries(links).map(([rel, written]) => {
    const template = written.replace(/^\/?/, '/');
    const isInteger = (name) => declarations.some((type) => type.id === name && type.idType === 'integer');
    const params = Object.fromEntries(
      parseTemplate(template).variables.map((name) => [name, isInteger(name) ? '7' : 'é x']),
    );
    return { template, params, url: registry.url(id, rel, { params }) };
  }),
);

test("each of Drupal's 123 templates expands and matches back", () => {
  expect(cases).toHaveLength(123);
  for (const { template, params, url } of cases)
    expect(registry.match(url)).toMatchObject({ route: { template }, params });
});

test('each addition arrives through its module', () => {
  const extended = createRegistry({ entityTypes, modules });
  expect(additions.length).toBeGreaterThan(30);
  for (const { entityType, rel, templateRule, module } of additions) {
    expect(extended.routes()).toContainEqual(expect.objectContaining({ entityType, rel, template: templateRule }));
    expect(extended.provenance(entityType).changes).toContainEqual({ by: 'alter', module, path: ['links', rel] });
  }
});

const hosts = {
  express() {
    const app = express();
    for (const { name, pattern, methods } of registry.routes()) {
      for (const method of methods) app[method.toLowerCase()](pattern, ({ params }, res) => res.json({ name, params }));
    }
    return app;
  },
  async fastify() {
    const app = Fastify();
    for (const route of registry.routes()) {
      const handler = async ({ params }) => ({ name: route.name, params });
      app.route({ method: [...route.methods], url: routePattern(route, 'fastify'), handler });
    }
    await app.ready();
    return app.routing;
  },
  hono() {
    const app = new Hono();
    for (const route of registry.routes()) {
      app.on([...route.methods], routePattern(route, 'hono'), (c) =>
        c.json({ name: route.name, params: c.req.param() }),
      );
    }
    return getRequestListener(app.fetch);
  },
};

test.each(Object.keys(hosts))('on %s, each URL reaches the route that match names', async (host) => {
  const { origin, close } = await listen(await hosts[host]());
  onTestFinished(close);
  for (const { url } of cases) {
    const { route, params } = registry.match(url);
    const response = await fetch(origin + url, { method: route.methods[0] });
    expect(await response.json()).toEqual({ name: route.name, params });
  }
});
