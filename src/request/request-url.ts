// Splits the URL of a request into the prefix under which relway is served, the path and the query.

import { asUri } from '../core/format/concrete.js';
import { stripPrefix } from '../core/routing/base-url.js';
import { hasDotSegment } from '../core/template/encode.js';
import { firstValue, type Incoming } from './message.js';

export interface RequestUrl {
  /** What goes before each path in a link. */
  readonly prefix: string;
  /** Below the prefix. */
  readonly path: string;
  readonly search: string;
}

/** A request meant for a proxy starts with an origin, which every server must accept (RFC 9112, section 3.2.2). */
export const originForm = (url: string): string => (url[0] === '/' ? url : url.replace(/^https?:\/\/[^/?]*/i, ''));

/** The start of `url` that a mount path takes. The path may have parameters, so only its segments are counted. */
export function mountIn(url: string, mountPath: string): string {
  let end = url.search(/[/?]|$/);
  for (let at = mountPath.indexOf('/'); at >= 0 && url[end] === '/'; at = mountPath.indexOf('/', at + 1))
    end += 1 + url.slice(end + 1).search(/[/?]|$/);
  return url.slice(0, end);
}

/** A prefix is ignored if it could make links point to another host or folder. */
function asPrefix(text: string | undefined): string {
  const path = text?.endsWith('/') ? text.slice(0, -1) : text;
  return path && /^(?:\/[^/\\?#]+)+$/.test(path) && !hasDotSegment(path) ? asUri(path) : '';
}

/**
 * Gives `undefined` for a URL outside the base. `basePath` may include the proxy's prefix and the mount path, or be
 * relative to them.
 */
export function requestUrlOf(
  request: Pick<Incoming, 'url' | 'mount' | 'headers'>,
  basePath: string,
  trustProxy: boolean,
): RequestUrl | undefined {
  const { url, mount, headers } = request;
  const cut = url.indexOf('?');
  const local = url.slice(mount.length, cut < 0 ? undefined : cut) || '/';
  const search = cut < 0 ? '' : url.slice(cut + 1);
  const outer = (trustProxy ? asPrefix(firstValue(headers.get('x-forwarded-prefix'))) : '') + asPrefix(mount);
  if (basePath === '') return { prefix: outer, path: local, search };

  if (outer === '' || stripPrefix(basePath, outer) !== undefined) {
    const path = stripPrefix(outer + local, basePath);
    return path === undefined ? undefined : { prefix: basePath, path, search };
  }
  const below = stripPrefix(local, basePath);
  return { prefix: below === undefined ? outer : outer + basePath, path: below ?? local, search };
}

/** A request of node:http, with what Express adds to it. */
export interface ExpressRequest {
  readonly url?: string;
  readonly baseUrl?: string;
  readonly originalUrl?: string;
  readonly params?: object;
  readonly route?: object;
}

/** The request's path and query, and the start of that path under which the app has mounted the middleware. */
export function expressUrl(request: ExpressRequest): { url: string; mount: string } {
  const { url = '/', baseUrl, originalUrl = url, params = {}, route } = request;
  if (!baseUrl) return { url: originForm(url), mount: '' };
  // Under use('/api/*rest'), as in NestJS's forRoutes, Express counts what the wildcard took as part of the mount path.
  const taken = route ? undefined : Object.values(params).find(Array.isArray);
  if (!taken) return { url: baseUrl + originForm(url), mount: baseUrl };
  const segments = baseUrl.split('/');
  const mount = segments.slice(0, segments.length - taken.filter(Boolean).length).join('/');
  return { url: originForm(originalUrl), mount };
}
