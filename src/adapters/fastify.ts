import type {
  FastifyInstance,
  FastifyPluginAsync,
  FastifyReply,
  FastifyRequest,
  FastifySchema,
  RouteShorthandOptions,
} from 'fastify';
import { successorOptions } from '../core/access/redirect.js';
import { messageOf, RelwayError } from '../core/base/error.js';
import { type Bag, isObject, isPlainObject } from '../core/base/record.js';
import { warnOnce } from '../core/base/warning.js';
import { METHODS } from '../core/entity/rels.js';
import type { PresentOptions } from '../core/present/present.js';
import type { Registry } from '../core/registry/registry.js';
import type { KnownRel, KnownSubject, Subject } from '../core/registry/typed-url.js';
import type { RouteParams } from '../core/routing/route.js';
import { routedMethod } from '../request/locate.js';
import type { Outgoing } from '../request/message.js';
import { HttpProblem } from '../request/problem.js';
import { mountIn, originForm } from '../request/request-url.js';
import type { HttpHandler } from '../server/handler.js';
import { responseEnd, runInTurn, setLinkHeaders } from './routes/admission.js';
import { AppLinker } from './routes/app-linker.js';
import type { HandlerKind, RouteControllers } from './routes/controllers.js';
import { fastifyRoutes, optionsOf } from './routes/fastify-routes.js';
import { fastifyUrls } from './routes/fastify-urls.js';
import { LinkRouter, type Match } from './routes/link-router.js';
import type { LinkRoutesOptions, RequestLine, RouteLocals } from './routes/visit.js';

export type { RouteControllers } from './routes/controllers.js';
export type { LinkRoutesOptions, RouteLocals, RouteRefusal } from './routes/visit.js';

declare module 'fastify' {
  // They are inherited, so that an app can still declare narrower ones.
  interface FastifyRequest extends Partial<RouteLocals> {}
}

type RoutedRequest = FastifyRequest<{ Params: RouteParams }> & RouteLocals;

// A method's parameters are bivariant, so a handler may name its own body and params.
type Handler = { handle(this: FastifyInstance, request: RoutedRequest, reply: FastifyReply): unknown }['handle'];

// A schema makes of the body and the params what it says, so a handler beside one may name any types for them.
type HandlerOrOptions = Handler | (RouteShorthandOptions & { readonly handler: Handler | CallableFunction });

const CONTROLLER: HandlerKind = {
  accepts: (value) =>
    typeof value === 'function' ||
    (isPlainObject(value) && typeof value.handler === 'function' && !METHODS.some((method) => method in value)),
  description: 'a function or route options with a handler',
};

/** Keeps a URL that is no part of the API out of @fastify/swagger's document. */
const HIDDEN = { hide: true } as FastifySchema;

function send(reply: FastifyReply, { status, headers, body }: Outgoing): FastifyReply {
  return reply.code(status).headers(headers).send(body);
}

function lineOf({ method, host, url: given, server }: FastifyRequest): RequestLine {
  const url = originForm(given);
  return { method, url, mount: mountIn(url, server.prefix.replace(/\/$/, '')), host };
}

/** Answers a request that Fastify's router did not bring to the route of its controller. */
function refuseStray(request: FastifyRequest, reply: FastifyReply, { params }: Match<HandlerOrOptions>): void {
  const { routerOptions, maxParamLength } = request.server.initialConfig;
  const limit = routerOptions?.maxParamLength ?? maxParamLength ?? Number.POSITIVE_INFINITY;
  if (Object.values(params).some((value) => value.length > limit))
    send(reply, new HttpProblem(414, `A value in the URL is longer than maxParamLength, which is ${limit}.`).toJson());
  else reply.callNotFound();
}

/**
 * A plugin that sends each route of the registry to its controller: `app.register(linkRoutes(registry, controllers))`.
 * The URL's values are in `request.params`, and the request also has `entity`, `entities` and `linkOptions`.
 * A controller that is route options, `{ schema, preHandler, handler }`, gets a real route at its link's path.
 */
