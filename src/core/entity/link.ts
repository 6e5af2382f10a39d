import type { Method, Operation } from './rels.js';

// A method's parameter is bivariant, so the function may name its own entity class.
export type OfEntity<Result> = { get(entity: object): Result }['get'];

type State = string | number | boolean | null;

/** The attributes that tell several links of one rel apart. */
export interface Distinction {
  /** The media type of the target. */
  readonly type?: string;
  /** The language of the target. */
  readonly hreflang?: string;
  /** A name of your choice, which tells this link from others of its rel. It goes out in HAL. */
  readonly name?: string;
}

export const DISTINCTIONS = ['name', 'hreflang', 'type'] as const;

interface CommonLinkOptions<Title> extends Distinction {
  /** Text, or a function of the entity. It also labels the link on pages. */
  readonly title?: Title;
  /** The link is offered only in these states: values by property, or a function of the entity. */
  readonly when?: Readonly<Record<string, State | readonly State[]>> | OfEntity<unknown>;
  /** A URI that says more of the target than its media type does. It goes out in HAL. */
  readonly profile?: string;
  /** In HAL, the relation is always an array. */
  readonly many?: boolean;
  /** The link is left out unless all of these modules are installed. */
  readonly moduleDependencies?: readonly string[];
}

type AnyTitle = string | OfEntity<string | null | undefined>;

/** Each time is a `Date`, or text such as `'2027-01-31'` or `'2027-01-31T12:00:00Z'`. */
export interface Deprecation {
  /** When it was deprecated, or will be. */
  readonly since: string | Date;
  /** When it will stop answering. */
  readonly sunset?: string | Date;
  /** A page that says what to use instead. */
  readonly href?: string;
}

/** What a link may say besides its template. */
export interface LinkOptions<Title = AnyTitle> extends CommonLinkOptions<Title> {
  /** Where placeholders come from: a property path, a function of the entity, or `null` for the caller alone. */
  readonly params?: Readonly<Record<string, string | OfEntity<unknown> | null>>;
  /** What following the link needs. By default it follows from the rel, or is `update` if `methods` change something. */
  readonly operation?: Operation;
  /** The methods of its route. By default they follow from the rel. */
  readonly methods?: readonly Method[];
  /** Placeholders that only adorn the URL, such as a slug beside the id. A stale one redirects. */
  readonly decorative?: readonly string[];
  /** Earlier templates, whose URLs redirect to this one. They are never built or offered. */
  readonly formerly?: readonly string[];
  /** The link is going away. Its route then sends `Deprecation` and `Sunset`. */
  readonly deprecated?: Deprecation;
  /**
   * Its route admits whoever has a URL from `signedUrl`, and nobody else. It is never offered. With `boundTo`, a URL ends
   * when one of those properties changes.
   */
  readonly signed?: boolean | { readonly boundTo: readonly string[] };
  /** `false` for a link to something that is routed elsewhere. */
  readonly route?: boolean;
  /** Overrides the link for one bundle. */
  readonly bundle?: string;
  /** Puts the link in a named second set of paths. */
  readonly variant?: string;
  /** Overrides the path for one language. */
  readonly language?: string;
}

/** In a definition `title` is typed as text, for programs that read it. It is a function if it was declared as one. */
export interface LinkDefinition<Title = string> extends LinkOptions<Title> {
  /** An RFC 6570 template. */
  readonly template: string;
}

/** The options of `@LinkTo`. */
export interface LinkToOptions extends CommonLinkOptions<AnyTitle> {
  /** The foreign key or the relation, by default the rel. For a composite id, a key for each part. A function gives the id. */
  readonly via?: string | readonly string[] | OfEntity<unknown>;
  /** Links to the target's collection, narrowed to those whose field of this name is this entity. */
  readonly by?: string | readonly string[];
  /** `false` offers the link to whoever may view this entity, without asking about the target. */
  readonly checkAccess?: boolean;
  /** Only the entities of this bundle have the link. */
  readonly bundle?: string;
}

export interface LinkToDefinition extends LinkToOptions {
  /** The id of the entity type that it points at. */
  readonly to: string;
}

export type DeclaredLink = LinkDefinition<AnyTitle> | LinkToDefinition;

export const isLinkTo = (link: unknown): link is LinkToDefinition =>
  typeof link === 'object' && link !== null && 'to' in link && !('template' in link);

type Overriding = Pick<LinkOptions, 'variant' | 'bundle' | 'language'>;

export const isOverride = ({ variant, bundle, language }: Overriding): boolean =>
  (variant ?? bundle ?? language) !== undefined;

function keySuffix<Options>(options: Options, names: readonly (keyof Options & string)[]): string {
  let suffix = '';
  for (const name of names) if (options[name] !== undefined) suffix += ` ${name}=${options[name]}`;
  return suffix;
}

/** The key of a link in a definition. No rel holds a space. */
export function linkKey(rel: string, options: Overriding): string {
  return rel + keySuffix(options, ['variant', 'bundle', 'language']);
}

/** What the key of a rel's second and later links ends with. */
export const memberSuffix = (link: Distinction): string => keySuffix(link, DISTINCTIONS);

/** Whether the key is that of a rel's second or later link, and so ends in a `memberSuffix`. */
export const isFurtherKey = (key: string): boolean => / (?:name|hreflang|type)=/.test(key);

export function relOfKey(key: string): string {
  if (!key.includes(' ')) return key;
  return key.replace(/ (?:variant|bundle|language|name|hreflang|type)=.*/s, '');
}

type Routing = Pick<LinkDefinition, 'template' | 'route'>;

/** Whether the template has an origin, takes one from a value, or is an scp address such as `git@example.com:a.git`. */
export function isExternal({ template, route }: Routing): boolean {
  if (route === false && template.startsWith('{+')) return true;
  return /^(?:[a-z][a-z\d+.-]*:|\/\/|\{\w+\}:\/\/|[\w.-]+@[^/:]+:)/i.test(template);
}

export function isRouted(link: Routing): boolean {
  return link.route !== false && !isExternal(link) && !link.template.includes('#');
}
