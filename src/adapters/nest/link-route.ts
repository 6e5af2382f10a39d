import { inspect } from 'node:util';
import { createParamDecorator, type ExecutionContext, RequestMethod, SetMetadata } from '@nestjs/common';
import { HOST_METADATA, METHOD_METADATA, PATH_METADATA, VERSION_METADATA } from '@nestjs/common/constants.js';
import { RelwayError, show } from '../../core/base/error.js';
import { suggest } from '../../core/base/suggest.js';
import { foldRel, type Method } from '../../core/entity/rels.js';
import { hasAccessRules } from '../../core/present/access-rules.js';
import type { Subject } from '../../core/registry/typed-url.js';
import type { Route } from '../../core/routing/route.js';
import { routePattern } from '../../core/routing/router-pattern.js';
import type { Core } from '../../core/runtime/core.js';
import { needsEntity } from '../../request/admit.js';
import { ownsMethod } from '../../request/methods.js';
import { canLoad } from '../routes/loaders.js';
import { type ControllerMethod, joinPaths } from './app-routes.js';

/** What `@LinkRoute` leaves on a handler. */
export interface LinkRouteDeclaration {
  readonly subject: Subject;
  readonly rel: string;
  readonly method: Method | undefined;
}

const LINK_ROUTE = Symbol.for('relway.linkRoute');

/** The key on a request of the entity that was loaded for it. */
export const ROUTE_ENTITY = Symbol.for('relway.routeEntity');

export const linkRouteOf = (handler: object): LinkRouteDeclaration | undefined =>
  Reflect.getMetadata(LINK_ROUTE, handler);

/**
 * Takes the place of `@Get` or `@Post`, with the path of a link and by default its first method. After the guards it
 * loads the entity, and applies the link's access check and `when`.
 */
export function LinkRoute(subject: Subject, rel = 'canonical', method?: Method): MethodDecorator {
  return SetMetadata(LINK_ROUTE, { subject, rel, method } satisfies LinkRouteDeclaration);
}

const routeEntity = createParamDecorator((_: unknown, context: ExecutionContext) => {
  const entity: unknown = context.switchToHttp().getRequest()[ROUTE_ENTITY];
  if (entity !== undefined) return entity;
  const cause = `${context.getClass().name}.${context.getHandler().name} has @RouteEntity(), but no entity was loaded.`;
  throw new RelwayError('INVALID_DECLARATION', `${cause} Give it a @LinkRoute whose path names one.`);
});

/** Gives a parameter the entity that `@LinkRoute` loaded. */
export function RouteEntity(): ParameterDecorator {
  return routeEntity();
}

/** Whether a route is one of those of the declared link, which has one for each override and language. */
export const isRouteOf = (core: Core, { subject, rel }: LinkRouteDeclaration, route: Route): boolean =>
  route.entityType === core.type(subject).id && foldRel(route.rel) === foldRel(rel);

/** Nest's Fastify adapter takes no constraints, and the link's own matcher checks the values anyway. */
export const pathOn = (platform: string, route: Route): string =>
  routePattern({ ...route, constraints: {} }, platform === 'fastify' ? 'fastify' : 'express');

/** Gives a handler with `@LinkRoute` the metadata that `@Get` or `@Post` would, for Nest to read next. */
export function declareLinkRoute(
  core: Core,
  { name, handler, parentPaths }: ControllerMethod,
  platform: string,
  load: object,
): void {
  const declaration = linkRouteOf(handler);
  if (!declaration) return;
  const refuse = (cause: string) => new RelwayError('INVALID_DECLARATION', `@LinkRoute on ${name}: ${cause}`);
  const { subject, rel } = declaration;
  if (subject === undefined) throw refuse('its entity type is undefined. Look for a circular import.');
  const { id } = core.type(subject);
  const routes = core.router.routes.filter((route) => isRouteOf(core, declaration, route));
  if (routes.length === 0) {
    const rels = core.router.routes.flatMap((route) => (route.entityType === id ? route.rel : []));
    throw refuse(`"${id}" has no link ${show(rel)} with a route. ${suggest(rel, rels)}`);
  }
  const links = routes.flatMap((route) => core.linksByRoute.get(route) ?? []);
  if (!hasAccessRules(core) && links.some(({ isSigned }) => !isSigned))
    throw refuse(`every request would be denied. Give "${id}" an access handler.`);
  if (links.some(needsEntity) && !canLoad(core, id, load))
    throw refuse(`nothing can load its entity. Give "${id}" storage, or give RelwayModule load: { ${id}: … }.`);
  const methods = links.flatMap((link) => link.methods);
  const method = declaration.method ?? (methods[0] as Method);
  if (!methods.includes(method))
    throw refuse(
      `the link takes ${[...new Set(methods)].join(', ')}, and not ${show(method)}. Add it to its "methods".`,
    );

  const paths = routes.map((route) => {
    const pattern = pathOn(platform, route);
    const [parent = '', other] = parentPaths;
    const rest = pattern.slice(parent.length);
    if (other === undefined && pattern.startsWith(parent) && /^(?:$|\/)/.test(rest)) return rest || '/';
    throw refuse(
      `${pattern} is not below ${parentPaths.join(' and ')}. Move the method to a @Controller() with no path.`,
    );
  });
  Reflect.defineMetadata(PATH_METADATA, [...new Set(paths)], handler);
  Reflect.defineMetadata(METHOD_METADATA, RequestMethod[method], handler);
}

/**
 * Nest gives a request to the first handler that fits, and the link that owns the method judges it. So the handler of
 * another link must not stand before the owner's, or it would run on the owner's permission.
 */
export function requireOwnersFirst(core: Core, methods: readonly ControllerMethod[]): void {
  const others = new Map<string, string>();
  for (const { name, controller, handler, parentPaths } of methods) {
    const declaration = linkRouteOf(handler);
    if (!declaration) continue;
    const metadata = (key: string) => Reflect.getMetadata(key, handler) ?? Reflect.getMetadata(key, controller);
    const method = RequestMethod[metadata(METHOD_METADATA)] as string;
    const isOwner = [...core.linksByRoute].some(
      ([route, link]) => isRouteOf(core, declaration, route) && ownsMethod(link, method),
    );
    for (const path of metadata(PATH_METADATA) as string[]) {
      const route = `${method} ${joinPaths(...parentPaths, path)}`;
      const key = `${route} ${inspect([metadata(VERSION_METADATA), metadata(HOST_METADATA)])}`;
      if (!isOwner) others.set(key, name);
      else if (others.has(key)) {
        const cause = `${route} belongs to its link, but ${others.get(key)} takes those requests first.`;
        throw new RelwayError(
          'INVALID_DECLARATION',
          `@LinkRoute on ${name}: ${cause} Keep one, or give its link another path.`,
        );
      }
    }
  }
}
