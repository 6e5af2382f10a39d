import type { LinkOptions } from '../entity/link.js';
import { scalarText } from '../template/expand.js';

/** The short form of an extension relation in HAL. */
export interface Curie {
  /** The prefix, such as `app`. */
  readonly name: string;
  /** The template that expands it, with `{rel}`. */
  readonly href: string;
  /** The relation in short form, such as `app:outline`. */
  readonly rel: string;
}

/** A link, in no format yet. */
export interface WebLink {
  /** An IANA name, or an absolute URI. */
  readonly rel: string;
  /** The target: a path, or an absolute URL. */
  readonly href: string;
  /** `href` is an RFC 6570 template. */
  readonly templated?: boolean;
  /** A label for people. */
  readonly title?: string;
  /** The media type of the target. */
  readonly type?: string;
  /** The language of the target. */
  readonly hreflang?: string;
  /** Tells several links of one relation apart. */
  readonly name?: string;
  /** The relation can have several targets, so in HAL it is always an array. */
  readonly many?: boolean;
  /** The short form of `rel` in HAL, if it is an extension relation that has one. */
  readonly curie?: Curie;
}

/** The members of a declared link's web link besides `rel` and `href`, if it has any that are the same for all entities. */
export function attributesOf(options: LinkOptions, curie: Curie | undefined): Partial<WebLink> | undefined {
  const { type, hreflang, name } = options;
  const title = typeof options.title === 'string' ? options.title : undefined;
  const members = Object.entries({ title, type, hreflang, name, many: options.many || undefined, curie });
  const present = members.filter(([, value]) => value !== undefined);
  return present.length > 0 ? Object.fromEntries(present) : undefined;
}

interface WebLinkSource {
  readonly relation: Pick<WebLink, 'rel'>;
  readonly attributes: Partial<WebLink> | undefined;
  readonly titleOf: ((entity: object) => unknown) | undefined;
}

export function toWebLink(
  { relation: { rel }, attributes, titleOf }: WebLinkSource,
  href: string,
  entity: object | undefined,
): WebLink {
  const link = attributes === undefined ? { rel, href } : { rel, href, ...attributes };
  const title = entity && titleOf && scalarText(titleOf(entity));
  return title === undefined ? link : Object.assign(link, { title });
}
