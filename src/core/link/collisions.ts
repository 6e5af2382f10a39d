// A routed URL leads back unless another branch of the tree takes one of its segments, or a segment splits in another
// place. Which of these can happen is known once the tree is built, so each link gets only the tests that it needs.
import { intern } from '../base/intern.js';
import { requiredQueryOf } from '../routing/query.js';
import { type Pattern, RANK, type Segment } from '../routing/segment.js';
import type { Capture } from '../routing/shape.js';
import type { Leaf, PathForm, RouteEntry } from '../routing/table.js';
import type { Edge, TreeNode } from '../routing/tree.js';
import { decodeText } from '../template/encode.js';
import type { Value } from './values.js';

/**
 * Whether the URL of these values might match another route. If so it is matched back, so a false alarm only costs
 * time.
 */
export type CollisionTest = (values: readonly Value[]) => boolean;

const ALWAYS: readonly CollisionTest[] = [() => true];

const decodedLiterals = ({ literals }: Pattern) => literals.map((literal) => intern(decodeText(literal) ?? ''));

/** Gives the decoded text of a segment. `indexes` are those of its placeholders' values. */
function segmentReader(pattern: Pattern, indexes: readonly number[]): (values: readonly Value[]) => string {
  const [index = 0] = indexes;
  if (indexes.length === 1 && pattern.literals.join('') === '') return (values) => values[index] as string;
  const literals = decodedLiterals(pattern);
  return (values) => {
    let text = literals[0] as string;
    for (let at = 0; at < indexes.length; at++) text += `${values[indexes[at] as number]}${literals[at + 1]}`;
    return text;
  };
}

/** Whether a pattern could match the text, going by its literals, or for a whole segment by its id kind. */
function looseMatcher(pattern: Pattern): (text: string) => boolean {
  if (pattern.outline === '{}') return pattern.idKinds[0]?.accepts ?? (() => true);
  const literals = decodedLiterals(pattern);
  const [start, inner, end] = [literals[0] as string, literals.slice(1, -1), literals.at(-1) as string];
  // The tree compares encoded text, in which the literal of "{size}20" also ends "a%20".
  const mayEndEscape = pattern.literals.slice(1).some((literal) => /^[\dA-F]/.test(literal));
  return (text) =>
    (text.endsWith(end) && text.startsWith(start) && inner.every((literal) => text.includes(literal))) ||
    (mayEndEscape && /[^\w.~-]/.test(text));
}

/** Built-in id kinds other than text hold only hex digits and dashes. */
const isHexOrDash = (text: string) => /^[\da-f-]*$/i.test(text);

/** The edges that a walk tries before this pattern's own. */
function edgesBefore(node: TreeNode<Leaf>, own: Pattern): readonly Edge<Leaf>[] {
  const ownNode = node.child(own);
  return node.edges.slice(
    0,
    node.edges.findIndex((edge) => edge.node === ownNode),
  );
}

/** Whether some values for these segments could lead from the node to a route. */
function mayReachRoute(node: TreeNode<Leaf>, [next, ...later]: readonly Segment[]): boolean {
  if (next === undefined) return node.leaf !== undefined;
  if (typeof next !== 'string' && next.rank === RANK.tail) return node.literalTexts.length + node.edges.length > 0;
  const literals = node.literalTexts.filter((text) => typeof next !== 'string' || text === next);
  return (
    literals.some((text) => mayReachRoute(node.child(text), later)) ||
    node.edges.some((edge) => edge.rank === RANK.tail || mayReachRoute(edge.node, later))
  );
}

