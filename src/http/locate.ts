import { chooseRoute, demandsOn } from '../routing/matcher.js';
import { demandsOf } from '../routing/query.js';
import type { Route, RouteParams } from '../routing/route.js';
import type { Leaf } from '../routing/table.js';
import type { Endpoint } from './endpoint.js';
import type { Incoming } from './protocol/message.js';
import { type Place, placeOf } from './protocol/origin.js';
import type { Fixture, Service } from './service.js';

/** What a request is for: a fixture, or the endpoints on one path, the best match first. */
export interface Target {
  readonly place: Place;
  readonly fixture?: Fixture;
  readonly endpoints: readonly Endpoint[];
  readonly params: RouteParams;
}

/** Gives `undefined` for a request that is the app's own. */
export function locateTarget({ core, endpoints, fixtures, options }: Service, request: Incoming): Target | undefined {
  const place = placeOf(request, core.router.base.path, options.trustProxy === true);
  if (!place) return undefined;
  const { path, search } = place;
  const fixture = fixtures.size > 0 ? fixtures.get(path.endsWith('/') ? path.slice(0, -1) || '/' : path) : undefined;
  if (fixture) return { place, fixture, endpoints: [], params: {} };

  const found = core.router.find(path);
  const match = found && chooseRoute(found, search);
  if (!found || !match) return undefined;
  const routes = found.leaf.entries.length === 1 ? [match.route] : sharing(found.leaf, match.route);
  const served: Endpoint[] = [];
  for (const route of routes) {
    const endpoint = endpoints.get(route);
    if (endpoint) served.push(endpoint);
  }
  return served.length > 0 ? { place, fixture, endpoints: served, params: match.params } : undefined;
}

/** The best match, then the other routes of its path that ask the same of the query. */
function sharing(leaf: Leaf, best: Route): Route[] {
  const demands = demandsOn(leaf, best);
  const others = leaf.entries.filter(({ route, query }) => route !== best && demandsOf(query) === demands);
  return [best, ...others.map(({ route }) => route)];
}

/** The starts of all routes' paths: a whole path, or a prefix that ends in "/*". */
export function servedRoots({ core, endpoints }: Service): string[] {
  const roots = new Set<string>();
  if (core.router.processors.length > 0) roots.add('/*');
  for (const { route } of endpoints.values()) {
    const [, first, rest = ''] = /^(\/[\w.~-]*)($|[/?].*|\{\?.*)/.exec(route.template) ?? [];
    if (first !== '/') roots.add(`${first ?? ''}/*`);
    if (first === undefined ? route.template.startsWith('{') : !/^\/[^?]/.test(rest)) roots.add(first ?? '/');
  }
  return [...roots];
}
