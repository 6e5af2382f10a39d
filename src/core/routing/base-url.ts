import { RelwayError, show } from '../base/error.js';
import { encodeReserved, normalizeEscapes } from '../template/encode.js';

/** Where the app lives. Either part may be empty, and the path has no trailing slash. */
export interface Base {
  readonly origin: string;
  readonly path: string;
}

export function parseUrl(text: string, base?: string): URL | undefined {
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
  if (prefix.length === 0) return path[0] === '/' ? path : path === '' ? '/' : undefined;
  const isExact = path.startsWith(prefix);
  // A client may spell the prefix with other escapes.
  const head = isExact ? prefix : path.split('/', prefix.split('/').length).join('/');
  if (!isExact && normalizeEscapes(head) !== normalizeEscapes(prefix)) return undefined;
  if (path.length === head.length) return '/';
  return path[head.length] === '/' ? path.slice(head.length) : undefined;
}

/** Cuts a URL into origin, path and query, without the URL parser's rewriting of the path. */
export function splitUrl(url: string): { origin: string; path: string; search: string } {
  const origin = url[0] === '/' && url[1] !== '/' ? '' : (/^(?:https?:)?\/\/[^/?#]*/i.exec(url)?.[0] ?? '');
  const hash = url.indexOf('#');
  const end = hash < 0 ? url.length : hash;
  const mark = url.indexOf('?');
  const pathEnd = mark < 0 || mark > end ? end : mark;
  const path = url.slice(origin.length, pathEnd);
  return { origin, path: origin ? path || '/' : path, search: pathEnd < end ? url.slice(pathEnd + 1, end) : '' };
}

/** The path below the base and the query of a URL, or `undefined` if it lies outside. With no known origin, all are foreign. */
export function locate(url: string, base: Base): { path: string; search: string } | undefined {
  const { origin, path, search } = splitUrl(url);
  if (origin && (!base.origin || origin.includes('\\') || parseUrl(origin, base.origin)?.origin !== base.origin))
    return undefined;
  const inside = path[0] === '/' ? stripPrefix(path, base.path) : undefined;
  return inside === undefined ? undefined : { path: inside, search };
}