/** The tests for the branches that a walk tries before that of a single segment. `later` are the segments after it. */
function siblingTests(
  node: TreeNode<Leaf>,
  own: Pattern,
  indexes: readonly number[],
  later: readonly Segment[],
): CollisionTest[] {
  if (node.literalTexts.length === 0 && node.edges.length === 1) return [];
  const isPlainId = own.outline === '{}' && own.idKinds[0]?.pattern !== undefined;
  const literals = node.literalTexts.filter(looseMatcher(own));
  const edges = edgesBefore(node, own).filter(
    (edge) => (!isPlainId || edge.literals.every(isHexOrDash)) && mayReachRoute(edge.node, later),
  );
  if (literals.length + edges.length === 0) return [];
  const [read, taken] = [segmentReader(own, indexes), new Set(literals)];
  const tests = edges.map(looseMatcher).map(
    (mayMatch): CollisionTest =>
      (values) =>
        mayMatch(read(values)),
  );
  return taken.size > 0 ? [(values) => taken.has(read(values)), ...tests] : tests;
}

/**
 * Whether decoded text of one or more segments could end at a route, through a literal child of the node or one of
 * these edges. A child is compiled when a text first gets to it.
 */
function branchMatcher(node: TreeNode<Leaf>, edges: readonly Edge<Leaf>[]): (text: string) => boolean {
  const onward = (child: TreeNode<Leaf>) => {
    let below: ((text: string) => boolean) | undefined;
    return (text: string, slash: number) => {
      if (slash < 0) return child.leaf !== undefined;
      below ??= branchMatcher(child, child.edges);
      return below(text.slice(slash + 1));
    };
  };
  const literals = new Map(node.literalTexts.map((text) => [text, onward(node.child(text))]));
  const singles = edges
    .filter(({ rank }) => rank !== RANK.tail)
    .map((edge) => ({ mayMatch: looseMatcher(edge), mayArrive: onward(edge.node) }));
  const tails = edges.filter(({ rank }) => rank === RANK.tail).map(looseMatcher);
  return (text) => {
    if (tails.some((mayMatch) => mayMatch(text))) return true;
    if (literals.size + singles.length === 0) return false;
    const slash = text.indexOf('/');
    const first = slash < 0 ? text : text.slice(0, slash);
    if (literals.get(first)?.(text, slash)) return true;
    return singles.some(({ mayMatch, mayArrive }) => mayArrive(text, slash) && mayMatch(first));
  };
}

/** Whether one text can end in the last literals of both patterns. */
function mayEndAlike(a: Pattern, b: Pattern): boolean {
  const [left, right] = [a.literals.at(-1) as string, b.literals.at(-1) as string];
  return left.endsWith(right) || right.endsWith(left);
}

/**
 * The tests for a tail. Its split is certain if only the first placeholder spans segments, and each later one fills a
 * segment of its own.
 */
