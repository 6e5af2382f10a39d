import type { Context, Env, MiddlewareHandler, Next } from 'hono';
import type { Awaitable } from '../core/base/awaitable.js';
import { own } from '../core/base/record.js';
import type { PresentOptions } from '../core/present/present.js';
import type { Registry } from '../core/registry/registry.js';
import type { KnownRel, KnownSubject, Subject } from '../core/registry/typed-url.js';
import { splitUrl } from '../core/routing/base-url.js';
import type { RouteParams } from '../core/routing/route.js';
import type { Outgoing } from '../request/message.js';
import { mountIn } from '../request/request-url.js';
import { AppLinker, type Passage } from './routes/app-linker.js';
import type { RouteControllers } from './routes/controllers.js';
import { LinkRouter } from './routes/link-router.js';
import type { LinkRoutesOptions, RequestLine, RouteLocals } from './routes/visit.js';

export type { RouteControllers } from './routes/controllers.js';
export type { LinkRoutesOptions, RouteLocals, RouteRefusal } from './routes/visit.js';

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

/** `mountPath` is the pattern of the path below which the middleware or the route's app is mounted. */
function lineOf({ req: { method, url } }: Context, mountPath: string): RequestLine {
  const { origin, path, search } = splitUrl(url);
  // A parameter's pattern, as in `:org{[^/]+}`, may hold a slash.
  const mount = mountIn(path, mountPath.replace(/\{.*?\}(?=\/|$)/g, '').replace(/\/?\*?$/, ''));
  return { method, url: `${path}?${search}`, mount, host: origin.replace(/^.*\/\//, '') };
}

const answerWith = (context: Context, { status, headers, body }: Outgoing) =>
  context.newResponse((body ?? null) as string | null, status as 200, headers);

function letIn(context: Context, { locals, headers = {} }: Pick<Passage, 'locals' | 'headers'>): void {
  // Once `res` has been read, Hono also copies its headers to a Response that a handler makes itself.
  for (const [name, value] of Object.entries(headers)) if (name !== 'link') context.res.headers.set(name, value);
  for (const [name, value] of Object.entries(locals)) context.set(name, value);
}

/** To call after the handler, as a header that is copied replaces that of its Response. */
function addLinkHeader(context: Context, { headers }: Pick<Passage, 'headers'>): void {
  if (headers?.link) context.header('link', headers.link, { append: true });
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
    const match = router.match(lineOf(context, context.req.routePath));
    if (!match || (match.refusal && isForApp(context))) return next();
    const restoreParams = setParams(context, match.params);
    const outcome = await router.admit(match, context, context.req.raw);
    if ('status' in outcome) return answerWith(context, outcome);
    const routed = context as unknown as Context<E & { Variables: RouteLocals }>;
    letIn(context, outcome);
    try {
      const response = await outcome.handler(routed, () => {
        restoreParams();
        return next();
      });
      if (!response || !outcome.headers?.link) return response;
      context.res = response;
    } finally {
      addLinkHeader(context, outcome);
      outcome.endTurn?.();
    }
  };
}

/** An option that is typed with a bare `Context` makes `E` `any`, which would swallow the variables that `guard` adds. */
type Known<E extends Env> = unknown extends E ? Record<never, never> : E;

/** What `appLinks` gives. Its methods need no `this`. */
export interface AppLinks<E extends Env = Env> {
  /** Middleware that loads the link's entity into `c.var.entity`, and checks the link's access and `when`. */
  guard<S extends Subject, Rel extends string>(
    type: KnownSubject<S>,
    rel: KnownRel<S, Rel>,
  ): MiddlewareHandler<Known<E> & { Variables: RouteLocals }>;
  /**
   * The response for a value, with the links and the fields that the request's account may have. `Typed` is inferred
   * where a handler must give a typed response, as in @hono/zod-openapi.
   */
  send<Typed = unknown>(
    context: Pick<Context, 'req' | 'header'>,
    value: unknown,
    options?: PresentOptions,
  ): Promise<Response & Typed>;
}

/** Where the route's own app is mounted. Hono tells that from version 4.8 on, and before it any start of the route may be it. */
function routeLineOf(context: Context): RequestLine {
  const { matchedRoutes, routeIndex, routePath } = context.req;
  return lineOf(context, (matchedRoutes[routeIndex] as { basePath?: string } | undefined)?.basePath ?? routePath);
}

/** Links and their checks for an app that keeps its own routes. */
export function appLinks<E extends Env = Env>(
  registry: Registry,
  options?: LinkRoutesOptions<Context<E>>,
): AppLinks<E> {
  const linker = new AppLinker<Context>(registry, options);
  return {
    guard(type, rel) {
      const guard = linker.guard(type, rel);
      return async (context: Context, next) => {
        const outcome = await guard(routeLineOf(context), context, context.req.raw);
        if ('status' in outcome) return answerWith(context, outcome);
        letIn(context, outcome);
        await next().finally(outcome.endTurn);
        return addLinkHeader(context, outcome);
      };
    },
    async send(given, value, presentOptions) {
      const context = given as Context;
      const { body, headers, location } = await linker.answer(context, value, presentOptions, {
        line: routeLineOf(context),
      });
      if (headers.link) context.header('link', headers.link, { append: true });
      const response: Response = context.json(body as object);
      if (headers['content-type']) response.headers.set('content-type', headers['content-type']);
      if (location && response.status === 201 && !response.headers.has('location'))
        response.headers.set('location', location);
      return response as never;
    },
  };
}
