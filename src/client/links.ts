// Reads the links of a response: those in `_links`, and those in the `Link` header.
import { RelwayError, show } from '../core/base/error.js';
import { isObject, own } from '../core/base/record.js';
import { hasDotSegment } from '../core/template/encode.js';
import { expandParts } from '../core/template/expand.js';
import type { TemplateValues } from '../core/template/index.js';
import { type Expression, parseParts } from '../core/template/parse.js';

export interface Link {
  /** As the response has it. */
  readonly rel: string;
  readonly href: string;
  readonly templated?: boolean;
  readonly method?: string;
}

type Unprefixed<Key> = Key extends `${string}:${infer Name}` ? Exclude<Name, `/${string}`> : never;
type KeysOf<Links> = Exclude<keyof Links & string, 'curies'>;

/** The rels in an object's `_links`, with and without their prefixes. It is any text if its type names none. */
export type RelOf<Resource> = '_links' extends keyof Resource
  ? unknown extends Resource['_links']
    ? string
    : KeysOf<NonNullable<Resource['_links']>> | Unprefixed<KeysOf<NonNullable<Resource['_links']>>>
  : string;

const unprefixed = (rel: string) => rel.replace(/^[^:]+:(?!\/)/, '');

/** A rel without its prefix or its namespace. */
export const localRel = (rel: string): string => rel.replace(/^.*[:/#]/, '');

export function linksInBody(resource: unknown): Link[] {
  const links = isObject(resource) && isObject(resource._links) ? Object.entries(resource._links) : [];
  return links.flatMap(([rel, value]) =>
    [value]
      .flat()
      .flatMap((it) =>
        rel !== 'curies' && isObject(it) && typeof it.href === 'string' ? { ...it, href: it.href, rel } : [],
      ),
  );
}

/** RFC 8288. A link with an `anchor` is about another resource. */
export function linksInHeader(header: string | null): Link[] {
  return [...(header ?? '').matchAll(/<([^<>]*)>((?:[^",<]|"(?:[^"\\]|\\.)*")*)/g)].flatMap(
    ([, href = '', rest = '']) => {
      const parameters = [...rest.matchAll(/;\s*([^=;\s]+)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"|([^;\s]*)))?/g)];
      const named = (name: string) => parameters.find(([, key]) => key?.toLowerCase() === name);
      const [, , quoted, bare] = named('rel') ?? [];
      return named('anchor') ? [] : ((quoted ?? bare)?.match(/\S+/g) ?? []).map((rel) => ({ rel, href }));
    },
  );
}

/** The header links of the bodies that a client has fetched. */
export const headerLinks = new WeakMap<object, readonly Link[]>();

const allLinks = (resource: unknown) => [...linksInBody(resource), ...(headerLinks.get(resource as object) ?? [])];

/** The first link of a rel, which may lack its prefix. */
export function findLink(resource: unknown, rel: string): Link | undefined {
  const links = allLinks(resource);
  const exact = links.find((it) => it.rel === rel);
  if (exact) return exact;
  // The header has a URI in place of a prefix, so only `_links` can tell `a:go` from `b:go`. A bare list has none.
  const fitting =
    isObject(resource) && resource._links
      ? links.filter((it) => unprefixed(it.rel) === rel)
      : links.filter((it) => it.rel.includes(':') && localRel(it.rel) === unprefixed(rel));
  const names = [...new Set(fitting.map((it) => it.rel))];
  if (names.length > 1)
    throw new RelwayError('UNKNOWN_LINK', `${show(rel)} fits several links. Write ${names.join(' or ')}.`);
  return fitting[0];
}

export function requireLink(resource: unknown, rel: string): Link {
  const link = findLink(resource, rel);
  if (link) return link;
  const rels = [...new Set(allLinks(resource).map((it) => it.rel))].join(', ') || 'none';
  throw new RelwayError('UNKNOWN_LINK', `There is no link ${show(rel)}. It has: ${rels}. Ask can() first.`);
}

/** Whether a URL with this text would name another resource: it is missing, ends the path, or is resolved away. */
function strays(before: string, { operator }: Expression, text: string): boolean {
  if (text === '') return /^\+?$/.test(operator);
  if (/[?#]/.test(before) || !/^[+/]?$/.test(operator)) return false;
  return /[?#]/.test(text) || hasDotSegment(`/${text}`) || (before.length < 2 && (before + text).startsWith('//'));
}

/** The URL of a link. A template's optional parts may stay unfilled. */
export function expand({ rel, href, templated }: Link, values: TemplateValues = {}): string {
  const names: string[] = [];
  let url = '';
  for (const part of templated ? parseParts(href) : [href]) {
    const text = expandParts([part], values);
    if (typeof part !== 'string') {
      names.push(...part.variables.map(({ name }) => name));
      const name = names.at(-1) as string;
      if (strays(url, part, text))
        throw new RelwayError(
          'MISSING_VALUE',
          `The link "${rel}" (${href}) needs a value for "${name}", not ${show(own(values, name))}.`,
        );
    }
    url += text;
  }
  const unused = Object.keys(values).find((name) => !names.includes(name) && values[name] !== undefined);
  if (unused)
    throw new RelwayError('INVALID_VALUE', `The link "${rel}" (${href}) has no place for "${unused}". Remove it.`);
  return url;
}

/** Whether the server offers this link, which it does only to those who may follow it. */
export function can<Resource extends object>(resource: Resource | null | undefined, rel: RelOf<Resource>): boolean {
  return findLink(resource, rel) !== undefined;
}

/** The URL of a link as the server gave it, with `values` in its template. It throws if there is no such link. */
export function href<Resource extends object>(
  resource: Resource,
  rel: RelOf<Resource>,
  values?: TemplateValues,
): string {
  const link = requireLink(resource, rel);
  const url = expand(link, values);
  // It may end up in an `href` attribute, where such a URL would run.
  if (/^(?:javascript|data|vbscript):/i.test(url.replace(/[\0- ]/g, '')))
    throw new RelwayError('INVALID_VALUE', `The link "${link.rel}" is a script, and no address.`);
  return url;
}
