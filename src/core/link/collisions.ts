// A routed URL leads back unless another branch of the tree takes one of its segments, or a segment splits in another
// place. Which of these can happen is known once the tree is built, so each link gets only the tests that it needs.
import { intern } from '../base/intern.js';
import { requiredQueryOf } from '../routing/query.js';
import { type Pattern, RANK } from '../routing/segment.js';
import type { Leaf, RouteEntry } from '../routing/table.js';
import type { TreeNode } from '../routing/tree.js';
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
  return (text) => text.endsWith(end) && text.startsWith(start) && inner.every((literal) => text.includes(literal));
}

/** Built-in id kinds other than text hold only hex digits and dashes. */
const isHexOrDash = (text: string) => /^[\da-f-]*$/i.test(text);

/** The tests for branches that a walk tries before this segment's own. */
function siblingTests(node: TreeNode<Leaf>, own: Pattern, indexes: readonly number[]): CollisionTest[] {
  const read = segmentReader(own, indexes);
  const isTail = own.rank === RANK.tail;
  const readFirst = isTail ? (values: readonly Value[]) => read(values).split('/', 1)[0] as string : read;
  const isPlainId = own.outline === '{}' && own.idKinds[0]?.pattern !== undefined;

  const literals = new Set(node.literalTexts.filter(isTail ? () => true : looseMatcher(own)));
  const tests: CollisionTest[] = literals.size > 0 ? [(values) => literals.has(readFirst(values))] : [];
  const ownNode = node.child(own);
  for (const edge of node.edges) {
    if (edge.node === ownNode) break;
    if (isPlainId && !edge.literals.every(isHexOrDash)) continue;
    const [mayMatch, text] = [looseMatcher(edge), edge.rank === RANK.tail ? read : readFirst];
    tests.push((values) => mayMatch(text(values)));
  }
  return tests;
}

/** The tests for a segment with several placeholders, of which each takes the shortest text that it can. */
function separatorTests(own: Pattern, indexes: readonly number[]): CollisionTest[] {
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

/** `names` are the link's placeholders, in the order of its values. */
export function collisionTests(
  entry: RouteEntry,
  names: readonly string[],
  root: TreeNode<Leaf>,
): readonly CollisionTest[] {
  const { captures, entries } = entry.leaves[0] as Leaf;
  const queryDecides = entries.some(({ query }) => requiredQueryOf(query) !== requiredQueryOf(entry.query));
  // With optional or exploded parts, the values decide which segments there are.
  if (queryDecides || entry.leaves.length > 1 || captures.some(({ separator }) => separator)) return ALWAYS;

  const tests: CollisionTest[] = [];
  const remaining = captures.map(({ name }) => names.indexOf(name));
  let node = root;
  for (const segment of entry.segments) {
    if (typeof segment !== 'string') {
      const indexes = remaining.splice(0, segment.idKinds.length);
      if (segment.rank !== RANK.tail) tests.push(...separatorTests(segment, indexes));
      else if (indexes.length > 1) return ALWAYS;
      else tests.push((values) => /(?:^|\/)\.{0,2}(?:\/|$)/.test(values[indexes[0] as number] as string));
      tests.push(...siblingTests(node, segment, indexes));
    }
    node = node.child(segment);
  }
  return tests.slice();
}
