// Every way of serving a registry's routes, behind one interface. To put another host under the table, add it to HOSTS.
import { Controller, HttpCode, Param, RequestMapping, RequestMethod } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import Fastify from 'fastify';
import { createRegistry, defineEntityType, MemoryStorage } from 'relway';
import { relwayFastify } from 'relway/fastify';
import { createHandler } from 'relway/http';
import { LinkOf, LinkRoute, REGISTRY, RelwayController, RelwayModule, RouteEntity } from 'relway/nest';
import { FRAMEWORKS, serve } from '../adapters/apps.js';
import { PLATFORMS } from '../adapters/nest/app.js';

/**
 * A host takes a site: `type` defines its one entity type, `options` are the registry's, and `controllers` has, by rel
 * and method, functions from the entity to a plain answer. The account is the header `x-user`. It gives its registry
 * and a request listener.
 */
const registryOptions = ({ type, options }, handlers = {}) => ({
  entityTypes: [defineEntityType({ ...type, handlers: { storage: MemoryStorage, ...type.handlers, ...handlers } })],
  ...options,
});

const mapValues = (record, map) => Object.fromEntries(Object.entries(record).map(([key, it]) => [key, map(it)]));

function builtInOptions(site) {
  const handlers = Object.entries(site.controllers).map(([rel, byMethod]) => [
    `controller.${rel}`,
    {
      methods: Object.keys(byMethod),
      handle: ({ request, entity }) => byMethod[request.method.replace('HEAD', 'GET')]?.(entity),
    },
  ]);
  return registryOptions(site, Object.fromEntries(handlers));
}

function builtIn(site) {
  const registry = createRegistry(builtInOptions(site));
  const account = ({ headers }) => headers.get('x-user') ?? undefined;
  const handler = createHandler(registry, { account, onError() {} });
  return { registry, handler, listener: handler.node };
}

const onLinkRoutes = (framework) => async (site) => {
  const registry = createRegistry(registryOptions(site));
  const controllers = Object.entries(site.controllers).map(([rel, byMethod]) => [
    `entity.${site.type.id}.${rel}`,
    mapValues(byMethod, (run) => framework.handler(({ entity }) => run(entity))),
  ]);
  const routes = framework.linkRoutes(registry, Object.fromEntries(controllers), { account: framework.user });
  return { registry, listener: await framework.build(routes, { mount: '', before: [], after: [] }) };
};

