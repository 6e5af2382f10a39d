import { own, put } from '../base/record.js';
import type { Curie, WebLink } from '../link/web-link.js';
import { requireLinks } from './concrete.js';

/** A link object of HAL. */
export interface HalLink {
  href: string;
  templated?: true;
  title?: string;
  type?: string;
  hreflang?: string;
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
  const result: HalLinks = {};
  let curie: Curie | undefined;
  let isOnlyCurie = true;
  for (let at = 0; at < links.length; at++) {
    const link = links[at] as WebLink;
    const object = linkObject(link);
    const key = link.curie === undefined ? link.rel : link.curie.rel;
    // Each key has a store of its own where it can, which the engine makes much faster than one for all keys.
    if (at === 0 && key === 'self' && !link.many) result.self = object;
    else if (at === 1 && key === 'canonical' && !link.many && result.canonical === undefined) result.canonical = object;
    else if (link.many || key === 'curies' || key === '__proto__' || isRepeated(links, at, key))
      addMember(result, key, object, link.many);
    else result[key] = object;
    if (link.curie !== undefined) {
      if (curie !== undefined && curie.name !== link.curie.name) isOnlyCurie = false;
      curie ??= link.curie;
    }
    if (key === 'curies') isOnlyCurie = false;
  }
  if (!isOnlyCurie) for (const link of links) if (link.curie) declareCurie(result, link.curie);
  if (isOnlyCurie && curie) result.curies = [{ name: curie.name, href: curie.href, templated: true }];
  return result;
}

function isRepeated(links: readonly WebLink[], end: number, key: string): boolean {
  if (end > 16) return true;
  for (let at = 0; at < end; at++) {
    const { rel, curie } = links[at] as WebLink;
    if ((curie === undefined ? rel : curie.rel) === key) return true;
  }
  return false;
}

function addMember(result: HalLinks, key: string, object: HalLink, many: boolean | undefined): void {
  const known = own(result, key);
  if (Array.isArray(known)) known.push(object);
  else put(result, key, known ? [known, object] : many || key === 'curies' ? [object] : object);
}
