// Finds the routes of the app that serve each link, by trying a sample of the link's path on them.
import { foldRel, writeMethodsOf } from '../../core/entity/rels.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { fillParts } from '../../core/template/expand.js';
import { type AppRoute, joinPaths, type Mount } from './app-routes.js';
import { linksOfHandler } from './link-of.js';
import { patternOf } from './route-path.js';

/** A route that serves a link. */
export interface ServingRoute {
  readonly route: AppRoute;
  /** What the link's template lacks of the route's prefix, version and module path. It may spell out any of them. */
  readonly mount: Mount;
  /** The route has a parameter where the link has fixed text, as `/posts/:id` has for `/posts/new`. */
  readonly isLoose: boolean;
}

const SAMPLE = '987654321';

/** The link's path with all of its placeholders filled, and with the required ones alone. */
function samplesOf({ path, placeholders }: CompiledLink): string[] {
  return [SAMPLE, null].map((ifOptional) => {
    const values = placeholders.map(({ name, optional }) => [name, optional ? ifOptional : SAMPLE]);
    return fillParts(path, Object.fromEntries(values));
  });
}

/** A route's path after all of its mount and its module's path, after all but the last segment of those, and so on. */
function formsOf({ mount, modulePath, path }: AppRoute) {
  const segments = (mount.path + modulePath).split('/');
  return segments.map((_, taken) => {
    const cut = segments.length - taken;
    const pattern = patternOf(joinPaths(...segments.slice(cut), path.slice(modulePath.length)));
    return { mount: { ...mount, path: segments.slice(0, cut).join('/') }, pattern };
  });
}

export const takes = (route: AppRoute, method: string): boolean => route.method === method || route.method === 'ALL';

/** To a router, routes that differ only in the names of their parameters are the same. */
export const slotOf = ({ method, host, mount, path: own }: AppRoute, path = mount.path + own): string =>
  [method, host, mount.version, path.replace(/([:*])\w+/g, '$1')].join(' ');

/** The methods that a client may use on a link, the likeliest first. An `edit` at a URL of its own may be a page. */
function methodsOf(link: CompiledLink): readonly string[] {
  const writes = writeMethodsOf(link.rel);
  if (link.declaration.methods || writes.length === 0) return link.methods;
  const hasOwnUrl = link.entry?.leaves[0]?.entries.every(({ route }) => foldRel(route.rel) !== 'canonical');
  return [...(hasOwnUrl === false ? [] : link.methods), ...writes];
}

/** `routesOf` gives the routes that a link is known to be. */
export function servingRoutes(
  links: readonly CompiledLink[],
  routes: readonly AppRoute[],
  routesOf: (link: CompiledLink) => readonly AppRoute[] | undefined,
): Map<CompiledLink, ServingRoute[]> {
  const candidates = routes.map((route) => ({ route, forms: formsOf(route) }));
  const matches = links.map((link) => {
    const [samples, known, methods] = [samplesOf(link), routesOf(link), methodsOf(link)];
    const isOwn = (value: string | undefined) => !value || value.includes(SAMPLE) || link.language !== undefined;
    const found = candidates.flatMap(({ route, forms }): ServingRoute | [] => {
      if (known ? !known.includes(route) : !methods.some((method) => takes(route, method))) return [];
      for (const { mount, pattern } of forms) {
        const values = samples.map((sample) => pattern?.exec(sample)).find(Boolean);
        if (values) return { route, mount, isLoose: !known && !values.slice(1).every(isOwn) };
      }
      return known ? { route, mount: route.mount, isLoose: false } : [];
    });
    // A template that fits a route as it stands is not meant for one in an admin's module or on another host.
    const plain = found.filter(({ route, mount }) => !route.host && mount.path.length <= route.mount.path.length);
    return [link, plain.some(({ isLoose }) => !isLoose) ? plain : found] as const;
  });
  // A loose match counts only for a link that has no better one, and on a route that is no other link's.
  const claimed = new Set(matches.flatMap(([, found]) => found.flatMap((it) => (it.isLoose ? [] : it.route))));
  return new Map(
    matches.map(([link, found]) => {
      const exact = found.filter(({ isLoose }) => !isLoose);
      return [link, exact.length > 0 ? exact : found.filter(({ route }) => !claimed.has(route))];
    }),
  );
}

/** Whether a link has an option that changes how its route is served. */
export const concernsRoute = ({ isSigned, declaration, formers }: CompiledLink): boolean =>
  isSigned || declaration.deprecated !== undefined || formers.length > 0;

/** Adds the routes at a link's path that take another of its methods, and that no `@LinkOf` marks as any link's. */
export function withUnmarked(
  link: CompiledLink,
  serving: readonly ServingRoute[],
  routes: readonly AppRoute[],
): ServingRoute[] {
  if (!concernsRoute(link)) return [...serving];
  const [methods, known] = [methodsOf(link), new Set(serving.map(({ route }) => route))];
  const unmarked = serving.flatMap(({ route: marked, ...rest }) =>
    routes
      .filter((it) => slotOf({ ...it, method: marked.method }) === slotOf(marked) && !known.has(it))
      .filter((it) => methods.some((method) => takes(it, method)) && linksOfHandler(it.handler).length === 0)
      .map((route) => ({ ...rest, route })),
  );
  return [...serving, ...unmarked];
}

/** The route in the first of these versions that serves the link, with the link's first method if there is a choice. */
export function chooseRoute(link: CompiledLink, serving: readonly ServingRoute[], versions: readonly string[]) {
  const method = methodsOf(link).find((it) => serving.some(({ route }) => takes(route, it))) as string;
  const routes = serving.filter(({ route }) => takes(route, method));
  const found =
    versions.map((version) => routes.find(({ mount }) => mount.version === version)).find(Boolean) ?? routes[0];
  return found && { ...found, method };
}

/** The methods that a link promises and no route takes. One that names none promises its first, or any of a write's. */
function unservedMethods(link: CompiledLink, serving: readonly ServingRoute[]): readonly string[] {
  const promised = link.declaration.methods ?? methodsOf(link).slice(0, 1);
  const isAnyEnough = !link.declaration.methods && !/^(?:canonical|collection)$/.test(foldRel(link.rel));
  if (isAnyEnough && serving.length > 0) return [];
  return promised.filter((method) => !serving.some(({ route }) => takes(route, method)));
}

/** `builtIn` has the methods with which a `@RelwayController` serves the link, if the app has one. */
export function servingWarning(
  link: CompiledLink,
  found: readonly ServingRoute[],
  fallback: Mount,
  builtIn: readonly string[] | undefined,
): string | undefined {
  const name = `the link "${link.rel}" of "${link.definition.id}"`;
  const methods = link.entry ? unservedMethods(link, found).filter((it) => !builtIn?.includes(it)) : [];
  if (methods.length > 0) return `No route serves ${name}: ${methods.join(', ')} ${link.template}.`;
  if (!builtIn || found.length === 0 || found.some(({ mount }) => mount.path === fallback.path)) return undefined;
  return `@RelwayController puts ${name} below ${fallback.path || '/'}, but your route for it is not there.`;
}
