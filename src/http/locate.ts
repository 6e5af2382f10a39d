import { chooseRoute } from '../routing/matcher.js';
import type { RouteParams } from '../routing/route.js';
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
  const { entries } = found.leaf;
  const isPlain = ({ query }: (typeof entries)[number]) => query.every(({ optional }) => optional);
  const others = entries.length > 1 ? entries.filter((it) => it.route !== match.route && isPlain(it)) : [];
  const served: Endpoint[] = [];
  for (const { route } of [match, ...others]) {
    const endpoint = endpoints.get(route);
    if (endpoint) served.push(endpoint);
  }
  return served.length > 0 ? { place, endpoints: served, params: match.params } : undefined;
}

/** The starts of all served paths: a whole path, or a prefix that ends in "/*". */
export function servedRoots({ core, endpoints, fixtures }: Service): string[] {
  const roots = new Set(fixtures.keys());
  if (core.router.processors.length > 0) roots.add('/*');
  for (const { route } of endpoints.values()) {
    const [, first, next] = /^(\/[\w.~-]*)(\/[^?]|\/?$|\/?\?|\{\?)?/.exec(route.template) ?? [];
    roots.add(next === undefined ? '/*' : `${first === '/' ? '' : first}/*`);
    if (next === undefined ? route.template.startsWith('{') : !/^\/[^?]/.test(next)) roots.add(first ?? '/');
  }
  return [...roots];
}
