// Finds the routes of the app that serve each link, by trying a sample of the link's path on them.
import { pathToRegexp } from 'path-to-regexp';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { fillParts } from '../../core/template/expand.js';
import { type AppRoute, joinPaths, type Mount } from './app-routes.js';

/** A route that serves a link. */
export interface ServingRoute {
  readonly route: AppRoute;
  /** What the link's template lacks of the route's mount. A template may spell out the prefix or the version. */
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

/** Brings the syntax of Fastify and of Express 4, which Nest takes too, to that of path-to-regexp. */
export function patternOf(path: string, end = true): RegExp | undefined {
  const modern = path
    .replace(/(:\w+)\((?:[^()]|\([^()]*\))*\)/g, '$1')
    .replace(/(\/:\w+)\?/g, '{$1}')
    .replace(/\(\.\*\)|\*(?![\w"])/g, '*rest')
    .replaceAll('::', '\\:');
  try {
    return pathToRegexp(modern, { end }).regexp;
  } catch {
    // The platform reports a path that it cannot read either.
    return undefined;
  }
}

/** A route's path after none of its mount, after the last segment of it, and so on. */
function formsOf(route: AppRoute) {
  const segments = route.mount.path.split('/');
  return segments.map((_, taken) => {
    const cut = segments.length - taken;
    const mount = { ...route.mount, path: segments.slice(0, cut).join('/') };
    return { mount, pattern: patternOf(joinPaths(...segments.slice(cut), route.path)) };
  });
}

export const takes = (route: AppRoute, method: string): boolean => route.method === method || route.method === 'ALL';

export function servingRoutes(
  links: readonly CompiledLink[],
  routes: readonly AppRoute[],
): Map<CompiledLink, ServingRoute[]> {
  const candidates = routes.map((route) => ({ route, forms: formsOf(route) }));
  const matches = links.map((link) => {
    const samples = samplesOf(link);
    const isOwn = (value: string | undefined) => !value || value.includes(SAMPLE) || link.language !== undefined;
    const found = candidates.flatMap(({ route, forms }): ServingRoute | [] => {
      if (!link.methods.some((method) => takes(route, method))) return [];
      for (const { mount, pattern } of forms) {
        const values = samples.map((sample) => pattern?.exec(sample)).find(Boolean);
        if (values) return { route, mount, isLoose: !values.slice(1).every(isOwn) };
      }
      return [];
    });
    return [link, found] as const;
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

/** The methods that a link promises and no route takes. A link that names none is served by any of its rel's. */
export function unservedMethods(link: CompiledLink, serving: readonly ServingRoute[]): readonly string[] {
  if (serving.length === 0) return link.declaration.methods ?? link.methods.slice(0, 1);
  return link.declaration.methods?.filter((method) => !serving.some(({ route }) => takes(route, method))) ?? [];
}
