// The real Fastify routes of a `linkRoutes` that has route options among its controllers.
import { parse, stringify } from 'path-to-regexp';
import { RelwayError } from '../../core/base/error.js';
import type { Bag } from '../../core/base/record.js';
import type { Route } from '../../core/routing/route.js';
import { routePattern } from '../../core/routing/router-pattern.js';
import { combinations } from '../../core/routing/shape.js';
import type { Core } from '../../core/runtime/core.js';
import { routesOfLink } from '../../request/locate.js';
import { type ControlledRoute, controllerFault } from './controllers.js';
import { urlBelow } from './fastify-urls.js';

export interface FastifyRoute {
  readonly name: string;
  readonly method: string;
  readonly url: string;
  /** Absent where the controller is a function. */
  readonly options: Bag | undefined;
  /** It has the hooks of the live route, which may sign the user in, and not its schema. */
  readonly isFormer: boolean;
}

export const optionsOf = (controller: unknown): Bag | undefined =>
  typeof controller === 'function' ? undefined : (controller as Bag);

/** Each way to take or leave the optional parts gets a path, as OpenAPI has no optional ones. */
function pathsOf(route: Route, isRequired: boolean): { plain: string; constrained: string }[] {
  try {
    return combinations(parse(route.pattern).tokens).map((tokens) => {
      const form = { ...route, pattern: stringify({ tokens }) || '/' };
      return {
        plain: routePattern({ ...form, constraints: {} }, 'fastify'),
        constrained: routePattern(form, 'fastify'),
      };
    });
  } catch (error) {
    if (!(error instanceof RelwayError && error.code === 'UNSUPPORTED_PATTERN')) throw error;
    if (!isRequired) return [];
    const fix = 'Change the template, or pass a function.';
    throw controllerFault(route.name, `is route options, but Fastify cannot express ${route.template}. ${fix}`);
  }
}

/** To Fastify, paths that differ only in the names of their parameters are the same. */
const outline = (method: string, path: string) => `${method} ${path.replace(/(::)|:\w+/g, '$1:')}`;

function checkOptions(core: Core, name: string, options: Bag): void {
  const fixed = ['method', 'url', 'path'].find((key) => options[key] !== undefined);
  if (fixed) throw controllerFault(name, `has "${fixed}", which its link gives. Remove it.`);
  if (core.router.processors.length === 0) return;
  const fix = 'Pass a function, or use a slug in the template in place of the alias.';
  throw controllerFault(name, `is route options, whose schema and hooks a request for an alias would skip. ${fix}`);
}

/** Functions get routes too, or a real `/posts/:post` would take the requests for their `/posts/new`. */
export function fastifyRoutes(core: Core, routes: readonly ControlledRoute<unknown>[], mount: string): FastifyRoute[] {
  if (!routes.some(({ handlers }) => [...handlers.values()].some(optionsOf))) return [];
  const wanted = routes.flatMap(({ route, link, handlers }) =>
    [...handlers].flatMap(([method, controller]) => {
      const options = optionsOf(controller);
      if (options) checkOptions(core, route.name, options);
      return routesOfLink(link).flatMap((it) =>
        pathsOf(it, options !== undefined).map((paths) => ({
          name: route.name,
          method,
          options,
          isFormer: it !== route,
          ...paths,
        })),
      );
    }),
  );

  const byOutline = new Map<string, FastifyRoute>();
  for (const { plain, constrained, ...route } of wanted.toSorted((a, b) => Number(a.isFormer) - Number(b.isFormer))) {
    const { name, method, options, isFormer } = route;
    // The URL is also a label in logs and metrics, so it has an id's pattern only where that tells two routes apart.
    const hasRival = wanted.some(
      (it) =>
        (it.options !== options || it.isFormer !== isFormer) && outline(it.method, it.plain) === outline(method, plain),
    );
    const path = hasRival ? constrained : plain;
    const other = byOutline.get(outline(method, path));
    if (!other) byOutline.set(outline(method, path), { ...route, url: urlBelow(core, mount, path) });
    else if (other.options !== options) {
      const cause = `"${other.name}" and "${name}" both take ${method} ${plain}, and Fastify has one route for that`;
      const fix = 'Give their controllers by method, as in { PATCH: { schema, handler } }, or give both the same one.';
      throw new RelwayError('ROUTE_CONFLICT', `linkRoutes: ${cause}. ${fix}`);
    }
  }
  return [...byOutline.values()];
}
