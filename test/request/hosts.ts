// Every way of serving a registry's routes, behind one interface. To put another host under the table, add it to HOSTS.
import { Controller, HttpCode } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { createRegistry, defineEntityType, MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { LinkRoute, REGISTRY, RelwayModule, RouteEntity } from 'relway/nest';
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

function builtIn(site) {
  const handlers = Object.entries(site.controllers).map(([rel, byMethod]) => [
    `controller.${rel}`,
    {
      methods: Object.keys(byMethod),
      handle: ({ request, entity }) => byMethod[request.method.replace('HEAD', 'GET')]?.(entity),
    },
  ]);
  const registry = createRegistry(registryOptions(site, Object.fromEntries(handlers)));
  const account = ({ headers }) => headers.get('x-user') ?? undefined;
  return { registry, listener: createHandler(registry, { account, onError() {} }).node };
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

const onNest = (Adapter) => async (site) => {
  class Routes {}
  for (const [rel, byMethod] of Object.entries(site.controllers)) {
    for (const [method, run] of Object.entries(byMethod)) {
      const name = `${rel}${method}`;
      Routes.prototype[name] = Object.defineProperty((entity) => run(entity), 'name', { value: name });
      const descriptor = Object.getOwnPropertyDescriptor(Routes.prototype, name);
      if (rel !== 'collection') RouteEntity()(Routes.prototype, name, 0);
      for (const decorate of [LinkRoute(site.type.id, rel, method), HttpCode(200)])
        decorate(Routes.prototype, name, descriptor);
    }
  }
  Controller()(Routes);
  const relway = RelwayModule.forRoot({ ...registryOptions(site), account: ({ headers }) => headers['x-user'] });
  const module = await Test.createTestingModule({ imports: [relway], controllers: [Routes] }).compile();
  const app = await module.createNestApplication(new Adapter(), { logger: false }).init();
  const server = app.getHttpAdapter().getInstance();
  await server.ready?.();
  return { registry: app.get(REGISTRY), listener: server.routing ?? server };
};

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
