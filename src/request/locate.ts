// From a request to the links that may serve it. Nothing is loaded here, and no account is needed.

import type { CompiledLink } from '../core/link/compiled-link.js';
import type { ResolvedLinkOptions } from '../core/link/options.js';
import type { Route, RouteParams } from '../core/routing/route.js';
import type { HostMatch } from '../core/routing/site.js';
import type { Core } from '../core/runtime/core.js';
import { decodeText, encodeReserved } from '../core/template/encode.js';
import { linkOptionsAt } from './link-options.js';
import { type Candidate, candidatesFor, type Served } from './methods.js';
import type { RequestUrl } from './request-url.js';
import type { HostRules } from './rules.js';
import { type SiteSection, sectionOfMatch } from './site-section.js';

// relway takes /%61dmin for /admin, as RFC 3986 does. Express does not, so its app.use('/admin', signIn) would be skipped.

function isRespelled(given: string | undefined, literal: string): boolean {
  if (!given?.includes('%') || decodeText(given) !== decodeText(literal)) return false;
  return given.toLowerCase() !== encodeReserved(literal).toLowerCase();
}

/** Whether `path` writes a fixed segment of `template` with needless escapes. */
export function respells(path: string, template: string): boolean {
  if (!path.includes('%')) return false;
  const given = path.replace(/\/$/, '').split('/');
  const [fixed = ''] = template.split(/\{[?#]|[?#]/, 1);
  const literals = fixed
    .replace(/\{\/[^}]*\}/g, '/{}')
    .replace(/\{[.;][^}]*\}|\/$/g, '')
    .split('/');
  // A value may take several segments or none, so those after it are counted from the end.
  const firstSpan = literals.findIndex((it) => /\{[+}]/.test(it));
  const shiftAt = (at: number) => (firstSpan >= 0 && at > firstSpan ? given.length - literals.length : 0);
  return literals.some((literal, at) => !literal.includes('{') && isRespelled(given[at + shiftAt(at)], literal));
}

/** A request as its host has read it. */
export interface Address {
  readonly method: string;
  readonly requestUrl: RequestUrl;
  /** Absent if the site has one host, or the request names none of the site's. */
  readonly host: HostMatch | undefined;
}

/** A request for a URL at which the host serves something. */
export interface Located<Target extends Served> {
  /** `GET` for a HEAD request. */
  readonly method: string;
  readonly requestUrl: RequestUrl;
  readonly section: SiteSection;
  readonly params: RouteParams;
  /** Those of the section. `admit` adds the route's. */
  readonly linkOptions: ResolvedLinkOptions;
  /** All that the host has at the URL, the best match first. */
  readonly served: readonly Target[];
  /** Empty if nothing there takes the method, which `answerMethod` then answers. */
  readonly candidates: readonly Candidate<Target>[];
  /** At a URL from `formerly`: the former links. `served` and `candidates` then have those that took their place. */
  readonly formers: readonly CompiledLink[] | undefined;
}

/** The routes whose requests a host must bring here for a link: its own, then those of its former templates. */
export const routesOfLink = (link: CompiledLink): Route[] =>
  [link, ...link.formers].flatMap(({ entry }) => entry?.route ?? []);

export const routedMethod = (method: string): string => (method === 'HEAD' ? 'GET' : method);

/** A host name that should give a tenant, and gives none, is never served. */
export const servesHost = ({ site: { origin } }: Core, rules: HostRules, host: HostMatch | undefined): boolean =>
  !origin || host !== undefined || (rules.servesOtherHosts && origin.names.length === 0);

/** Gives `undefined` for a request that is the app's own. */
export function locate<Target extends Served>(
  core: Core,
  rules: HostRules,
  { method: given, requestUrl, host }: Address,
  servedAt: (route: Route) => Target | undefined,
): Located<Target> | undefined {
  const match = servesHost(core, rules, host) && core.router.matchAll(requestUrl.path, requestUrl.search, host);
  if (!match || (rules.needsExactSpelling && respells(requestUrl.path, match.route.template))) return undefined;
  const links = match.routes.map((route) => core.presentLinkOf(route));
  const served = links.map(({ entry }) => servedAt(entry?.route as Route)).filter((it) => it !== undefined);
  if (served.length === 0) return undefined;

  const method = routedMethod(given);
  const takers = served.filter(({ methods }) => methods.includes(method));
  const section = sectionOfMatch(core.site, host, match);
  return {
    method,
    requestUrl,
    section,
    params: match.params,
    linkOptions: linkOptionsAt(core, requestUrl.prefix, section),
    served,
    candidates: candidatesFor(method, links, takers),
    formers:
      match.route.movedTo === undefined
        ? undefined
        : match.routes.flatMap((route) => core.formerLinks.get(route) ?? []),
  };
}
