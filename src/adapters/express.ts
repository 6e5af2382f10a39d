import type { Request, RequestHandler, Response } from 'express';
import type { Registry } from '../core/registry/registry.js';
import type { Outgoing } from '../request/message.js';
import { expressUrl } from '../request/request-url.js';
import { runInTurn } from './routes/admission.js';
import type { RouteControllers } from './routes/controllers.js';
import { isForApp } from './routes/express-routes.js';
import { LinkRouter, type LinkRoutesOptions } from './routes/link-router.js';

export type { RouteControllers } from './routes/controllers.js';
export type { LinkRoutesOptions, RouteLocals } from './routes/link-router.js';

function send(response: Response, { status, headers, body }: Outgoing): void {
  response.status(status).set(headers).end(body);
}

/**
 * Middleware that sends each route of the registry to its controller: `app.use(linkRoutes(registry, controllers))`.
 * The URL's values are in `req.params`, and `entity`, `entities` and `linkOptions` in `res.locals`.
 */
export function linkRoutes(
  registry: Registry,
  controllers: RouteControllers<RequestHandler>,
  options?: LinkRoutesOptions<Request>,
): RequestHandler {
  const router = new LinkRouter(registry, controllers, options);
  return (request, response, next) => {
    const { method, host } = request;
    const match = router.match({ method, host, ...expressUrl(request) });
    if (!match || (match.refusal && isForApp(request))) return next();
    request.params = { ...request.params, ...match.params } as Request['params'];
    // Express 5 hands a rejection to the app's error handler.
    return router.admit(match, request).then((outcome) => {
      if ('status' in outcome) return send(response, outcome);
      Object.assign(response.locals, outcome.locals);
      return runInTurn(response, outcome.endTurn, () => outcome.handler(request, response, next));
    });
  };
}
