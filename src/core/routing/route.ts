import type { IdType } from '../entity/id-kind.js';
import type { Deprecation, Distinction, LinkOptions } from '../entity/link.js';
import { localName, type Method, type Operation } from '../entity/rels.js';

/** One row of the route table. It is plain, frozen data. */
export interface Route {
  /** Such as `entity.node.edit_form`. */
  readonly name: string;
  /** The id of the entity type that declares the link. */
  readonly entityType: string;
  /** The link's rel, as it was declared. */
  readonly rel: string;
  /** The RFC 6570 template, such as `/posts/{post}/edit`. */
  readonly template: string;
  /** In path-to-regexp syntax, for Express 5. For other routers, see `routePattern`. */
  readonly pattern: string;
  /** Where routes share a path, each method is listed on the first that has it, so a router never gets one twice. */
  readonly methods: readonly Method[];
  /** What the access handlers are asked, such as `view` or `update`. */
  readonly operation: Operation;
  /** The placeholders that match only ids of one built-in type. */
  readonly constraints: Readonly<Record<string, Exclude<IdType, 'string'>>>;
  /** The named set of paths that it belongs to, if any. */
  readonly variant?: string;
  /** The bundle that it is for, if it is for one alone. */
  readonly bundle?: string;
  /** The language that it is for. With language prefixes a link has a route for each, and they share its name. */
  readonly language?: string;
  /** It admits only URLs from `signedUrl`. */
  readonly signed?: true;
  /** Its link is going away. */
  readonly deprecated?: Deprecation;
  /** For a template in `formerly`: the present one, to which it redirects. The two routes have one name. */
  readonly movedTo?: string;
}

/** Values by placeholder, decoded once. An exploded placeholder gives a list. */
export type RouteParams = Record<string, string | string[]>;

/** A route, and the values that a URL gives its placeholders. */
export interface RouteMatch {
  /** The row of the route table. */
  readonly route: Route;
  /** The values of its placeholders, decoded. An exploded placeholder gives a list. */
  readonly params: RouteParams;
  /** On a site with languages: the one that the URL is in. */
  readonly language?: string;
}

/** `member` tells a rel's further link from its first. */
export function routeName(
  entityType: string,
  rel: string,
  { variant, bundle, language }: LinkOptions,
  member?: Distinction,
): string {
  const distinction = member && ([member.name, member.hreflang, member.type].filter(Boolean).join('_') || 'default');
  let tail = '';
  for (const part of [variant, bundle, language, localName(rel).toLowerCase(), distinction?.replace(/[^\w.-]+/g, '_')])
    if (part) tail += `.${part}`;
  return `entity.${entityType}${tail.replaceAll('-', '_')}`;
}
