// One small interface over the three frameworks, so that one suite tests them all.
import { request as httpRequest } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { linkRoutes as forExpress } from 'relway/express';
import { linkRoutes as forFastify } from 'relway/fastify';
import { linkRoutes as forHono } from 'relway/hono';
import { onTestFinished } from 'vitest';
import { listen } from '../support/listen.js';

const localsOf = ({ entity, entities, linkOptions }) => ({ entity, entities, linkOptions });

/** `handler` makes a controller that answers with what `respond` gives. `build` gives a request listener. */
export const FRAMEWORKS = {
  express: {
    linkRoutes: forExpress,
    user: (request) => request.get('x-user'),
    handler: (respond) => async (request, response) =>
      response.json(await respond({ params: request.params, body: request.body, ...localsOf(response.locals) })),
    build(routes, { mount, before, after }) {
      const app = express().use(express.json());
      const add = ([method, path]) => app[method](path, (_, response) => response.json({ app: path }));
      before.forEach(add);
      app.use(mount || '/', routes);
      after.forEach(add);
      app.all('/*rest', (_, response) => response.status(404).json({}));
      return app.use((error, _request, response, _next) => response.status(500).json({ caught: error.message }));
    },
  },
  fastify: {
    linkRoutes: forFastify,
    user: (request) => request.headers['x-user'],
    handler: (respond) => async (request) =>
      respond({ params: request.params, body: request.body, ...localsOf(request) }),
    async build(routes, { mount, before, after }) {
      const app = Fastify();
      const add = ([method, path]) => app[method](path, async () => ({ app: path }));
      app.setErrorHandler((error, _, reply) => reply.code(500).send({ caught: error.message }));
      before.forEach(add);
      await app.register(routes, { prefix: mount });
      after.forEach(add);
      await app.ready();
      return app.routing;
    },
  },
  hono: {
    linkRoutes: forHono,
    user: (c) => c.req.header('x-user'),
    handler: (respond) => async (c) => {
      const body = c.req.header('content-type') ? await c.req.json() : undefined;
      return c.json(await respond({ params: c.req.param(), body, ...localsOf(c.var) }));
    },
    build(routes, { mount, before, after }) {
      const app = new Hono().onError((error, c) => c.json({ caught: error.message }, 500));
      const add = ([method, path]) => app[method](path, (c) => c.json({ app: path }));
      before.forEach(add);
      app.use(`${mount}/*`, routes);
      after.forEach(add);
      return getRequestListener(app.fetch, { overrideGlobalObjects: false });
    },
  },
};

/** Serves the routes on loopback, and gives a function that sends a request such as "POST /posts". */
export async function serve(framework, routes, { mount = '', before = [], after = [] } = {}) {
  const { origin, close } = await listen(await framework.build(routes, { mount, before, after }));
  onTestFinished(close);
  return (line, { user, host, body, signal } = {}) => {
    const [path, method = 'GET'] = line.split(' ').reverse();
    const headers = {
      ...(user && { 'x-user': user }),
      ...(host && { host }),
      ...(body && { 'content-type': 'application/json' }),
    };
    return new Promise((resolve, reject) => {
      const request = httpRequest(origin, { method, path, headers, signal }, async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        const isJson = text !== '' && /json/.test(response.headers['content-type']);
        resolve({ status: response.statusCode, headers: response.headers, body: isJson ? JSON.parse(text) : text });
      });
      request.on('error', reject).end(body && JSON.stringify(body));
    });
  };
}
