import type { FastifyInstance, FastifyPluginAsync, FastifyReply, FastifyRequest } from 'fastify';
import { messageOf, RelwayError } from '../core/base/error.js';
import { type Bag, isObject, isPlainObject } from '../core/base/record.js';
import { warnOnce } from '../core/base/warning.js';
import type { PresentOptions } from '../core/present/present.js';
import type { Registry } from '../core/registry/registry.js';
import type { KnownRel, KnownSubject, Subject } from '../core/registry/typed-url.js';
import type { RouteParams } from '../core/routing/route.js';
import type { Outgoing } from '../request/message.js';
import { mountIn, originForm } from '../request/request-url.js';
import type { HttpHandler } from '../server/handler.js';
import { responseEnd, runInTurn } from './routes/admission.js';
import { AppLinker } from './routes/app-linker.js';
import type { RouteControllers } from './routes/controllers.js';
import { fastifyUrls } from './routes/fastify-urls.js';
import { LinkRouter, type Match } from './routes/link-router.js';
import type { LinkRoutesOptions, RequestLine, RouteLocals } from './routes/visit.js';

export type { RouteControllers } from './routes/controllers.js';
export type { LinkRoutesOptions, RouteLocals, RouteRefusal } from './routes/visit.js';

type RoutedRequest = FastifyRequest<{ Params: RouteParams }> & RouteLocals;

// A method's parameters are bivariant, so a handler may name its own body and params.
type Handler = { handle(this: FastifyInstance, request: RoutedRequest, reply: FastifyReply): unknown }['handle'];

function send(reply: FastifyReply, { status, headers, body }: Outgoing): FastifyReply {
  return reply.code(status).headers(headers).send(body);
}

function lineOf({ method, host, url: given, server }: FastifyRequest): RequestLine {
  const url = originForm(given);
  return { method, url, mount: mountIn(url, server.prefix.replace(/\/$/, '')), host };
}

/**
 * A plugin that sends each route of the registry to its controller: `app.register(linkRoutes(registry, controllers))`.
 * The URL's values are in `request.params`, and the request also has `entity`, `entities` and `linkOptions`.
 */
export function linkRoutes(
  registry: Registry,
  controllers: RouteControllers<Handler>,
  options?: LinkRoutesOptions<FastifyRequest>,
): FastifyPluginAsync {
  const router = new LinkRouter(registry, controllers, options);
  const matches = new WeakMap<FastifyRequest, Match<Handler>>();

  /** It runs after the app's `preHandler` hooks, which may be what signs the user in. */
  async function handler(this: FastifyInstance, request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    const outcome = await router.admit(matches.get(request) as Match<Handler>, request);
    if ('status' in outcome) return send(reply, outcome);
    const routed = Object.assign(request, outcome.locals) as RoutedRequest;
    const result = runInTurn(reply.raw, outcome.endTurn, () => outcome.handler.call(this, routed, reply));
    // A handler that is not async may call `send` later, and Fastify waits for a reply that is returned.
    return result === undefined ? reply : result;
  }

  return async (app) => {
    const prefix = app.prefix.replace(/\/$/, '');

    /** Matches before the body is parsed, so that the app's later hooks see the params. */
    function onRequest(request: FastifyRequest, reply: FastifyReply, done: () => void): void {
      const match = router.match(lineOf(request));
      if (!match) reply.callNotFound();
      else if (match.refusal) send(reply, match.refusal);
      else {
        const { '*': _, relway: __, ...ofPrefix } = request.params as Bag;
        request.params = { ...ofPrefix, ...match.params };
        matches.set(request, match);
        done();
      }
    }

    for (const { url, served, refused } of fastifyUrls(router.core, router.routes.values(), prefix)) {
      const isTaken = (method: string) => app.hasRoute({ method, url: prefix + url });
      const taken = [...served].find(isTaken);
      if (taken !== undefined) {
        const fix = 'Move that route, or pass all the controllers under this path to one linkRoutes.';
        throw new RelwayError('ROUTE_CONFLICT', `linkRoutes needs ${taken} ${prefix + url}, which the app has. ${fix}`);
      }
      const method = [...served, ...refused.filter((it) => !isTaken(it))];
      if (method.length > 0) app.route({ method, url, onRequest, handler, exposeHeadRoute: false });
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
        if ('status' in outcome) return send(reply, outcome);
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
        if (headers.link) reply.header('link', [reply.getHeader('link') ?? [], headers.link].flat().join(', '));
        if (location && reply.statusCode === 201 && !reply.hasHeader('location')) reply.header('location', location);
        reply.type(headers['content-type'] ?? 'application/json; charset=utf-8');
        // Fastify sends text as it is.
        reply.send(typeof body === 'string' && !schema ? JSON.stringify(body) : body);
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
