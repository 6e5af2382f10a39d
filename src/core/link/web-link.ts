import type { LinkOptions } from '../entity/link.js';
import type { Method } from '../entity/rels.js';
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
  /** A URI that says more of the target than its media type does. */
  readonly profile?: string;
  /** For a link that is going away: a page that says what to use instead. */
  readonly deprecation?: string;
  /** With `showMethods`, the method of a link that changes something. */
  readonly method?: string;
  /** The relation can have several targets, so in HAL it is always an array. */
  readonly many?: boolean;
  /** The short form of `rel` in HAL, if it is an extension relation that has one. */
  readonly curie?: Curie;
}

/** The members of a declared link's web link besides `rel` and `href`, if it has any that are the same for all entities. */
export function attributesOf(
  options: LinkOptions,
  curie: Curie | undefined,
  method?: Method,
): Partial<WebLink> | undefined {
  const { type, hreflang, name, profile } = options;
  const deprecation = options.deprecated?.href;
  const title = typeof options.title === 'string' ? options.title : undefined;
  const members = Object.entries({
    title,
    type,
    hreflang,
    name,
    method,
    profile,
    deprecation,
    many: options.many || undefined,
    curie,
  });
  const present = members.filter(([, value]) => value !== undefined);
  return present.length > 0 ? Object.fromEntries(present) : undefined;
}

/** All of a link but its target. */
export interface LinkForm {
  readonly relation: Pick<WebLink, 'rel' | 'curie'>;
  readonly attributes: Partial<WebLink> | undefined;
  readonly titleOf: ((entity: object) => unknown) | undefined;
}

/** The form of a link that relway derives, such as `self`. */
export const plainForm = (rel: string, attributes?: Partial<WebLink>): LinkForm => ({
  relation: { rel, curie: undefined },
  attributes,
  titleOf: undefined,
});

const SELF = plainForm('self');

/** `self` has those of the canonical link's attributes that HAL clients act on. */
export const selfForm = ({ profile, deprecated }: LinkOptions): LinkForm =>
  profile || deprecated ? plainForm('self', attributesOf({ profile, deprecated }, undefined)) : SELF;

export const titleFor = ({ titleOf }: LinkForm, entity: object | undefined): string | undefined =>
  titleOf === undefined || entity === undefined ? undefined : scalarText(titleOf(entity));

/** Takes the links of one entity, in their order. `source` is the compiled link behind one that has a template. */
export interface LinkSink<Source = unknown> {
  add(form: LinkForm, href: string, isTemplated: boolean, entity: object | undefined, source: Source | undefined): void;
}

export class ListSink<Source = unknown> implements LinkSink<Source> {
  readonly links: WebLink[] = [];

  constructor(private readonly sources?: Map<WebLink, Source>) {}

  add(form: LinkForm, href: string, isTemplated: boolean, entity: object | undefined, source?: Source): void {
    const { relation, attributes } = form;
    const link: { -readonly [Key in keyof WebLink]: WebLink[Key] } = { rel: relation.rel, href };
    if (attributes !== undefined) Object.assign(link, attributes);
    const title = titleFor(form, entity);
    if (title !== undefined) link.title = title;
    if (isTemplated) link.templated = true;
    this.links.push(link);
    if (source) this.sources?.set(link, source);
  }
}
