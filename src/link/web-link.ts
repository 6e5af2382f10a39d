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
  readonly href: string;
  /** `href` is an RFC 6570 template. */
  readonly templated?: boolean;
  readonly title?: string;
  readonly type?: string;
  readonly hreflang?: string;
  readonly name?: string;
  /** The relation can have several targets, so in HAL it is always an array. */
  readonly many?: boolean;
  readonly curie?: Curie;
}
