import { own } from '../base/record.js';
import type { LinkSet } from '../link/link-set.js';
import type { WebLink } from '../link/web-link.js';
import { linkHeader } from './link-header.js';

/** Whether the relation is that of a reference with a list of targets. */
function isToMany({ references, definition }: LinkSet, rel: string): boolean {
  return references.some(
    ({ relation, path: [section, key = ''] }) =>
      relation.rel === rel && (section === 'links' ? own(definition.links, key) : own(definition.fields, key))?.many,
  );
}

/**
 * The `Link` header of a response. `set` holds the links of the response's entity type. Items and to-many references
 * are left out: they may not all fit, and a client would take the part in the header for the whole.
 */
export function headerLinks(links: readonly WebLink[], set: LinkSet | undefined): string {
  return linkHeader(links.filter(({ rel, many }) => rel !== 'item' && !(many && set && isToMany(set, rel))));
}
