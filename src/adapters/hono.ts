import type { Context, Env, MiddlewareHandler, Next } from 'hono';
import type { Awaitable } from '../core/base/awaitable.js';
import { own } from '../core/base/record.js';
import type { Registry } from '../core/registry/registry.js';
import { splitUrl } from '../core/routing/base-url.js';
import type { RouteParams } from '../core/routing/route.js';
import { mountIn } from '../request/request-url.js';
import type { RouteControllers } from './routes/controllers.js';
import { LinkRouter, type LinkRoutesOptions, type RouteLocals } from './routes/link-router.js';

export type { RouteControllers } from './routes/controllers.js';
export type { LinkRoutesOptions, RouteLocals } from './routes/link-router.js';

// A method's parameters are bivariant, so a handler that was typed for the app's own Env fits too.
type Handler<E extends Env> = {
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler that passes the request on returns what `next` does
  handle(context: Context<E & { Variables: RouteLocals }>, next: Next): Awaitable<Response | void>;
}['handle'];

/** Whether the app has a route of its own for this path and method, so that a 405 would be wrong. Middleware has a wildcard. */
function isForApp({ req }: Context): boolean {
  return req.matchedRoutes
    .slice(req.routeIndex + 1)
    .some(({ method, path }) => method !== 'ALL' || !path.includes('*'));
}

/** Hono's params are text, so a list is joined with slashes. Gives a function that undoes it. */
function setParams({ req }: Context, params: RouteParams): () => void {
  const { param } = req;
  const texts = Object.entries(params).map(([name, value]) => [name, [value].flat().join('/')]);
  const values: Record<string, string> = { ...req.param(), ...Object.fromEntries(texts) };
  req.param = ((name?: string) => (name === undefined ? values : own(values, name))) as typeof param;
  return () => {
    req.param = param;
  };
}

/**
 * Middleware that sends each route of the registry to its controller: `app.use(linkRoutes(registry, controllers))`.
 * The URL's values are in `c.req.param()`, and `entity`, `entities` and `linkOptions` in `c.var`.
 */
export function linkRoutes<E extends Env = Env>(
  registry: Registry,
  controllers: RouteControllers<Handler<E>>,
  options?: LinkRoutesOptions<Context<E>>,
): MiddlewareHandler<E> {
  const router = new LinkRouter(registry, controllers, options);
  return async (context, next) => {
    const { method, url: absolute, routePath } = context.req;
    const { origin, path, search } = splitUrl(absolute);
    // A parameter's pattern, as in `:org{[^/]+}`, may hold a slash.
    const mount = mountIn(path, routePath.replace(/\{.*?\}(?=\/|$)/g, '').replace(/\/?\*$/, ''));
    const match = router.match({ method, url: `${path}?${search}`, mount, host: origin.replace(/^.*\/\//, '') });
    if (!match || (match.refusal && isForApp(context))) return next();
    const restoreParams = setParams(context, match.params);
    const outcome = await router.admit(match, context, context.req.raw);
    if ('status' in outcome) {
      const { status, headers, body = null } = outcome;
      return context.newResponse(body as string | null, status as 200, headers);
    }
    const routed = context as unknown as Context<E & { Variables: RouteLocals }>;
    for (const [name, value] of Object.entries(outcome.locals)) routed.set(name as never, value as never);
    try {
      return await outcome.handler(routed, () => {
        restoreParams();
        return next();
      });
    } finally {
      outcome.endTurn?.();
    }
  };
}
