// Finds what a request is for: a global resource, or a route.
import type { HostMatch } from '../core/routing/site.js';
import { linkOptionsAt } from '../request/link-options.js';
import { type Located, locate, routedMethod, servesHost } from '../request/locate.js';
import type { Incoming } from '../request/message.js';
import { requestUrlOf } from '../request/request-url.js';
import { BUILT_IN_SERVER } from '../request/rules.js';
import type { Endpoint } from './api/endpoint.js';
import type { GlobalResource, Service } from './api/service.js';
import { requestHost } from './http/forwarded.js';

/** A global resource has no endpoints. */
export interface Target extends Located<Endpoint> {
  readonly globalResource?: GlobalResource;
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
  if (!requestUrl || !servesHost(core, BUILT_IN_SERVER, host)) return undefined;
  const method = routedMethod(request.method);
  const global = service.findGlobalResource(requestUrl.path, host);
  if (!global) return locate(core, BUILT_IN_SERVER, { method, requestUrl, host }, (route) => endpoints.get(route));
  const { section, resource: globalResource } = global;
  const linkOptions = linkOptionsAt(core, requestUrl.prefix, section);
  return {
    method,
    requestUrl,
    section,
    params: {},
    linkOptions,
    served: [],
    candidates: [],
    formers: undefined,
    globalResource,
  };
}
