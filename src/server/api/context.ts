import type { LinkContext } from '../../core/access/link-context.js';
import { asUri } from '../../core/format/concrete.js';
import { withSuffix } from '../../core/link/suffix.js';
import type { WebLink } from '../../core/link/web-link.js';
import { splitUrl } from '../../core/routing/base-url.js';
import type { Incoming } from '../../request/message.js';
import type { RequestUrl } from '../../request/request-url.js';
import type { SiteSection } from '../../request/site-section.js';
import type { OperationContext } from '../operations/context.js';
import type { Endpoint } from './endpoint.js';
import type { WireFormat } from './resource.js';
import type { Service } from './service.js';

/** One request, and the account that sent it. */
export interface RequestContext extends LinkContext {
  readonly service: Service;
  readonly request: Incoming;
  /** HEAD counts as GET. */
  readonly method: string;
  readonly requestUrl: RequestUrl;
  readonly section: SiteSection;
  /** The negotiated format for data. */
  readonly format: WireFormat;
  /** The client prefers HTML to every such format, and the app serves pages. */
  readonly wantsPage: boolean;
}

/** A request for a route, with the entities that its path names. */
export interface RouteContext extends RequestContext, OperationContext {
  readonly endpoint: Endpoint;
  /** All the endpoints on this path. */
  readonly siblings: readonly Endpoint[];
}

/** The requested path, as a link. */
export function currentPath({ request, requestUrl: { prefix, path } }: RequestContext): string {
  // A framework that serves "/api" need not serve "/api/".
  const isBareMount = path === '/' && prefix !== '' && !splitUrl(request.url).path.endsWith('/');
  return isBareMount ? prefix : prefix + asUri(path);
}

/** Whether a link's path is the requested one. A link to the root of a mount has a slash, which the request may lack. */
export function isCurrentPath({ requestUrl: { prefix, path } }: RequestContext, href: string | undefined): boolean {
  return href === prefix + asUri(path);
}

/** The requested path with those query parameters that the route's template names. */
export function currentHref(context: RouteContext): string {
  const declared = [...new URLSearchParams(context.requestUrl.search)].filter(([name]) => isInTemplate(context, name));
  return withSuffix(currentPath(context), { query: new URLSearchParams(declared) });
}

export function isInTemplate({ link }: Pick<RouteContext, 'link'>, parameter: string): boolean {
  return link.entry?.query.some(({ key }) => key === parameter) ?? false;
}

export const selfLink = (context: RouteContext): WebLink => ({ rel: 'self', href: currentHref(context) });
