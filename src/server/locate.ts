import type { RouteParams } from '../core/routing/route.js';
import type { HostMatch } from '../core/routing/site.js';
import type { Incoming } from '../request/message.js';
import { type RequestUrl, requestUrlOf } from '../request/request-url.js';
import { type SiteSection, sectionOfMatch } from '../request/site-section.js';
import type { Endpoint } from './api/endpoint.js';
import type { GlobalResource, Service } from './api/service.js';
import { requestHost } from './http/forwarded.js';

/** What a request is for: a global resource, or the endpoints on one path, the best match first. */
export interface Target {
  readonly requestUrl: RequestUrl;
  readonly section: SiteSection;
  readonly globalResource?: GlobalResource;
  readonly endpoints: readonly Endpoint[];
  readonly params: RouteParams;
}

/** What the request's host says, on a site that has several. `undefined` if it is none of them. */
export function hostOf({ core: { site }, options }: Service, request: Incoming): HostMatch | undefined {
  return site.origin && site.readHost(requestHost(request, options.trustProxy === true) ?? '');
}

/** Gives `undefined` for a request that is the app's own. */
export function locateTarget(service: Service, request: Incoming): Target | undefined {
  const { core, endpoints, options } = service;
  const requestUrl = requestUrlOf(request, core.router.base.path, options.trustProxy === true);
  const host = hostOf(service, request);
  if (!requestUrl || (core.site.origin && !host)) return undefined;
  const { path, search } = requestUrl;
  const global = service.findGlobalResource(path, host);
  if (global)
    return { requestUrl, section: global.section, globalResource: global.resource, endpoints: [], params: {} };

  const match = core.router.matchAll(path, search, host);
  if (!match) return undefined;
  const served: Endpoint[] = [];
  for (const route of match.routes) {
    const endpoint = endpoints.get(route);
    if (endpoint) served.push(endpoint);
  }
  if (served.length === 0) return undefined;
  const section = sectionOfMatch(core.site, host, match);
  return { requestUrl, section, globalResource: undefined, endpoints: served, params: match.params };
}
