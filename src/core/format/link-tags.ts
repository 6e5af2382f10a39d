import type { WebLink } from '../link/web-link.js';
import { asRel, asUri, requireLinks, targetIn } from './concrete.js';

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** Safe in element content and in quoted attributes. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character] as string);
}

/** HTML `<link>` elements, one on each line. A `javascript:` target is left out. */
export function linkTags(links: readonly WebLink[]): string {
  requireLinks(links);
  return links
    .flatMap((link) => {
      const href = targetIn(links, link);
      if (href === undefined || /^(?:javascript|vbscript):/i.test(href)) return [];
      const { title, type, hreflang } = link;
      const attributes = Object.entries({ rel: asRel(link.rel), href: asUri(href), title, type, hreflang }).map(
        ([name, value]) => (value === undefined ? '' : ` ${name}="${escapeHtml(value)}"`),
      );
      return `<link${attributes.join('')}>`;
    })
    .join('\n');
}