export function linkRoutes(
  registry: Registry,
  controllers: RouteControllers<HandlerOrOptions>,
  options?: LinkRoutesOptions<FastifyRequest>,
): FastifyPluginAsync {
  const router = new LinkRouter(registry, controllers, options, CONTROLLER);
  const matches = new WeakMap<FastifyRequest, Match<HandlerOrOptions>>();

  /** Gives the options of a Fastify route. It runs only the controller whose options it has, or else only functions. */
  function serving(own: Bag | undefined, prefix: string) {
    const isOwn = (controller: unknown) => optionsOf(controller) === own;
    const misrouted = ({ method, url, routeOptions }: FastifyRequest) => {
      const cause = `Fastify brought ${method} ${url.split('?')[0]} to ${routeOptions.url}, which is another link's route`;
      const fix = 'Change one of the two templates, or make both controllers functions.';
      return new RelwayError('ROUTE_CONFLICT', `linkRoutes: ${cause}. ${fix}`);
    };

    /** Matches before the body is parsed, so that the app's later hooks see the params. */
    function onRequest(request: FastifyRequest, reply: FastifyReply, done: (error?: Error) => void): void {
      const match = router.match(lineOf(request));
      if (!match) reply.callNotFound();
      else if (match.refusal) send(reply, match.refusal);
      else if (match.candidates.some(({ served }) => isOwn(served.handlers.get(match.method)))) {
        const ofPrefix = Object.entries(request.params as Bag).filter(([name]) => prefix.includes(`:${name}`));
        // A route's hooks know the values of a former URL by their present names.
        const [former] = match.formers ?? [];
        const renamed = former && successorOptions(former, match.params, undefined, match.linkOptions).params;
        request.params = { ...Object.fromEntries(ofPrefix), ...match.params, ...renamed };
        matches.set(request, match);
        done();
      } else if (own) done(misrouted(request));
      else refuseStray(request, reply, match);
    }

    /** It runs after all `preHandler` hooks, which may be what signs the user in. */
    async function handler(this: FastifyInstance, request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
      const outcome = await router.admit(matches.get(request) as Match<HandlerOrOptions>, request);
      if ('status' in outcome) return send(reply, outcome);
      const { handler: controller, locals, endTurn } = outcome;
      setLinkHeaders(reply, outcome.headers);
      const result = runInTurn(reply.raw, endTurn, () => {
        if (!isOwn(controller)) throw misrouted(request);
        const run = (typeof controller === 'function' ? controller : controller.handler) as Handler;
        return run.call(this, Object.assign(request, locals) as RoutedRequest, reply);
      });
      // A handler that is not async may call `send` later, and Fastify waits for a reply that is returned.
      return result === undefined ? reply : result;
    }

    return { ...own, onRequest: [onRequest, (own?.onRequest ?? []) as (typeof onRequest)[]].flat(), handler };
  }

  return async (app) => {
    const prefix = app.prefix.replace(/\/$/, '');
    const routes = [...router.routes.values()];
    const real = fastifyRoutes(router.core, routes, prefix);
    const isTaken = (method: string, url: string) => app.hasRoute({ method, url: prefix + url });
    const claim = (method: string, url: string) => {
      if (!isTaken(method, url)) return;
      const fix = 'Move that route, or pass all the controllers under this path to one linkRoutes.';
      throw new RelwayError('ROUTE_CONFLICT', `linkRoutes needs ${method} ${prefix + url}, which the app has. ${fix}`);
    };

    for (const { method, url, options: own, isFormer } of real) {
      // Routes with constraints, such as a version, may share a URL.
      if (!own?.constraints) claim(method, url);
      app.route({ ...serving(own, prefix), ...(isFormer && { schema: HIDDEN }), method, url });
    }
    for (const { url, served, refused } of fastifyUrls(router.core, routes, prefix)) {
      const hasReal = (method: string) => real.some((it) => it.url === url && it.method === routedMethod(method));
      const needed = [...served].filter((it) => !hasReal(it));
      for (const it of needed) claim(it, url);
      const method = [...needed, ...refused.filter((it) => !isTaken(it, url))];
      const hidden = { schema: HIDDEN, exposeHeadRoute: false };
      if (method.length > 0) app.route({ ...serving(undefined, prefix), ...hidden, method, url });
    }
  };
}

