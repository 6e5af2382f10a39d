// The tenant, the version and the language that a request is for.
import { own } from '../core/base/record.js';
import type { RouteMatch, RouteParams } from '../core/routing/route.js';
import type { HostMatch, Site } from '../core/routing/site.js';
import { encodeText } from '../core/template/encode.js';

/** The part of a site that has one value for each placeholder of `baseUrl`, and one language. */
export interface SiteSection {
  readonly host: HostMatch | undefined;
  /** The values of the placeholders of `baseUrl`. */
  readonly params: RouteParams;
  readonly language: string | undefined;
}

export const WHOLE_SITE: SiteSection = { host: undefined, params: {}, language: undefined };

export const hasSections = ({ placeholders, languages }: Site): boolean =>
  placeholders.length > 0 || languages !== undefined;

export function sectionOfMatch(site: Site, host: HostMatch | undefined, { params, language }: RouteMatch): SiteSection {
  if (!hasSections(site)) return WHOLE_SITE;
  const inBase = Object.entries(params).filter(([name]) => site.placeholders.includes(name));
  return { host, params: Object.fromEntries(inBase), language };
}

/** The section that a host alone names. */
export function sectionOfHost(site: Site, host: HostMatch | undefined): SiteSection {
  if (!hasSections(site)) return WHOLE_SITE;
  return { host, params: { ...host?.params }, language: host?.language ?? site.languages?.default };
}

/** For a path that is no route's: its section, and what follows the placeholders of `baseUrl` and the language's prefix. */
export function splitSection(
  site: Site,
  host: HostMatch | undefined,
  path: string,
): { section: SiteSection; rest: string } {
  const { pathTemplate, languages } = site;
  const ofHost = sectionOfHost(site, host);
  const head = path.split('/', pathTemplate.split('/').length).join('/');
  const values = pathTemplate ? site.readPath(head) : {};
  if (!values) return { section: ofHost, rest: path };

  const below = path.slice(head.length);
  const [language = ofHost.language, prefix = ''] =
    [...(languages?.prefixes ?? [])].find(([, it]) => it !== '' && `${below}/`.startsWith(`${it}/`)) ?? [];
  const params = { ...values, ...ofHost.params };
  return { section: { host, params, language }, rest: below.slice(prefix.length) || '/' };
}

/** What the paths of a section start with. It is empty if the section lacks a value for that. */
export function sectionPath(
  { pathTemplate, languages, placeholders }: Site,
  { params, language }: SiteSection,
): string {
  if (placeholders.some((name) => own(params, name) === undefined)) return '';
  const filled = pathTemplate.replace(/\{(\w+)\}/g, (_, name) => encodeText(String(own(params, name))));
  return filled + (languages?.prefixes?.get(language as string) ?? '');
}
