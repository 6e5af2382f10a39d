import { RelwayError, show } from '../base/error.js';
import { encodeReserved } from '../template/encode.js';

/** Where the app lives. Either part may be empty, and the path has no trailing slash. */
export interface Base {
  readonly origin: string;
  readonly path: string;
}

function parseUrl(text: string, base?: string): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}

export function parseBaseUrl(baseUrl: string | URL | undefined): Base {
  const text = String(baseUrl ?? '');
  const pathOnly = /^$|^\/(?![/\\])/.test(text);
  const url = parseUrl(text, pathOnly ? 'http://localhost' : undefined);
  if (
    !url ||
    !/^https?:$/.test(url.protocol) ||
    url.search ||
    url.hash ||
    url.username ||
    url.pathname.startsWith('//')
  ) {
    const fix = 'Pass an origin, a path or both, such as "https://example.com/shop".';
    throw new RelwayError('INVALID_OPTION', `baseUrl cannot be ${show(text)}. ${fix}`);
  }
  return { origin: pathOnly ? '' : url.origin, path: encodeReserved(url.pathname.replace(/\/+$/, '')) };
}

/** `path` without `prefix`, if it lies under it. */
export function stripPrefix(path: string, prefix: string): string | undefined {
  if (!path.startsWith(prefix)) return undefined;
  if (path.length === prefix.length) return '/';
  return path[prefix.length] === '/' ? path.slice(prefix.length) : undefined;
}

/** Cuts a URL into origin, path and query, without the URL parser's rewriting of the path. */
export function splitUrl(url: string): { origin: string; path: string; search: string } {
  const [, origin = '', path = '', search = ''] = /^((?:https?:)?\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i.exec(url) ?? [];
  return { origin, path: origin ? path || '/' : path, search };
}

/** The path below the base and the query of a URL, or `undefined` if it lies outside. With no known origin, all are foreign. */
export function locate(url: string, base: Base): { path: string; search: string } | undefined {
  const { origin, path, search } = splitUrl(url);
  if (origin && (!base.origin || origin.includes('\\') || parseUrl(origin, base.origin)?.origin !== base.origin))
    return undefined;
  const inside = path[0] === '/' ? stripPrefix(path, base.path) : undefined;
  return inside === undefined ? undefined : { path: inside, search };
}
