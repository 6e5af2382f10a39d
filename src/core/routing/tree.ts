import { decodeText, encodeText, toWellFormed, tryEncodeText } from '../template/encode.js';
import { codesOf, LiteralTrie, SLASH } from './literal-trie.js';
import { bySpecificity, isSamePattern, type Pattern, RANK, type Segment, splitSegment } from './segment.js';

export interface Edge<Leaf> extends Pattern {
  readonly node: TreeNode<Leaf>;
}

const PERCENT = 37;

/** The trie's key for a literal segment: fully percent-encoded, as most clients send it. */
const keyOf = (text: string) => tryEncodeText(text) ?? encodeText(toWellFormed(text));

/** A tree of path segments. A walk tries the literal first, then each pattern from most to least specific. */
export class TreeNode<Leaf> {
  private literals: LiteralTrie<TreeNode<Leaf>> | undefined;
  /** The decoded text of each literal child. */
  literalTexts: readonly string[] = [];
  /** A literal has a character such as "é" or ":", which a client may send with no escape. */
  private hasEscapedLiteral = false;
  edges: readonly Edge<Leaf>[] = [];
  leaf: Leaf | undefined;

  /** The child for this segment, which is added if it is new. */
  child(segment: Segment): TreeNode<Leaf> {
    return typeof segment === 'string'
      ? (this.literalChild(segment) ?? this.addLiteral(segment))
      : (this.edges.find((edge) => isSamePattern(edge, segment))?.node ?? this.addEdge(segment));
  }

  /** In the order in which a walk would reach them. */
  forEachLeaf(visit: (leaf: Leaf) => void): void {
    if (this.leaf) visit(this.leaf);
    for (const text of this.literalTexts.toSorted()) this.child(text).forEachLeaf(visit);
    for (const { node } of this.edges) node.forEachLeaf(visit);
  }

  /** Finds the leaf for `path` between `slash` and `end`, and appends what the placeholders matched, still encoded. */
  walk(path: string, slash: number, end: number, values: string[]): Leaf | undefined {
    if (slash >= end) return this.leaf;
    const start = slash + 1;
    const literal = this.literals?.find(path, start, end);
    const found = literal?.value.walk(path, start + literal.depth, end, values);
    if (found !== undefined) return found;

    let stop = start;
    let isEncoded = false;
    for (; stop < end; stop++) {
      const code = path.charCodeAt(stop);
      if (code === SLASH) break;
      if (code === PERCENT) isEncoded = true;
    }
    const segment = path.slice(start, stop);
    const decoded = isEncoded ? decodeText(segment) : segment;
    if (decoded === undefined || stop === start) return undefined;
    const isRespelled = literal === undefined && this.literals !== undefined && (isEncoded || this.hasEscapedLiteral);
    const other = isRespelled ? this.literalChild(decoded)?.walk(path, stop, end, values) : undefined;
    if (other !== undefined) return other;

    const { edges } = this;
    const depth = values.length;
    for (let at = 0; at < edges.length; at++) {
      const edge = edges[at] as Edge<Leaf>;
      const next = edge.rank === RANK.tail ? end : stop;
      if (edge.rank === RANK.plain || edge.rank === RANK.constrained) {
        if (edge.rank === RANK.constrained && !edge.idKinds[0]?.accepts(decoded)) continue;
        values.push(segment);
      } else {
        const texts = splitSegment(edge, path.slice(start, next));
        if (!texts) continue;
        values.push(...texts);
      }
      const leaf = edge.node.walk(path, next, end, values);
      if (leaf !== undefined) return leaf;
      values.length = depth;
    }
    return undefined;
  }

  private addLiteral(text: string): TreeNode<Leaf> {
    const key = keyOf(text);
    const node = new TreeNode<Leaf>();
    this.literals ??= new LiteralTrie(codesOf(key));
    this.literals.set(key, node);
    this.hasEscapedLiteral ||= key !== text;
    this.literalTexts = this.literalTexts.concat([text]);
    return node;
  }

  private addEdge({ rank, outline, literals, idKinds, regexp }: Pattern): TreeNode<Leaf> {
    const node = new TreeNode<Leaf>();
    this.edges = this.edges.concat([{ rank, outline, literals, idKinds, regexp, node }]).sort(bySpecificity);
    return node;
  }

  private literalChild(text: string): TreeNode<Leaf> | undefined {
    if (this.literals === undefined) return undefined;
    const key = keyOf(text);
    return this.literals.find(key, 0, key.length)?.value;
  }
}
