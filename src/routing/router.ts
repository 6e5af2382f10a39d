import { inbound, type PathProcessor } from './alias.js';
import { type Base, locate } from './base-url.js';
import { chooseRoute, matchPath, type PathMatch } from './matcher.js';
import type { Route, RouteMatch } from './route.js';
import type { Leaf, RouteTable } from './table.js';
import type { TreeNode } from './tree.js';

/** From a URL to its route: strips the base, undoes aliases and walks the tree. */
export class Router {
  readonly routes: readonly Route[];
  readonly root: TreeNode<Leaf>;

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
    return plain[0] === '/' ? matchPath(this.root, plain) : undefined;
  }

  match(url: string | URL, base = this.base): RouteMatch | undefined {
    const located = typeof url === 'string' || url instanceof URL ? locate(String(url), base) : undefined;
    const found = located && this.find(located.path);
    return found && chooseRoute(found, located.search);
  }
}
