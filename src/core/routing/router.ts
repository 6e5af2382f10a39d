import { own } from '../base/record.js';
import { inbound, type PathProcessor } from './alias.js';
import { type Base, locate, splitUrl } from './base-url.js';
import { chooseRoute, entriesIn, matchPath, type PathMatch, requiredQueryOn } from './matcher.js';
import type { Route, RouteMatch } from './route.js';
import type { HostMatch, Site } from './site.js';
import type { Leaf, MethodSource, RouteEntry, RouteTable } from './table.js';
import type { TreeNode } from './tree.js';

/** A match, with the other routes that answer at the same URL. */
export interface SharedMatch extends RouteMatch {
  /** `route` first. They may differ in their methods. */
  readonly routes: readonly Route[];
}

/** The punctuation that RFC 3986 allows in a segment, but that clients may percent-encode all the same. */
const ENCODED_PUNCTUATION = /%(?:2[146-9A-C]|3[ABD]|40)/gi;

/** From a URL to its route: reads the host, strips the base, undoes aliases and walks the tree. */
export class Router {
  readonly root: TreeNode<Leaf>;
  readonly base: Base;
  private live: readonly Route[] | undefined;
  private sealed: readonly Route[] | undefined;

  constructor(
    private readonly table: RouteTable,
    readonly site: Site,
    readonly processors: readonly PathProcessor[],
    private readonly methodsOf: MethodSource,
  ) {
    this.root = table.root;
    this.base = site.base;
  }

  /** The route table. It is finished on first use, because learning a controller's methods may mean building it. */
  get allRoutes(): readonly Route[] {
    return this.seal();
  }

  /** Without those of former templates. */
  get routes(): readonly Route[] {
    this.live ??= this.seal().filter(({ movedTo }) => movedTo === undefined);
    return this.live;
  }

  /** Matches a path below the base, which may be an alias. */
  find(path: string): PathMatch | undefined {
    const plain = this.processors.length > 0 ? inbound(this.processors, path) : path;
    const found = matchPath(this.root, plain);
    if (found || !plain.includes('%')) return found;
    // Only as a last resort, since `/jobs/a%3Acancel` is the id "a:cancel" and not the route `/jobs/{job}:cancel`.
    return matchPath(this.root, plain.replace(ENCODED_PUNCTUATION, decodeURIComponent));
  }

  /** The host, the path below the base and the query of a URL, or `undefined` if it lies outside the site. */
  locate(url: string): { path: string; search: string; host?: HostMatch } | undefined {
    const origin = this.site.origin ? splitUrl(url).origin : '';
    if (!origin) return locate(url, this.base);
    const host = this.site.readOrigin(origin);
    const located = host && locate(url.slice(origin.length).replace(/^\/?/, '/'), this.base);
    return located && { path: located.path, search: located.search, host };
  }

  match(url: string | URL): RouteMatch | undefined {
    if (typeof url !== 'string' && !(url instanceof URL)) return undefined;
    const located = this.locate(typeof url === 'string' ? url : url.href);
    const found = located && this.find(located.path);
    return found && this.complete(found, located.search, located.host);
  }

  /** For servers, which know the host and the path below the base, and choose among the routes by method. */
  matchAll(path: string, search: string, host?: HostMatch): SharedMatch | undefined {
    const found = this.find(path);
    const match = found && this.complete(found, search, host);
    if (!match) return undefined;
    const { leaf } = found;
    const isAlike = ({ route }: RouteEntry) =>
      route !== match.route && requiredQueryOn(leaf, route) === requiredQueryOn(leaf, match.route);
    const others = entriesIn(leaf, host?.language).filter(isAlike);
    const routes = [match.route, ...others.map(({ route }) => route)];
    return { route: match.route, params: match.params, language: match.language, routes };
  }

  private seal(): readonly Route[] {
    this.sealed ??= this.table.seal(this.methodsOf);
    return this.sealed;
  }

  private complete(found: PathMatch, search: string, host: HostMatch | undefined): RouteMatch | undefined {
    this.seal();
    const chosen = chooseRoute(found, search, host?.language);
    const match = chosen && host ? withHostValues(chosen, found.leaf, host) : chosen;
    const { languages } = this.site;
    return match && languages
      ? {
          route: match.route,
          params: match.params,
          language: host?.language ?? match.route.language ?? languages.default,
        }
      : match;
  }
}

/** A value in the host must be of its id kind, and equal to the path's if the path has that placeholder too. */
function withHostValues({ route, params }: RouteMatch, leaf: Leaf, host: HostMatch): RouteMatch | undefined {
  const { constraints } = leaf.entries.find((entry) => entry.route === route) as RouteEntry;
  const fits = Object.entries(host.params).every(
    ([name, text]) => (own(params, name) ?? text) === text && constraints.get(name)?.accepts(text) !== false,
  );
  return fits ? { route, params: { ...host.params, ...params } } : undefined;
}
