import { RelwayError, show } from '../base/error.js';
import type { WebLink } from '../link/web-link.js';
import { encodeReserved, toWellFormed } from '../template/encode.js';

const NOT_IN_URI = /[^\w.~:/?#[\]@!$&'()*+,;=-]/;

/** Percent-encodes whatever a URI may not hold, so that it cannot end an attribute or a header. */
export function asUri(text: string): string {
  return NOT_IN_URI.test(text) ? encodeReserved(toWellFormed(text)) : text;
}

/** One or more relations, with spaces between. */
export function asRel(rel: string): string {
  return NOT_IN_URI.test(rel) ? rel.split(' ').map(asUri).join(' ') : rel;
}

/** The target without unfilled query expressions, or `undefined` if it is still a template then. */
export function concreteHref({ href, templated }: WebLink): string | undefined {
  if (!templated) return href;
  const bare = href
    .replace(/\{[?&][^}]*\}/g, '')
    .replace(/^([^?#]*)&(?=[^/]*=)/, (all, path) => (href.includes('{?') ? `${path}?` : all));
  return bare.includes('{') ? undefined : bare;
}

/** The target of a link in a format without templates, or `undefined` if the format skips the link. */
export function targetIn(links: readonly WebLink[], link: WebLink): string | undefined {
  const href = concreteHref(link);
  if (link.rel !== 'self') return href;
  for (const other of links) if (other.rel === 'canonical' && concreteHref(other) === href) return undefined;
  return href;
}

export function requireLinks(links: readonly WebLink[]): void {
  const fault = Array.isArray(links)
    ? links.findIndex((link) => typeof link?.rel !== 'string' || typeof link.href !== 'string')
    : 0;
  if (fault < 0) return;
  const message = Array.isArray(links)
    ? `Item ${fault} of the list is no link. Give it a rel and an href, both as text.`
    : `A format takes a list of links, not ${show(links)}. If it is from allowedLinks, await that.`;
  throw new RelwayError('INVALID_VALUE', message);
}
