import { RelwayError } from '../base/error.js';
import { splitUrl } from '../routing/base-url.js';
import { chooseRoute, requiredQueryOn } from '../routing/matcher.js';
import type { RouteEntry } from '../routing/table.js';
import { encodeReserved, encodeText } from '../template/encode.js';
import { requireText } from '../template/expand.js';

type QueryValue = string | number | bigint | boolean | Date | null | undefined;

/** What `url` may add after the path. */
export interface Suffix {
  /** A list repeats its name. `null` and `undefined` are left out. */
  readonly query?: Readonly<Record<string, QueryValue | readonly QueryValue[]>> | URLSearchParams;
  /** Without the `#`. It takes the place of the template's own. */
  readonly fragment?: string;
}

/** A Map and a list of pairs are taken as URLSearchParams takes them. */
function pairsOf(query: NonNullable<Suffix['query']>): Iterable<readonly [string, unknown]> {
  const isPairs =
    query instanceof URLSearchParams || query instanceof Map || (Array.isArray(query) && query.every(Array.isArray));
  return isPairs ? (query as Iterable<[string, unknown]>) : Object.entries(query);
}

export function withSuffix(href: string, { query, fragment }: Suffix): string {
  if (query === undefined && fragment === undefined) return href;
  if (typeof query === 'string')
    throw new RelwayError('INVALID_OPTION', '"query" cannot be text. Pass an object, or URLSearchParams.');
  const cut = href.includes('#') ? href.indexOf('#') : href.length;
  let result = href.slice(0, cut);
  for (const [name, value] of pairsOf(query ?? {})) {
    for (const item of Array.isArray(value) ? value : [value]) {
      if (item == null) continue;
      result += `${result.includes('?') ? '&' : '?'}${encodeText(name)}=${encodeText(requireText(name, item))}`;
    }
  }
  if (fragment === undefined) return result + href.slice(cut);
  return fragment === ''
    ? result
    : `${result}#${encodeReserved(requireText('fragment', fragment).replace(/[%#[\]]/g, encodeText))}`;
}

/** Throws if the query that was added to `plain` makes it the URL of another route on the same path. */
export function checkSuffix({ leaves }: RouteEntry, plain: string, whole: string): void {
  for (const leaf of leaves) {
    if (!leaf.hasQuery || leaf.entries.length === 1) continue;
    const [before, after] = [plain, whole].map((url) => chooseRoute({ leaf, params: {} }, splitUrl(url).search)?.route);
    if (before && requiredQueryOn(leaf, before) !== requiredQueryOn(leaf, after))
      throw new RelwayError('NO_ROUND_TRIP', `${whole} would lead to ${after?.name}. Change the query.`);
  }
}
