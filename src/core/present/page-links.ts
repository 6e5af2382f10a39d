import { RelwayError, show } from '../base/error.js';
import { isObject } from '../base/record.js';
import { refuseUnknownOptions } from '../base/suggest.js';
import { asUri } from '../format/concrete.js';
import type { WebLink } from '../link/web-link.js';
import { splitUrl } from '../routing/base-url.js';
import { decodeText, encodeText, toWellFormed } from '../template/encode.js';

type Cursor = string | number | bigint | null | undefined;

/** Where a page lies in its list: by its number from 1, by an offset from 0, or between two cursors. */
export type PagePosition =
  | { readonly page: number; readonly size: number; readonly total?: number; readonly hasNext?: boolean }
  | { readonly offset: number; readonly limit: number; readonly total?: number; readonly hasNext?: boolean }
  | { readonly next?: Cursor; readonly prev?: Cursor; readonly hasNext?: boolean };

type Parameter = 'page' | 'size' | 'offset' | 'limit' | 'cursor';

/** Options of `pageLinks`. */
export interface PageLinksOptions {
  /** Your own names for the query parameters, such as `{ size: 'per_page' }`. */
  readonly names?: Readonly<Partial<Record<Parameter, string>>>;
  /** With no `total`: whether another page follows. By default one does. */
  readonly hasNext?: boolean;
}

/** The query values of each page that exists, by rel. `undefined` removes a parameter. */
type Pages = Record<string, Partial<Record<Parameter, Cursor>> | false>;

const refuse = (cause: string) => new RelwayError('INVALID_VALUE', `pageLinks: ${cause}`);

/** Digits are taken too, as queries and some drivers' counts give them. */
function wholeNumber(name: string, value: unknown, least: number): number {
  const isDigits = typeof value === 'bigint' || (typeof value === 'string' && /^\d+$/.test(value));
  const number = isDigits ? Number(value) : value;
  if (Number.isSafeInteger(number) && (number as number) >= least) return number as number;
  throw refuse(`"${name}" cannot be ${show(value)}. Pass a whole number from ${least}.`);
}

function byOffset(
  offset: number,
  limit: number,
  total: unknown,
  hasNext: boolean,
  at: (offset: number) => Pages[string],
): Pages {
  const count = total == null ? undefined : wholeNumber('total', total, 0);
  // The last page is the one that following `next` ends on.
  const last = count === undefined ? undefined : Math.max(0, offset + Math.floor((count - 1 - offset) / limit) * limit);
  return {
    first: at(0),
    prev: offset > 0 && at(Math.max(0, Math.min(offset - limit, last ?? offset))),
    next: (count === undefined ? hasNext : offset + limit < count) && at(offset + limit),
    last: last !== undefined && at(last),
  };
}

function byCursor(name: string, cursor: unknown): Pages[string] {
  if (cursor == null || cursor === '') return false;
  if (typeof cursor === 'string' || typeof cursor === 'bigint' || Number.isFinite(cursor))
    return { cursor: cursor as Cursor };
  throw refuse(`"${name}" cannot be ${show(cursor)}. Pass the cursor as text, or null if there is no such page.`);
}

function pagesAround(position: unknown, byDefault: boolean): Pages {
  if (!isObject(position)) throw refuse(`the position cannot be ${show(position)}. Pass { page, size }, for example.`);
  const hasNext = Boolean(position.hasNext ?? byDefault);
  const takes = (...keys: string[]) => refuseUnknownOptions('The position in pageLinks', position, keys);
  if ('page' in position || 'size' in position) {
    takes('page', 'size', 'total', 'hasNext');
    const [page, size] = [wholeNumber('page', position.page, 1), wholeNumber('size', position.size, 1)];
    return byOffset((page - 1) * size, size, position.total, hasNext, (it) => ({ page: it / size + 1, size }));
  }
  if ('offset' in position || 'limit' in position) {
    takes('offset', 'limit', 'total', 'hasNext');
    const [offset, limit] = [wholeNumber('offset', position.offset, 0), wholeNumber('limit', position.limit, 1)];
    return byOffset(offset, limit, position.total, hasNext, (it) => ({ offset: it, limit }));
  }
  takes('next', 'prev', 'hasNext');
  const [prev, next] = [byCursor('prev', position.prev), byCursor('next', position.next)];
  return { first: { cursor: undefined }, prev, next: hasNext && next };
}

/** Sets parameters where they stand. The others keep their order and their spelling. */
function withValues(search: string, values: readonly (readonly [string, Cursor])[]): string {
  const encode = (text: unknown) => encodeText(toWellFormed(String(text)));
  let pairs = search.split('&').filter(Boolean);
  for (const [name, value] of values) {
    const isNamed = (pair: string) => decodeText((pair.split('=', 1)[0] as string).replaceAll('+', ' ')) === name;
    const at = pairs.findIndex(isNamed);
    pairs = pairs.filter((pair) => !isNamed(pair));
    if (value !== undefined) pairs.splice(at < 0 ? pairs.length : at, 0, `${encode(name)}=${encode(value)}`);
  }
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

/** The `first`, `prev`, `next` and `last` links of the page at `url`. Other query parameters stay as they are. */
export function pageLinks(url: string | URL, position: PagePosition, options: PageLinksOptions = {}): WebLink[] {
  refuseUnknownOptions('pageLinks', options, ['names', 'hasNext']);
  const { names = {}, hasNext = true } = options;
  refuseUnknownOptions('"names" of pageLinks', names, ['page', 'size', 'offset', 'limit', 'cursor']);
  if (typeof url !== 'string' && !(url instanceof URL))
    throw refuse(`the URL cannot be ${show(url)}. Pass the request's URL, with its query.`);
  const { origin, path, search } = splitUrl(String(url));
  // A request for //other.example/posts must not give links to that host.
  const start = origin.startsWith('//') ? `/.${origin}${path}` : origin + path;
  return Object.entries(pagesAround(position, hasNext)).flatMap(([rel, page]) => {
    if (!page) return [];
    const values = Object.entries(page).map(([key, value]) => [names[key as Parameter] ?? key, value] as const);
    return { rel, href: asUri(start + withValues(search, values)) };
  });
}
