// Finds the routes that a module's middleware runs for, and lets it answer for a link as a guard does.
import { type CanActivate, type ExecutionContext, type NestMiddleware, RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { InstanceWrapper } from '@nestjs/core/injector/instance-wrapper.js';
import { MiddlewareModule } from '@nestjs/core/middleware/middleware-module.js';
import type { Bag } from '../../core/base/record.js';
import { pathReader, patternOf } from './route-path.js';
import { wrapMethod } from './wrap-method.js';

/** One middleware on one path. */
export interface Binding {
  readonly provider: InstanceWrapper<NestMiddleware>;
  /** Whether it runs for this method of a route's whole path. */
  covers(method: string, routePath: string): boolean;
  /** Its path may give the parameters other names than the route does. */
  paramsOf(path: string): object;
}

interface RouteInfo {
  readonly method: RequestMethod;
}

function bindingOf(provider: Binding['provider'], { method }: RouteInfo, mountPath: string): Binding {
  // A bare path in `forRoutes` has no method and takes all below it, unless Nest has marked its end.
  const own: string | undefined = RequestMethod[method];
  const [path, isWhole] = [mountPath.replace(/\/?\$?$/, ''), own !== undefined || mountPath.endsWith('$')];
  const [pattern, read] = [patternOf(path, isWhole), pathReader(path, isWhole)];
  return {
    provider,
    covers: (asked, routePath) =>
      [undefined, 'ALL', asked].includes(own) &&
      // A path that cannot be read may take any route.
      [routePath.replace(/[{}]/g, ''), routePath.replace(/\{.*\}/, '')].some((it) => pattern?.test(it) ?? true),
    paramsOf: (it) => read(it).params,
  };
}

/** On an app's configuration, as with its guards. */
const WATCH = Symbol.for('relway.watchMiddleware');

interface Binder {
  readonly container?: { readonly applicationConfig?: { [WATCH]?: (binding: Binding) => void } };
  readonly routeInfoPathExtractor: { extractPathsFrom(route: RouteInfo): string[] };
}

/** Nest binds middleware after the links are mounted, in the order in which it runs. */
export function watchMiddleware(config: ApplicationConfig, watch: (binding: Binding) => void): void {
  Reflect.set(config, WATCH, watch);
  wrapMethod(MiddlewareModule.prototype, 'bindHandler', (bind) => {
    return function (this: Binder, ...args: [Binding['provider'], unknown, RouteInfo]) {
      const [provider, , route] = args;
      const tell = this.container?.applicationConfig?.[WATCH];
      for (const path of tell ? this.routeInfoPathExtractor.extractPathsFrom(route) : [])
        tell?.(bindingOf(provider, route, path));
      return bind.apply(this, args);
    };
  });
}

/** For `exclude`, Nest derives a class of the same name. */
export const hasExclusions = ({ provider: { metatype } }: Binding): boolean =>
  Object.getPrototypeOf(metatype).name === metatype?.name;

/** Allows a link if the middleware calls `next` with no error. */
export class MiddlewareGuard implements CanActivate {
  readonly bindings: Binding[] = [];

  constructor(readonly middleware: NestMiddleware) {}

  canActivate(context: ExecutionContext): Promise<boolean> {
    // On Fastify, middleware gets Node's own request and response.
    const [request, response] = context.getArgs<[Bag, Bag]>().map((it) => (it.raw ?? it) as Bag) as [Bag, Bag];
    const params = () => {
      const [method, { path }] = [request.method as string, request.route as { path: string }];
      return this.bindings.find((it) => it.covers(method, path))?.paramsOf(request.path as string);
    };
    const own = new Proxy(request, { get: (_, key) => (key === 'params' ? params() : Reflect.get(request, key)) });
    return new Promise((resolve, reject) => {
      const next = (error?: unknown) => (error ? reject(error) : resolve(true));
      Promise.resolve(this.middleware.use(own, response, next)).catch(reject);
    });
  }
}