/** What `appLinks` gives. Its methods need no `this`. */
export interface AppLinks {
  /** A `preHandler` that loads the link's entity into `request.entity`, and checks the link's access and `when`. */
  guard<S extends Subject, Rel extends string>(
    type: KnownSubject<S>,
    rel: KnownRel<S, Rel>,
  ): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;
  /** Sends a value with the links and the fields that the request's account may have. Return what it gives. */
  send(request: FastifyRequest, reply: FastifyReply, value: unknown, options?: PresentOptions): Promise<never>;
}

/** The schema that the route has for the reply's status. */
function responseSchemaOf({ routeOptions }: FastifyRequest, { statusCode }: FastifyReply): unknown {
  const schemas = routeOptions.schema?.response as Bag | undefined;
  const hundred = Math.floor(statusCode / 100);
  return schemas?.[statusCode] ?? schemas?.[`${hundred}xx`] ?? schemas?.[`${hundred}XX`] ?? schemas?.default;
}

/** Whether a JSON Schema is sure to drop `_links`. Those of libraries such as Zod cannot be read. */
const dropsLinks = (schema: unknown) =>
  isPlainObject(schema) && !/"(?:_links|\$ref)"|"additionalProperties":(?!false)/.test(JSON.stringify(schema));

/** Links and their checks for an app that keeps its own routes. */
export function appLinks(registry: Registry, options?: LinkRoutesOptions<FastifyRequest>): AppLinks {
  const linker = new AppLinker(registry, options);
  const checked = new WeakSet<object>();
  return {
    guard(type, rel) {
      const guard = linker.guard(type, rel);
      return async (request, reply) => {
        const outcome = await guard(lineOf(request), request);
        if ('status' in outcome) {
          await send(reply, outcome);
          // Earlier releases of Fastify 5 also end that wait when the client leaves, and would then run the handler.
          return reply.sent ? reply : new Promise(() => {});
        }
        setLinkHeaders(reply, outcome.headers);
        if (outcome.endTurn) responseEnd(reply.raw).then(outcome.endTurn);
        Object.assign(request, outcome.locals);
        return undefined;
      };
    },
    async send(request, reply, value, given) {
      try {
        const schema = responseSchemaOf(request, reply);
        if (isObject(schema) && !checked.has(schema) && dropsLinks(schema)) {
          const route = `${request.method} ${request.routeOptions.url}`;
          const message = `The response schema of ${route} has no "_links", so Fastify drops them. Add linksSchema(registry, type).`;
          warnOnce(linker.core, 'RELWAY_DROPPED_LINK', message);
        }
        if (isObject(schema)) checked.add(schema);
        const isRouted = (url: string) => request.server.findRoute({ method: 'GET', url }) !== null;
        const sending = { line: lineOf(request), isRouted, keepsValues: schema !== undefined };
        const { body, headers, location } = await linker.answer(request, value, given, sending);
        if (headers.link) setLinkHeaders(reply, { link: headers.link });
        if (location && reply.statusCode === 201 && !reply.hasHeader('location')) reply.header('location', location);
        reply.type(headers['content-type'] ?? 'application/json; charset=utf-8');
        // Fastify sends text as it is.
        reply.send(typeof body === 'string' ? JSON.stringify(body) : body);
      } catch (error) {
        // The handler may not return this promise, and then nothing else would catch its rejection.
        reply.send(error instanceof Error ? error : new Error(messageOf(error), { cause: error }));
      }
      return reply as never;
    },
  };
}

/** A Fastify plugin: `app.register(relwayFastify, { handler })`. It honours `prefix`, and the app's hooks run first. */
export async function relwayFastify(app: FastifyInstance, options: { readonly handler: HttpHandler }): Promise<void> {
  const { serveOnFastify } = await import('../server/fastify.js');
  await serveOnFastify(app, options);
}
