// Serves the built-in API and pages from a controller, so that guards run first and the app's own routes win.
import { Controller, NotFoundException, Req, RequestMethod, Res } from '@nestjs/common';
import { METHOD_METADATA, PATH_METADATA } from '@nestjs/common/constants.js';
import { RelwayError } from '../../core/base/error.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import type { HandlerOptions } from '../../server/api/options.js';
import { type AppRoute, type ControllerMethod, joinPaths, type Mount } from './app-routes.js';

type ControllerOptions = Omit<HandlerOptions, 'account' | 'cache'>;

/** Answers a request, or gives false if nothing is served at its URL. */
export type Answer = (response: object) => Promise<boolean>;

const OPTIONS = Symbol.for('relway.controllerOptions');

/** The key on a request of its `Answer`. */
export const ANSWER = Symbol.for('relway.answer');

/** Each has a method of its own, as Fastify refuses a route that the app has too. Both platforms derive HEAD. */
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'] as const;

export const controllerOptionsOf = (handler: object): ControllerOptions | undefined =>
  Reflect.getMetadata(OPTIONS, handler);

/**
 * Makes an empty class a controller that serves what `createHandler` would, wherever the app has no route of its own.
 * It takes that function's options but `account` and `cache`. Put it in a module that the root module imports last.
 */
export function RelwayController(options: ControllerOptions = {}): ClassDecorator {
  refuseUnknownOptions('@RelwayController', options, ['html', 'index', 'limits', 'trustProxy', 'onError']);
  return (Class) => {
    for (const method of METHODS) {
      const name = `relway${method}`;
      const handler = async (request: { [ANSWER]?: Answer }, response: object): Promise<void> => {
        if (!(await request[ANSWER]?.(response))) throw new NotFoundException();
      };
      // Nest finds a method's parameters by the name of its function.
      Class.prototype[name] = Object.defineProperty(handler, 'name', { value: name });
      Req()(Class.prototype, name, 0);
      Res()(Class.prototype, name, 1);
      Reflect.defineMetadata(METHOD_METADATA, RequestMethod[method], handler);
      Reflect.defineMetadata(OPTIONS, options, handler);
    }
    Controller()(Class);
    // As `@ApiExcludeController` would: Swagger sees only wildcards here, and `relway openapi` describes this API.
    Reflect.defineMetadata('swagger/apiExcludeController', [true], Class);
  };
}

/** Express takes the first route that fits, so a wildcard would hide each one that Nest registers after it. */
export function requireLastPlace(methods: readonly ControllerMethod[], first: ControllerMethod): void {
  const isRouted = ({ handler }: ControllerMethod) =>
    Reflect.hasMetadata(PATH_METADATA, handler) || controllerOptionsOf(handler);
  const later = methods.slice(methods.indexOf(first)).find((it) => it.controller !== first.controller && isRouted(it));
  const refuse = (cause: string) =>
    new RelwayError('INVALID_DECLARATION', `@RelwayController on ${first.name.split('.')[0]}: ${cause}`);
  if (later) throw refuse(`it would hide ${later.name}. Have one, in a module that the root module imports last.`);
  const path = first.parentPaths.find(Boolean);
  if (path) throw refuse(`it is below ${path}, where no link leads. Give it and its module no path.`);
}

/** Gives one of the controller's methods each of these paths that the app has no route for. */
export function declarePaths(
  { handler }: ControllerMethod,
  roots: readonly string[],
  platform: string,
  appRoutes: readonly AppRoute[],
  mount: Mount,
): void {
  const method = RequestMethod[Reflect.getMetadata(METHOD_METADATA, handler) as RequestMethod];
  const isTaken = (root: string) =>
    appRoutes.some(
      (route) =>
        [method, 'ALL'].includes(route.method) && route.mount.path + route.path === joinPaths(mount.path, root),
    );
  const paths =
    platform === 'fastify' ? roots.filter((it) => !isTaken(it)) : roots.map((it) => it.replace('*', '*path'));
  // A link to the root of a mount ends in a slash, which Nest cuts off a route's path. On Fastify only a wildcard takes it.
  if (platform === 'fastify' && mount.path && paths.includes('/') && !isTaken('/*')) paths.push('/*');
  Reflect.defineMetadata(PATH_METADATA, [...new Set(paths.map((it) => it || '/'))], handler);
}
