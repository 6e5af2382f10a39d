import { own, put } from '../base/record.js';
import { type Curie, type LinkForm, type LinkSink, titleFor, type WebLink } from '../link/web-link.js';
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
  /** A URI that says more of the target than its media type does. */
  profile?: string;
  /** For a link that is going away: a page that says what to use instead. */
  deprecation?: string;
  /** With `showMethods`, the method of a link that changes something. */
  method?: string;
}

/**
 * The `_links` of a HAL resource. Any key may hold a list, so name those that you know to hold one link: with
 * `HalLinks<'self' | 'edit'>` you can read `links.edit?.href`.
 */
export type HalLinks<Single extends string = never> = [Single] extends [never]
  ? Record<string, HalLink | HalLink[]>
  : Record<string, HalLink | HalLink[]> & { [Key in Single]?: HalLink };

function linkObject(
  href: string,
  isTemplated: unknown,
  attributes: Partial<WebLink> | undefined,
  ownTitle?: string,
): HalLink {
  const link: HalLink = { href };
  if (isTemplated) link.templated = true;
  const title = ownTitle ?? attributes?.title;
  if (title !== undefined) link.title = title;
  if (attributes === undefined) return link;
  const { type, hreflang, name, method, profile, deprecation } = attributes;
  if (type !== undefined) link.type = type;
  if (hreflang !== undefined) link.hreflang = hreflang;
  if (name !== undefined) link.name = name;
  if (profile !== undefined) link.profile = profile;
  if (deprecation !== undefined) link.deprecation = deprecation;
  if (method !== undefined) link.method = method;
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
  for (const link of links)
    addMember(result, link.curie?.rel ?? link.rel, linkObject(link.href, link.templated, link), link.many);
  return result;
}

function addMember(result: HalLinks, key: string, object: HalLink, many: boolean | undefined): void {
  const held = key === '__proto__' ? own(result, key) : result[key];
  const known = typeof held === 'object' ? held : undefined;
  if (Array.isArray(known)) known.push(object);
  else put(result, key, known ? [known, object] : many || key === 'curies' ? [object] : object);
}

/** Writes an entity's links straight into its `_links`. `curies` receives those that they use. */
export class HalSink implements LinkSink {
  readonly links: HalLinks = {};

  constructor(private readonly curies: Set<Curie>) {}

  add(form: LinkForm, href: string, isTemplated: boolean, entity: object | undefined): void {
    const { relation, attributes } = form;
    const { curie } = relation;
    if (curie) this.curies.add(curie);
    const object = linkObject(href, isTemplated, attributes, titleFor(form, entity));
    addMember(this.links, curie ? curie.rel : relation.rel, object, attributes?.many);
  }
}
