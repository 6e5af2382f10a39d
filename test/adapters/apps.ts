// One small interface over the three frameworks, so that one suite tests them all.
import { request as httpRequest } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { linkRoutes as forExpress, appLinks as onExpress } from 'relway/express';
import { linkRoutes as forFastify, appLinks as onFastify } from 'relway/fastify';
import { linkRoutes as forHono, appLinks as onHono } from 'relway/hono';
import { onTestFinished } from 'vitest';
import { listen } from '../support/listen.js';

const localsOf = ({ entity, entities, linkOptions }) => ({ entity, entities, linkOptions });

const expressOf = (express, wildcard) => ({
  linkRoutes: forExpress,
  user: (request) => request.get('x-user'),
  handler: (respond) => async (request, response) =>
    // Express 4 gives a request with no body an empty one.
    response.json(
      await respond({
        params: request.params,
        body: request.is('json') ? request.body : undefined,
        ...localsOf(response.locals),
      }),
    ),
  build(routes, { mount, before, after }) {
    const app = express().use(express.json());
    const add = ([method, path]) => app[method](path, (_, response) => response.json({ app: path }));
    before.forEach(add);
    app.use(mount || '/', routes);
    after.forEach(add);
    app.all(wildcard, (_, response) => response.status(404).json({}));
    return app.use((error, _request, response, _next) => response.status(500).json({ caught: error.message }));
  },
  appLinks: onExpress,
  send: (links, request, ...rest) => links.send(request, request.res, ...rest),
  withRoutes(routes, mount = '') {
    const router = express.Router();
    for (const [method, path, guard, respond] of routes)
      router[method](path, guard ?? [], (request, response, next) => {
        const answer = respond({ request, status: (code) => response.status(code), ...localsOf(response.locals) });
        Promise.resolve(answer).then((body) => response.headersSent || body === undefined || response.json(body), next);
      });
    const app = express().use(mount || '/', router);
    return app.use((error, _request, response, _next) =>
      response.status(error.status ?? 500).json({ caught: error.message }),
    );
  },
});

/**
 * `withRoutes` gives a listener for the app's own routes, each a method, a path, a guard and what answers.
 * `handler` makes a controller that answers with what `respond` gives. `build` gives a request listener.
 */
export const FRAMEWORKS = {
  express: expressOf(express, '/*rest'),
  'express 4': expressOf(express4, '*'),
  fastify: {
    linkRoutes: forFastify,
    appLinks: onFastify,
    send: (links, request, ...rest) => links.send(request, request.reply, ...rest),
    async withRoutes(routes, prefix = '') {
      const app = Fastify().setErrorHandler((error, _, reply) =>
        reply.code(error.status ?? 500).send({ caught: error.message }),
      );
      app.addHook('onRequest', async (request, reply) => {
        request.reply = reply;
      });
      const add = async (scope) => {
        for (const [method, path, preHandler = [], respond] of routes)
          scope[method](path, { preHandler }, async (request, reply) =>
            respond({ request, status: (code) => reply.code(code), ...localsOf(request) }),
          );
      };
      await app.register(add, { prefix }).ready();
      return app.routing;
    },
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
    appLinks: onHono,
    send: (links, ...rest) => links.send(...rest),
    withRoutes(routes, mount = '') {
      const inner = new Hono();
      for (const [method, path, guard, respond] of routes)
        inner[method](path, ...(guard ? [guard] : []), async (c) => {
          const answer = await respond({ request: c, status: (code) => c.status(code), ...localsOf(c.var) });
          return answer instanceof Response ? answer : c.json(answer);
        });
      const app = new Hono().onError((error, c) => c.json({ caught: error.message }, error.status ?? 500));
      return getRequestListener(app.route(mount || '/', inner).fetch, { overrideGlobalObjects: false });
    },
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
