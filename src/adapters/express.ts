import type { Request, RequestHandler, Response } from 'express';
import { messageOf, RelwayError } from '../core/base/error.js';
import type { PresentOptions } from '../core/present/present.js';
import type { Registry } from '../core/registry/registry.js';
import type { KnownRel, KnownSubject, Subject } from '../core/registry/typed-url.js';
import type { Outgoing } from '../request/message.js';
import { expressUrl } from '../request/request-url.js';
import { responseEnd, runInTurn, setLinkHeaders } from './routes/admission.js';
import { AppLinker } from './routes/app-linker.js';
import type { RouteControllers } from './routes/controllers.js';
import { hasRoute, isExpress4, isForApp } from './routes/express-routes.js';
import { LinkRouter } from './routes/link-router.js';
import type { LinkRoutesOptions, RequestLine } from './routes/visit.js';

export type { RouteControllers } from './routes/controllers.js';
export type { LinkRoutesOptions, RouteLocals, RouteRefusal } from './routes/visit.js';

function sendAnswer(response: Response, { status, headers, body }: Outgoing): void {
  response.status(status).set(headers).end(body);
}

function lineOf(request: Request): RequestLine {
  return {
    method: request.method,
    host: isExpress4(request.app) ? request.hostname : request.host,
    ...expressUrl(request),
  };
}

/** Express 4 does not catch a rejection, and both versions take `next()` with no error, or with text such as "route", for a pass. */
const passTo = (next: (error: unknown) => void) => (error: unknown) =>
  next(error && error !== 'route' && error !== 'router' ? error : new Error(`A promise was rejected with ${error}.`));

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
    const match = router.match(lineOf(request));
    if (!match || (match.refusal && isForApp(request))) return next();
    request.params = { ...request.params, ...match.params } as Request['params'];
    return router
      .admit(match, request)
      .then((outcome) => {
        if ('status' in outcome) return sendAnswer(response, outcome);
        Object.assign(response.locals, outcome.locals);
        setLinkHeaders(response, outcome.headers);
        return runInTurn(response, outcome.endTurn, () => outcome.handler(request, response, next));
      })
      .catch(passTo(next));
  };
}

/** What `appLinks` gives. Its methods need no `this`. */
export interface AppLinks {
  /** Middleware that loads the link's entity into `res.locals.entity`, and checks the link's access and `when`. */
  guard<S extends Subject, Rel extends string>(type: KnownSubject<S>, rel: KnownRel<S, Rel>): RequestHandler;
  /** Sends a value with the links and the fields that the request's account may have. An error goes to the app's error handler. */
  send(request: Request, response: Response, value: unknown, options?: PresentOptions): Promise<void>;
}

/** Links and their checks for an app that keeps its own routes. */
export function appLinks(registry: Registry, options?: LinkRoutesOptions<Request>): AppLinks {
  const linker = new AppLinker(registry, options);
  return {
    guard(type, rel) {
      const guard = linker.guard(type, rel);
      return (request, response, next) => {
        guard(lineOf(request), request)
          .then((outcome) => {
            if ('status' in outcome) return sendAnswer(response, outcome);
            if (outcome.endTurn) responseEnd(response).then(outcome.endTurn);
            Object.assign(response.locals, outcome.locals);
            setLinkHeaders(response, outcome.headers);
            next();
          })
          .catch(passTo(next));
      };
    },
    async send(request, response, value, given) {
      try {
        if (typeof response?.append !== 'function')
          throw new RelwayError('INVALID_VALUE', 'send takes the request, the response and then the value.');
        const sending = { line: lineOf(request), isRouted: (path: string) => hasRoute(request, path) };
        const { body, headers, location } = await linker.answer(request, value, given, sending);
        if (headers.link) response.append('link', headers.link);
        if (headers['content-type']) response.type(headers['content-type']);
        if (location && response.statusCode === 201 && !response.get('location')) response.set('location', location);
        response.json(body);
      } catch (error) {
        // A response that was passed first has its request in `req`.
        const { next, app } = (request as { req?: Request }).req ?? request;
        if (next) passTo(next)(error);
        // The request has left the app, as after a time-out. A rejection now would end the process.
        else if (app !== undefined)
          process.emitWarning(`send failed after its request had left the app: ${messageOf(error)}`);
        else throw error;
      }
    },
  };
}
