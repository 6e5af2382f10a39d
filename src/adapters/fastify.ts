import type { FastifyInstance, FastifyPluginAsync, FastifyReply, FastifyRequest } from 'fastify';
import { RelwayError } from '../core/base/error.js';
import type { Bag } from '../core/base/record.js';
import type { Registry } from '../core/registry/registry.js';
import type { RouteParams } from '../core/routing/route.js';
import type { Outgoing } from '../request/message.js';
import { mountIn, originForm } from '../request/request-url.js';
import type { HttpHandler } from '../server/handler.js';
import { runInTurn } from './routes/admission.js';
import type { RouteControllers } from './routes/controllers.js';
import { fastifyUrls } from './routes/fastify-urls.js';
import { LinkRouter, type LinkRoutesOptions, type Match, type RouteLocals } from './routes/link-router.js';

export type { RouteControllers } from './routes/controllers.js';
export type { LinkRoutesOptions, RouteLocals } from './routes/link-router.js';

type RoutedRequest = FastifyRequest<{ Params: RouteParams }> & RouteLocals;

// A method's parameters are bivariant, so a handler may name its own body and params.
type Handler = { handle(this: FastifyInstance, request: RoutedRequest, reply: FastifyReply): unknown }['handle'];

function send(reply: FastifyReply, { status, headers, body }: Outgoing): FastifyReply {
  return reply.code(status).headers(headers).send(body);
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
      const { method, host } = request;
      const url = originForm(request.url);
      const match = router.match({ method, url, mount: mountIn(url, prefix), host });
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

/** A Fastify plugin: `app.register(relwayFastify, { handler })`. It honours `prefix`, and the app's hooks run first. */
export async function relwayFastify(app: FastifyInstance, options: { readonly handler: HttpHandler }): Promise<void> {
  const { serveOnFastify } = await import('../server/fastify.js');
  await serveOnFastify(app, options);
}
