import { put } from '../base/record.js';
import { decodeText } from '../template/encode.js';
import { demandsOf, readQuery } from './query.js';
import type { Route, RouteMatch, RouteParams } from './route.js';
import { isUsableSegment } from './segment.js';
import type { Capture } from './shape.js';
import type { Leaf, RouteEntry } from './table.js';
import { type TreeNode, walk } from './tree.js';

export interface PathMatch {
  readonly leaf: Leaf;
  readonly params: RouteParams;
}

function decodeCapture({ separator, spans }: Capture, raw: string): string | string[] | undefined {
  const usable = (text: string | undefined): text is string => text !== undefined && isUsableSegment(text);
  if (spans && !raw.split('/').map(decodeText).every(usable)) return undefined;
  const items = (separator ? raw.split(separator) : [raw]).map(decodeText);
  if (!items.every(usable)) return undefined;
  return separator ? items : items[0];
}

/** Matches a path that starts with a slash and has no query. */
export function matchPath(root: TreeNode<Leaf>, path: string): PathMatch | undefined {
  const values: string[] = [];
  const leaf = walk(root, path, 0, path.endsWith('/') ? path.length - 1 : path.length, values);
  if (!leaf) return undefined;
  const params: RouteParams = {};
  for (const [index, capture] of leaf.captures.entries()) {
    const value = decodeCapture(capture, values[index] as string);
    if (value === undefined) return undefined;
    put(params, capture.name, value);
  }
  return { leaf, params };
}

/** Of the routes on one path, picks the one that accounts for most of the query, and adds its query values. */
export function chooseRoute({ leaf, params }: PathMatch, search: string): RouteMatch | undefined {
  if (!leaf.hasQuery) return { route: (leaf.entries[0] as RouteEntry).route, params };
  const query = new URLSearchParams(search);
  let best: RouteMatch | undefined;
  let bestScore = -1;
  for (const { route, query: rules } of leaf.entries) {
    const values = readQuery(rules, query);
    // As in a path, fixed text beats a placeholder.
    const score = rules.reduce((sum, { key, variable }) => sum + (query.has(key) ? (variable ? 2 : 3) : 0), 0);
    if (values && score > bestScore) [best, bestScore] = [{ route, params: { ...values, ...params } }, score];
  }
  return best;
}

/** What one of the routes on a path asks of the query. */
export function demandsOn({ entries }: Leaf, wanted: Route | undefined): string {
  return demandsOf(entries.find(({ route }) => route === wanted)?.query ?? []);
}
