import type { Operation } from './operation.js';

// A method's parameter is bivariant, so the function may name its own entity class.
type ValueOfEntity = { get(entity: object): unknown }['get'];

/** What a link may say besides its template. */
export interface LinkOptions {
  readonly title?: string;
  /** The media type of the target. */
  readonly type?: string;
  readonly hreflang?: string;
  /** Tells apart the links of one relation in HAL. */
  readonly name?: string;
  /** Where placeholders come from: a property path, a function of the entity, or `null` for the caller alone. */
  readonly params?: Readonly<Record<string, string | ValueOfEntity | null>>;
  /** What following the link needs. By default it follows from the rel. */
  readonly operation?: Operation;
  /** In HAL, the relation is always an array. */
  readonly many?: boolean;
  /** The link is left out unless all of these modules are installed. */
  readonly moduleDependencies?: readonly string[];
  /** `false` for a link to something that is routed elsewhere. */
  readonly route?: boolean;
  /** Overrides the link for one bundle. */
  readonly bundle?: string;
  /** Puts the link in a named second set of paths. */
  readonly variant?: string;
}

export interface LinkDefinition extends LinkOptions {
  /** An RFC 6570 template. */
  readonly template: string;
}

/** The key of a link in a definition. No rel holds a space. */
export function linkKey(rel: string, { variant, bundle }: LinkOptions): string {
  return rel + (variant === undefined ? '' : ` variant=${variant}`) + (bundle === undefined ? '' : ` bundle=${bundle}`);
}

export function relOfKey(key: string): string {
  return key.replace(/ (?:variant|bundle)=.*/s, '');
}

/** Whether the template has an origin, or takes one from a value. */
export function isExternal({ template, route }: LinkDefinition): boolean {
  return /^(?:[a-z][a-z\d+.-]*:|\/\/)/i.test(template) || (route === false && template.startsWith('{+'));
}

export function isRouted(link: LinkDefinition): boolean {
  return link.route !== false && !isExternal(link) && !link.template.includes('#');
}
