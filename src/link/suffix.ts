import { RelwayError } from '../base/error.js';
import { splitUrl } from '../routing/base-url.js';
import { chooseRoute, demandsOn } from '../routing/matcher.js';
import type { Router } from '../routing/router.js';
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

export function withSuffix(href: string, { query, fragment }: Suffix): string {
  if (query === undefined && fragment === undefined) return href;
  if (typeof query === 'string')
    throw new RelwayError('INVALID_OPTION', '"query" cannot be text. Pass an object, or URLSearchParams.');
  const cut = href.includes('#') ? href.indexOf('#') : href.length;
  let result = href.slice(0, cut);
  for (const [name, value] of query instanceof URLSearchParams ? query : Object.entries(query ?? {})) {
    for (const item of [value].flat()) {
      if (item == null) continue;
      result += `${result.includes('?') ? '&' : '?'}${encodeText(name)}=${encodeText(requireText(name, item))}`;
    }
  }
  if (fragment === undefined) return result + href.slice(cut);
  return fragment === ''
    ? result
    : `${result}#${encodeReserved(requireText('fragment', fragment).replace(/[%#[\]]/g, encodeText))}`;
}

/** Throws if the query that was added to `plain` makes it the URL of another route. Neither has the base. */
export function checkSuffix(router: Router, plain: string, whole: string): void {
  const found = router.find(splitUrl(plain).path);
  if (!found?.leaf.hasQuery) return;
  const [before, after] = [plain, whole].map((url) => chooseRoute(found, splitUrl(url).search)?.route);
  if (before && demandsOn(found.leaf, before) !== demandsOn(found.leaf, after))
    throw new RelwayError('NO_ROUND_TRIP', `${whole} would lead to ${after?.name}. Change the query.`);
}
