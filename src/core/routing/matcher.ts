import { put } from '../base/record.js';
import { decodeText } from '../template/encode.js';
import { readQuery, requiredQueryOf } from './query.js';
import type { Route, RouteMatch, RouteParams } from './route.js';
import { isUsableSegment } from './segment.js';
import type { Capture } from './shape.js';
import type { Leaf, RouteEntry } from './table.js';
import type { TreeNode } from './tree.js';

export interface PathMatch {
  readonly leaf: Leaf;
  readonly params: RouteParams;
}

function decodeItem(encoded: string): string | undefined {
  const text = decodeText(encoded);
  return text !== undefined && isUsableSegment(text) ? text : undefined;
}

function decodeCapture({ separator, spans }: Capture, encoded: string): string | string[] | undefined {
  if (spans && !encoded.split('/').every(decodeItem)) return undefined;
  if (separator === undefined) return decodeItem(encoded);
  const items = encoded.split(separator).map(decodeItem);
  return items.every((item) => item !== undefined) ? items : undefined;
}

/** Matches a path that has no base and no query. */
export function matchPath(root: TreeNode<Leaf>, path: string): PathMatch | undefined {
  if (path[0] !== '/') return undefined;
  const values: string[] = [];
  const leaf = root.walk(path, 0, path[path.length - 1] === '/' ? path.length - 1 : path.length, values);
  if (leaf === undefined) return undefined;
  const params: RouteParams = {};
  for (let index = 0; index < values.length; index++) {
    const capture = leaf.captures[index] as Capture;
    const value = decodeCapture(capture, values[index] as string);
    if (value === undefined) return undefined;
    put(params, capture.name, value);
  }
  return { leaf, params };
}

/** The routes on a path that exist in a language, those declared for it first. With no language, all do. */
export function entriesIn({ entries }: Leaf, language: string | undefined): readonly RouteEntry[] {
  if (language === undefined) return entries;
  const own = entries.filter(({ route }) => route.language === language);
  return [...own, ...entries.filter(({ route }) => route.language === undefined)];
}

/** Of the routes on one path, picks the one that accounts for most of the query, and adds its query values. */
export function chooseRoute({ leaf, params }: PathMatch, search: string, language?: string): RouteMatch | undefined {
  const entries = entriesIn(leaf, language);
  if (!leaf.hasQuery) return entries[0] && { route: entries[0].route, params };
  const query = new URLSearchParams(search);
  let best: RouteMatch | undefined;
  let bestScore = -1;
  for (const { route, query: rules } of entries) {
    const values = readQuery(rules, query);
    // As in a path, fixed text beats a placeholder.
    const score = rules.reduce((sum, { key, variable }) => sum + (query.has(key) ? (variable ? 2 : 3) : 0), 0);
    if (values && score > bestScore) [best, bestScore] = [{ route, params: { ...values, ...params } }, score];
  }
  return best;
}

/** `requiredQueryOf` for one of a leaf's routes. */
export function requiredQueryOn({ entries }: Leaf, wanted: Route | undefined): string {
  return requiredQueryOf(entries.find(({ route }) => route === wanted)?.query ?? []);
}
