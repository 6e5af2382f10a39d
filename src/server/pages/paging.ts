// What stands below a list: the links to its other pages, and the number of its rows.

import { withSuffix } from '../../core/link/suffix.js';
import type { WebLink } from '../../core/link/web-link.js';
import { currentPath, type RouteContext } from '../api/context.js';
import { wantsCount } from '../api/filter-query.js';
import type { Listing } from '../api/paging.js';
import { isBuiltIn, type Query, queryWith } from '../api/query.js';
import type { Content } from '../html/markup.js';
import type { Ui } from '../html/ui.js';

export const hrefOf = (links: readonly WebLink[], wanted: string): string | undefined =>
  links.find(({ rel }) => rel === wanted)?.href;

export function renderPager(ui: Ui, links: readonly WebLink[]): Content {
  const hrefs = Object.fromEntries(['first', 'prev', 'next'].map((rel) => [rel, hrefOf(links, rel)]));
  return Object.values(hrefs).some(Boolean) && ui.render('pager', hrefs);
}

/** How many rows a list has. Counting reads them all, so a list of several pages only offers a link that does. */
export async function renderTotal(context: RouteContext, ui: Ui, query: Query, listing: Listing): Promise<Content> {
  if (!wantsCount(context, query) && !listing.isWhole) {
    const href = withSuffix(currentPath(context), { query: queryWith(query, { count: 'true' }) });
    return isBuiltIn(context, 'count') && ui.render('total', { link: { href, label: 'Count all' } });
  }
  const limit = context.service.limits.count;
  const total = await listing.count(limit);
  const text = total === undefined ? `More than ${limit.toLocaleString('en')}` : `${total.toLocaleString('en')} in all`;
  return total !== 0 && ui.render('total', { text });
}
