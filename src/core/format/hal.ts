import { own, put } from '../base/record.js';
import type { Curie, WebLink } from '../link/web-link.js';
import { requireLinks } from './concrete.js';

/** A link object of HAL. */
export interface HalLink {
  /** A URL, or an RFC 6570 template if `templated` is set. */
  href: string;
  /** `href` must be expanded before use. */
  templated?: true;
  /** A label for people. */
  title?: string;
  /** The media type of the target. */
  type?: string;
  /** The language of the target. */
  hreflang?: string;
  /** Tells several links of one relation apart. */
  name?: string;
}

/** The `_links` of a HAL resource. */
export type HalLinks = Record<string, HalLink | HalLink[]>;

function linkObject({ href, templated, title, type, hreflang, name }: WebLink): HalLink {
  const link: HalLink = { href };
  if (templated) link.templated = true;
  if (title !== undefined) link.title = title;
  if (type !== undefined) link.type = type;
  if (hreflang !== undefined) link.hreflang = hreflang;
  if (name !== undefined) link.name = name;
  return link;
}

export function declareCurie(links: HalLinks, { name, href }: Curie): void {
  links.curies ??= [];
  const curies = links.curies as HalLink[];
  if (!curies.some((curie) => curie.name === name)) curies.push({ name, href, templated: true });
}

/** The `_links` object of HAL. A relation is an array if its links say `many`, or if it has several. */
export function halLinks(links: readonly WebLink[]): HalLinks {
  requireLinks(links);
  const result = halLinksWithoutCuries(links);
  for (const { curie } of links) if (curie) declareCurie(result, curie);
  return result;
}

/** The `_links` of an embedded resource. The outer resource declares the CURIEs for it. */
export function halLinksWithoutCuries(links: readonly WebLink[]): HalLinks {
  const result: HalLinks = {};
  for (const link of links) addMember(result, link.curie?.rel ?? link.rel, linkObject(link), link.many);
  return result;
}

function addMember(result: HalLinks, key: string, object: HalLink, many: boolean | undefined): void {
  const known = own(result, key);
  if (Array.isArray(known)) known.push(object);
  else put(result, key, known ? [known, object] : many || key === 'curies' ? [object] : object);
}