function tailTests(node: TreeNode<Leaf>, own: Pattern, indexes: readonly number[]): readonly CollisionTest[] {
  const isCertain = /^[^{]*\{\*\}(?:[^{]*\/\{\}(?![^/]))*[^{]*$/.test(own.outline);
  // In decoded text, an encoded slash would pass for the end of a segment.
  if (!isCertain || /%2f/i.test(own.outline)) return ALWAYS;
  const tests = indexes.map(
    (index, at): CollisionTest =>
      at === 0
        ? (values) => /(?:^|\/)\.{0,2}(?:\/|$)/.test(values[index] as string)
        : (values) => (values[index] as string).includes('/'),
  );
  const rivals = edgesBefore(node, own).filter((edge) => edge.rank !== RANK.tail || mayEndAlike(edge, own));
  if (rivals.length + node.literalTexts.length === 0) return tests;
  const [read, mayArrive] = [segmentReader(own, indexes), branchMatcher(node, rivals)];
  return [...tests, (values) => mayArrive(read(values))];
}

/** The tests for a segment with several placeholders, of which each takes the shortest text that it can. */
function separatorTests(own: Pattern, indexes: readonly number[]): CollisionTest[] {
  if (indexes.length === 1) return [];
  const literals = decodedLiterals(own);
  return indexes.slice(0, -1).flatMap((index, at): CollisionTest | [] => {
    const separator = literals[at + 1] as string;
    const isDelimiter = /^\W$/.test(separator);
    // No prefix of an integer, a UUID or an ObjectId that ends at a delimiter is such an id itself, so the split is
    // certain.
    if (isDelimiter && own.idKinds[at]?.pattern) return [];
    // The last placeholder is such an id, which fixes the split unless a doubled separator could pass for its minus
    // sign.
    if (isDelimiter && at === indexes.length - 2 && own.idKinds[at + 1]?.pattern)
      return (values) => (values[index] as string).endsWith(separator);
    return (values) => (values[index] as string).includes(separator.charAt(0));
  });
}

function anyFires(tests: readonly CollisionTest[], values: readonly Value[]): boolean {
  for (let at = 0; at < tests.length; at++) if (tests[at]?.(values)) return true;
  return false;
}

/** Runs the tests on the joined text of each exploded placeholder. An item must not hold what joins the items. */
function withJoinedLists(
  tests: readonly CollisionTest[],
  lists: readonly Capture[],
  names: readonly string[],
): CollisionTest {
  const places = lists.map(({ name, separator = '' }) => ({ index: names.indexOf(name), separator }));
  return (values) => {
    const texts = values.slice();
    for (const { index, separator } of places) {
      const items = values[index] as readonly string[];
      if (items.length === 0 || items.some((item) => item.includes(separator.charAt(0)))) return true;
      texts[index] = items.join(separator);
    }
    return anyFires(tests, texts);
  };
}

/** The tests for one way to take or leave a route's optional parts. */
function formTests(
  entry: RouteEntry,
  at: number,
  names: readonly string[],
  root: TreeNode<Leaf>,
): readonly CollisionTest[] {
  const { segments, captures } = entry.forms[at] as PathForm;
  const leaf = entry.leaves[at] as Leaf;
  const queryDecides =
    leaf.hasQuery && leaf.entries.some(({ query }) => requiredQueryOf(query) !== requiredQueryOf(entry.query));
  // "{/a}{/b}" with b alone ends at the leaf of a alone.
  if (queryDecides || entry.leaves.indexOf(leaf) !== at) return ALWAYS;
  // The query makes a list of what the path gives back as text, or the path respells the name in "{;name*}".
  const isIrregular = ({ name, separator }: Capture) =>
    separator?.includes('%') ?? entry.query.some(({ variable, explode }) => explode && variable === name);
  if (captures.some(isIrregular)) return ALWAYS;

  const tests: CollisionTest[] = [];
  const remaining = captures.map(({ name }) => names.indexOf(name));
  let node = root;
  for (const segment of segments) {
    if (remaining.length === 0) break;
    if (typeof segment !== 'string') {
      const indexes = remaining.splice(0, segment.idKinds.length);
      if (segment.rank === RANK.tail) tests.push(...tailTests(node, segment, indexes));
      else
        tests.push(
          ...separatorTests(segment, indexes),
          ...siblingTests(node, segment, indexes, segments.slice(segments.indexOf(segment) + 1)),
        );
    }
    node = node.child(segment);
  }
  const lists = captures.filter(({ separator }) => separator !== undefined);
  return lists.length > 0 ? [withJoinedLists(tests, lists, names)] : tests.slice();
}

/** `names` are the link's placeholders, in the order of its values. */
export function collisionTests(
  entry: RouteEntry,
  names: readonly string[],
  root: TreeNode<Leaf>,
): readonly CollisionTest[] {
  const { forms } = entry;
  if (forms.length === 1) return formTests(entry, 0, names, root);
  // The values decide which form a URL has. There may be hundreds, so each gets its tests when it is first used.
  const [fullest, barest] = [forms[0] as PathForm, forms.at(-1) as PathForm];
  const optional = fullest.captures
    .filter((it) => !barest.captures.includes(it))
    .map(({ name }) => names.indexOf(name));
  const byForm: (readonly CollisionTest[] | undefined)[] = [];
  return [
    (values) => {
      let at = 0;
      for (const index of optional) at = at * 2 + (values[index] == null ? 1 : 0);
      const tests = byForm[at] ?? formTests(entry, at, names, root);
      byForm[at] = tests;
      return anyFires(tests, values);
    },
  ];
}