const onOwnRoutes = (framework) => async (site) => {
  const registry = createRegistry(registryOptions(site));
  const links = framework.appLinks(registry, { account: framework.user });
  const routes = Object.entries(site.controllers).flatMap(([rel, byMethod]) => {
    const own = registry.routes().filter((route) => route.rel === rel);
    const paths = new Set(
      own.map(({ template }) => template.replace(/\{\?.*/, '').replace(/[^/]*\{[^/]*/g, (_, at) => `:at${at}`)),
    );
    return [...paths].flatMap((path) =>
      Object.entries(byMethod).map(([method, run]) => [
        method.toLowerCase(),
        path,
        links.guard(site.type.id, rel),
        ({ entity }) => run(entity),
      ]),
    );
  });
  return { registry, listener: await framework.withRoutes(routes) };
};

async function openNest(Adapter, options, Controllers) {
  const relway = RelwayModule.forRoot({ ...options, account: ({ headers }) => headers['x-user'] });
  const module = await Test.createTestingModule({ imports: [relway], controllers: [Controllers] }).compile();
  const app = await module.createNestApplication(new Adapter(), { logger: false }).init();
  const server = app.getHttpAdapter().getInstance();
  await server.ready?.();
  return { registry: app.get(REGISTRY), listener: server.routing ?? server };
}

/** `declare` gives a handler's function, the decorator of its parameter, and its own decorators. */
function controllerOf(site, declare) {
  class Routes {}
  for (const [rel, byMethod] of Object.entries(site.controllers)) {
    for (const [method, run] of Object.entries(byMethod)) {
      const name = `${rel}${method}`;
      const [handle, parameter, ...decorators] = declare(rel, method, run);
      Routes.prototype[name] = Object.defineProperty((given) => handle(given), 'name', { value: name });
      const descriptor = Object.getOwnPropertyDescriptor(Routes.prototype, name);
      if (rel !== 'collection') parameter(Routes.prototype, name, 0);
      for (const decorate of [...decorators, HttpCode(200)]) decorate(Routes.prototype, name, descriptor);
    }
  }
  Controller()(Routes);
  return Routes;
}

const onNest = (Adapter) => (site) => {
  const declare = (rel, method, run) => [run, RouteEntity(), LinkRoute(site.type.id, rel, method)];
  return openNest(Adapter, registryOptions(site), controllerOf(site, declare));
};

/** With `isMarked`, the options of a link with no query move from the type to a `@LinkOf`. */
const onNestRoutes = (Adapter, isMarked) => async (site) => {
  const { id } = site.type;
  const links = { ...site.type.links };
  const declare = (rel, method, run) => {
    const { template, methods: _, ...options } = site.type.links[rel];
    const path = template.replace(/\{\?.*/, '').replace(/\{(\w+)\}/g, ':$1');
    if (isMarked) links[rel] = template.includes('?') ? template : undefined;
    const handle = async (params) => run(await opened.registry.storage(id).load(Number(Object.values(params)[0])));
    const route = RequestMapping({ path, method: RequestMethod[method] });
    return [handle, Param(), route, ...(isMarked ? [LinkOf(id, rel, options)] : [])];
  };
  const Routes = controllerOf(site, declare);
  const type = { ...site.type, links: Object.fromEntries(Object.entries(links).filter(([, link]) => link)) };
  const opened = await openNest(Adapter, registryOptions({ ...site, type }), Routes);
  return opened;
};

function onRelwayController(Adapter, site) {
  class Api {}
  RelwayController({ onError() {} })(Api);
  return openNest(Adapter, builtInOptions(site), Api);
}

async function onRelwayFastify(site) {
  const { registry, handler } = builtIn(site);
  const app = await Fastify().register(relwayFastify, { handler });
  await app.ready();
  return { registry, listener: app.routing };
}

/** For the options of a URL's life alone: the app's own routes in Nest check nothing else, and the others add only their roots. */
export const PARTIAL_HOSTS = Object.fromEntries([
  ['relwayFastify', { open: onRelwayFastify }],
  ...PLATFORMS.flatMap(([name, it]) => [
    [`@LinkOf on ${name}`, { open: onNestRoutes(it, true) }],
    [`@Link with a plain route on ${name}`, { open: onNestRoutes(it, false) }],
    [`@RelwayController on ${name}`, { open: (site) => onRelwayController(it, site) }],
  ]),
]);

/** `routesItself` marks a host whose framework picks the handler by path and method, and so answers other methods. */
export const HOSTS = {
  'the built-in server': { open: builtIn, redirectsFirst: true, stopsAtDenial: true },
  ...Object.fromEntries([
    ...Object.entries(FRAMEWORKS).map(([name, it]) => [`linkRoutes on ${name}`, { open: onLinkRoutes(it) }]),
    ...Object.entries(FRAMEWORKS).map(([name, it]) => [
      `guard on ${name}`,
      { open: onOwnRoutes(it), routesItself: true },
    ]),
    ...PLATFORMS.map(([name, it]) => [`@LinkRoute on ${name}`, { open: onNest(it), routesItself: true }]),
  ]),
};

/** Serves a site with these rows on loopback. */
export async function start(host, { rows, ...site }) {
  const { registry, listener } = await host.open(site);
  const storage = registry.storage(site.type.id);
  for (const row of rows) await storage.save({ ...row });
  return { registry, storage, call: await serve({ build: () => listener }) };
}
