import type { WebLink } from '../../core/link/web-link.js';
import type { Content } from '../html/markup.js';
import type { Ui } from '../html/ui.js';

export const hrefOf = (links: readonly WebLink[], wanted: string): string | undefined =>
  links.find(({ rel }) => rel === wanted)?.href;

export function renderPager(ui: Ui, links: readonly WebLink[]): Content {
  const hrefs = Object.fromEntries(['first', 'prev', 'next'].map((rel) => [rel, hrefOf(links, rel)]));
  return Object.values(hrefs).some(Boolean) && ui.render('pager', hrefs);
}
