// Pairs an app's controllers with the registry's routes, and refuses at start what cannot be served.

import { RelwayError, show } from '../../core/base/error.js';
import { isPlainObject } from '../../core/base/record.js';
import { suggest } from '../../core/base/suggest.js';
import { METHODS, type Method } from '../../core/entity/rels.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { RouteName } from '../../core/registry/typed-url.js';
import type { Route } from '../../core/routing/route.js';
import type { Core } from '../../core/runtime/core.js';
import type { Served } from '../../request/methods.js';

/** By route name: a handler for GET or for the link's own `methods`, or handlers by method. */
export type RouteControllers<Handler> = {
  readonly [Name in RouteName]?: Handler | { readonly [Verb in Method]?: Handler };
};

/** A route that has a controller. */
export interface ControlledRoute<Handler> extends Served {
  readonly route: Route;
  readonly handlers: ReadonlyMap<string, Handler>;
}

export const controllerFault = (name: string, cause: string): RelwayError =>
  new RelwayError('INVALID_HANDLER', `linkRoutes: the controller of "${name}" ${cause}`);

/** What a framework takes as the controller of one method. */
export interface HandlerKind {
  accepts(value: unknown): boolean;
  readonly description: string;
}

const FUNCTION: HandlerKind = { accepts: (value) => typeof value === 'function', description: 'a function' };

function handlersByMethod<Handler>(
  name: string,
  controller: unknown,
  link: CompiledLink,
  kind: HandlerKind,
): Map<string, Handler> {
  if (kind.accepts(controller)) {
    const methods = link.declaration.methods ?? (link.methods.includes('GET') ? ['GET'] : link.methods);
    return new Map(methods.map((method) => [method, controller as Handler]));
  }
  const entries = isPlainObject(controller) ? Object.entries(controller) : [];
  if (entries.length === 0)
    throw controllerFault(name, `cannot be ${show(controller)}. Pass a handler, or handlers by method: { GET, POST }.`);
  for (const [method, handler] of entries) {
    if (!METHODS.includes(method as Method))
      throw controllerFault(
        name,
        `has ${show(method)}, which is none of ${METHODS.join(', ')}. Pass ${kind.description}, alone or under one of those.`,
      );
    if (!kind.accepts(handler))
      throw controllerFault(name, `has ${show(handler)} for ${method}. Pass ${kind.description}.`);
  }
  return new Map(entries as [string, Handler][]);
}

/** With language prefixes, several routes have one name and share its controller. */
export function controlledRoutes<Handler>(
  core: Core,
  controllers: RouteControllers<Handler>,
  complete: boolean,
  kind: HandlerKind = FUNCTION,
): Map<Route, ControlledRoute<Handler>> {
  if (!isPlainObject(controllers)) {
    const fix = `Pass handlers by route name, such as { 'entity.post.canonical': show }.`;
    throw new RelwayError('INVALID_OPTION', `linkRoutes: the controllers cannot be ${show(controllers)}. ${fix}`);
  }
  const given = new Map<string, unknown>(Object.entries(controllers));
  const { routes } = core.router;
  const names = new Set(routes.map(({ name }) => name));
  for (const name of given.keys())
    if (!names.has(name)) throw controllerFault(name, `has no route. ${suggest(name, names)}`);
  const missing = complete ? [...names].filter((name) => !given.has(name)) : [];
  if (missing.length > 0) {
    const fix = 'Add one for each, or give its link route: false.';
    throw new RelwayError(
      'UNKNOWN_HANDLER',
      `linkRoutes: these routes have no controller: ${missing.join(', ')}. ${fix}`,
    );
  }

  const controlled = new Map<Route, ControlledRoute<Handler>>();
  for (const route of routes.filter(({ name }) => given.has(name))) {
    const link = core.linksByRoute.get(route) as CompiledLink;
    const handlers = handlersByMethod<Handler>(route.name, given.get(route.name), link, kind);
    controlled.set(route, { route, link, handlers, methods: [...handlers.keys()] });
  }
  return controlled;
}
