// What the module checks and builds once `main.ts` has set the prefix, the versioning and the global guards.
import { Logger } from '@nestjs/common';
import { isStrict, warnOnce } from '../../core/base/warning.js';
import { relFilter } from '../../core/present/rel-filter.js';
import type { AppLinks, BuiltInLinks } from './app-links.js';
import { controllerMethods } from './app-routes.js';
import { isOfOneEntity, linksOfHandler } from './link-of.js';
import type { RelwayModuleOptions } from './options.js';
import { requireCheckable } from './own-routes.js';
import { presentsOf } from './presents.js';
import { checkProvider } from './providers.js';
import { RouteGuards } from './route-guards.js';

/** A route such as `/users/me` would be every user's link. */
function sameForAll(links: AppLinks): string[] {
  const fixed = links.routes().filter(({ path, mount, host = '' }) => !/[:*]/.test(host + mount.path + path));
  const fix = 'Move it to a route with :id, or say who has it with "when", or pass params: {} if there is only one.';
  const lines = fixed.flatMap(({ name, path, handler }) =>
    linksOfHandler(handler)
      .filter(({ rel, options }) => isOfOneEntity(rel) && !options.when && !options.params)
      .map(({ rel }) => `@LinkOf on ${name}: ${path} has no parameter, so it is the "${rel}" of every entity. ${fix}`),
  );
  return [...new Set(lines)];
}

/** So that a mistake does not wait for the first request. */
function checkDeclarations(links: AppLinks, options: RelwayModuleOptions): string[] {
  const { declared, modules } = links;
  // A handler of another name may be one that only the app resolves, in any scope.
  for (const { handlers } of options.instantiate ? [] : declared.types.values())
    for (const name of ['access', 'storage']) checkProvider(modules, handlers.source(name));
  const routed = new Set(links.routes().map(({ handler }) => handler));
  const methods = controllerMethods(modules);
  for (const declaration of [options, ...methods.flatMap((it) => presentsOf(it.controller, it.handler) ?? [])]) {
    const { subject, nested = {}, ...lists } = declaration as NonNullable<ReturnType<typeof presentsOf>>;
    for (const type of [subject || [], ...Object.values(nested)].flat()) declared.type(type);
    for (const name of ['rels', 'itemRels', 'listRels'] as const) relFilter(declared, name, lists[name]);
  }
  const stray = methods.filter(({ handler }) => linksOfHandler(handler).length > 0 && !routed.has(handler));
  const lines = stray.map(({ name }) => `${name} has @LinkOf, but no route. Give it @Get, @Post or the like.`);
  if (declared.types.size > 0) return [...lines, ...sameForAll(links)];
  return [
    'No response can get a link, as there is no entity type. Put @LinkOf on a route, or list types in "entityTypes".',
  ];
}

/** An instance may have the method where its class does not, so such a handler is built now. Its policy refuses one with none. */
function requireAccessMethods({ declared }: AppLinks): void {
  for (const type of declared.types.values()) {
    const source = type.handlers.source('access') as { prototype?: { access?: unknown } } | undefined;
    if (source && !source.prototype?.access) void type.policy;
  }
}

function warn({ declared }: AppLinks, lines: readonly string[]): void {
  if (lines.length > 0 && isStrict(declared)) warnOnce(declared, 'RELWAY_ROUTES', lines.join('\n'));
  const logger = new Logger('RelwayModule');
  for (const line of lines) logger.warn(line);
}

/** Gives a function that reports the warnings, to call once Nest has bound the middleware. */
export function startLinks(
  links: AppLinks,
  options: RelwayModuleOptions,
  builtIn: BuiltInLinks | undefined,
): () => void {
  // An app that has only `@Link` and names no guards leaves every decision to its access handlers.
  const guards = options.guards || links.hasRouteLinks ? new RouteGuards(links.config, options.guards) : undefined;
  const lines = [...checkDeclarations(links, options), ...links.mount(guards, builtIn)];
  for (const placement of links.table.all) requireCheckable(placement, options.load ?? {});
  requireAccessMethods(links);
  return () => warn(links, [...lines, ...(guards?.warnings() ?? [])]);
}
