import type { LinkSet } from '../link/link-set.js';
import type { WebLink } from '../link/web-link.js';
import { linkHeader } from './link-header.js';

/** Whether the relation is that of a reference with a list of targets. */
const isToMany = ({ references }: LinkSet, rel: string) =>
  references.some((it) => it.isToMany && it.relation.rel === rel);

/**
 * The `Link` header of a response. `set` holds the links of the response's entity type. Items and to-many references
 * are left out: they may not all fit, and a client would take the part in the header for the whole.
 */
export function headerLinks(links: readonly WebLink[], set: LinkSet | undefined): string {
  return linkHeader(links.filter(({ rel, many }) => rel !== 'item' && !(many && set && isToMany(set, rel))));
}
