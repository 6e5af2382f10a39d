import { inbound, type PathProcessor } from './alias.js';
import { type Base, locate } from './base-url.js';
import { chooseRoute, matchPath, type PathMatch } from './matcher.js';
import { planMatching, quickMatch, type Stop } from './quick-match.js';
import type { Route, RouteMatch, RouteParams } from './route.js';
import type { Leaf, RouteEntry, RouteTable } from './table.js';
import type { TreeNode } from './tree.js';

/** From a URL to its route: strips the base, undoes aliases and walks the tree. */
export class Router {
  readonly routes: readonly Route[];
  readonly root: TreeNode<Leaf>;
  private quick: Stop | undefined;

  constructor(
    table: RouteTable,
    readonly base: Base,
    readonly processors: readonly PathProcessor[],
  ) {
    this.routes = table.seal();
    this.root = table.root;
  }

  /** Matches a path below the base, which may be an alias. */
  find(path: string): PathMatch | undefined {
    const plain = this.processors.length > 0 ? inbound(this.processors, path) : path;
    const params: RouteParams = {};
    // What a path processor returns is all path, whatever it holds.
    const leaf = plain === path ? this.quickMatch(path, 0, params) : undefined;
    if (leaf) return { leaf, params };
    return plain[0] === '/' ? matchPath(this.root, plain) : undefined;
  }

  match(url: string | URL, base = this.base): RouteMatch | undefined {
    if (typeof url === 'string' && this.processors.length === 0 && (base.path === '' || url.startsWith(base.path))) {
      const params: RouteParams = {};
      const leaf = this.quickMatch(url, base.path.length, params);
      if (leaf !== undefined && !leaf.hasQuery) return { route: (leaf.entries[0] as RouteEntry).route, params };
    }
    const located = typeof url === 'string' || url instanceof URL ? locate(String(url), base) : undefined;
    const found = located && this.find(located.path);
    return found && chooseRoute(found, located.search);
  }

  private quickMatch(url: string, start: number, params: RouteParams): Leaf | undefined {
    this.quick ??= planMatching(this.root);
    return quickMatch(this.quick, url, start, params);
  }
}
