// The segments of a route: how a template is cut into them, and how each takes its text apart.
import { pathToRegexp, type Token } from 'path-to-regexp';
import type { IdKind } from '../entity/id-kind.js';
import { decodeText, normalizeEscapes } from '../template/encode.js';
import { unroutable } from './shape.js';

/** From most to least specific. A tail is all that follows from a placeholder that spans segments. */
export const RANK = { mixed: 0, constrained: 1, plain: 2, tail: 3 } as const;

/** A segment with placeholders. */
export interface Pattern {
  readonly rank: number;
  /** The segment with `{}` for each placeholder, and `{*}` for one that spans segments. */
  readonly outline: string;
  /** The text before, between and after the placeholders, as `normalizeEscapes` spells it. */
  readonly literals: readonly string[];
  /** What each placeholder is constrained to. */
  readonly idKinds: readonly (IdKind | undefined)[];
  /** Takes a tail apart. */
  readonly regexp: RegExp | undefined;
}

/** A literal segment is its decoded text. */
export type Segment = string | Pattern;

/** Id kinds by placeholder name. */
export type Constraints = ReadonlyMap<string, IdKind>;

export function isUsableSegment(text: string): boolean {
  return text.length > 2 || (text.length > 0 && text !== '.' && text !== '..');
}

/** `text` is percent-encoded. */
function decodeSegment(text: string): string {
  const decoded = decodeText(text);
  if (decoded === undefined) throw unroutable(`the segment "${text}" is not UTF-8`);
  if (!isUsableSegment(decoded)) throw unroutable('its path has a segment that is empty, "." or ".."');
  return decoded;
}

function toPattern(tokens: Token[], constraints: Constraints): Pattern {
  let outline = '';
  for (const token of tokens) outline += token.type === 'text' ? token.value : token.type === 'param' ? '{}' : '{*}';
  decodeSegment(outline);
  const idKinds = tokens.filter((token) => 'name' in token).map(({ name }) => constraints.get(name));
  const literals = outline.split(/\{\*?\}/).map(normalizeEscapes);
  if (!outline.includes('{*}')) {
    const rank = outline !== '{}' ? RANK.mixed : idKinds[0] ? RANK.constrained : RANK.plain;
    return { rank, outline, literals, idKinds, regexp: undefined };
  }
  const spelled = tokens.map((token) =>
    token.type === 'text' ? { ...token, value: normalizeEscapes(token.value) } : token,
  );
  const { regexp } = pathToRegexp({ tokens: spelled }, { sensitive: true, trailing: false });
  return { rank: RANK.tail, outline, literals, idKinds, regexp };
}

/** The tokens of a text, in which each slash is one of its own. */
const textTokens = (text: string): Token[] => (text.match(/\/|[^/]+/g) ?? []).map((value) => ({ type: 'text', value }));

/** Cuts tokens without groups at each slash before a tail. A trailing slash makes no segment. */
export function segmentsOf(tokens: readonly Token[], constraints: Constraints): Segment[] {
  const first = tokens[0];
  if (first === undefined) return [];
  if (first.type !== 'text' || first.value[0] !== '/')
    throw unroutable('without its optional parts, it has no leading slash');
  const segments: Segment[] = [];
  /** The open segment, up to and after its last placeholder. */
  let head: Token[] = [];
  let text = '';
  let isInTail = false;
  const close = () => {
    segments.push(
      head.length === 0 ? decodeSegment(text) : toPattern(text ? head.concat(textTokens(text)) : head, constraints),
    );
    head = [];
    text = '';
  };
  for (const token of tokens) {
    if (token.type === 'text') {
      let start = token === first ? 1 : 0;
      for (
        let slash = token.value.indexOf('/', start);
        slash >= 0 && !isInTail;
        slash = token.value.indexOf('/', start)
      ) {
        text += token.value.slice(start, slash);
        close();
        start = slash + 1;
      }
      text += token.value.slice(start);
    } else {
      if (text) head.push(...textTokens(text));
      head.push(token);
      text = '';
      isInTail ||= token.type === 'wildcard';
    }
  }
  if (text.endsWith('/')) text = text.slice(0, -1);
  if (text || head.length > 0) close();
  return segments.slice();
}

export const isSamePattern = (a: Pattern, b: Pattern): boolean =>
  a.outline === b.outline && a.idKinds.every((kind, at) => kind?.name === b.idKinds[at]?.name);

/** Sorts the more specific pattern first. */
export function bySpecificity(a: Pattern, b: Pattern): number {
  const literal = ({ outline }: Pattern) => outline.replace(/\{\*?\}/g, '').length;
  const constrained = ({ idKinds }: Pattern) => idKinds.filter(Boolean).length;
  const spelling = ({ outline, idKinds }: Pattern) => outline + idKinds.map((kind) => kind?.name).join();
  return (
    a.rank - b.rank ||
    literal(b) - literal(a) ||
    constrained(b) - constrained(a) ||
    Number(spelling(a) > spelling(b)) - Number(spelling(a) < spelling(b))
  );
}

/** Bounds the work of finding where an id ends in a long segment. */
const MAX_ID_LENGTH = 256;

function fits(kind: IdKind | undefined, encoded: string): boolean {
  const text = kind && decodeText(encoded);
  return kind === undefined || (text !== undefined && kind.accepts(text));
}

const isInsideEscape = (text: string, at: number) => text[at - 1] === '%' || text[at - 2] === '%';

/**
 * Gives the texts of the placeholders from `index` on. Each takes the shortest text that lets the rest match, as in
 * path-to-regexp. An id's kind can rule a split out, so `{slug}-{id}` splits `top-10-23` at its last dash.
 */
function splitFrom(pattern: Pattern, index: number, text: string): string[] | undefined {
  const { idKinds, literals } = pattern;
  const kind = idKinds[index];
  if (index === idKinds.length - 1) {
    const isTooLong = index > 0 && kind !== undefined && text.length > MAX_ID_LENGTH;
    return text !== '' && !isTooLong && fits(kind, text) ? [text] : undefined;
  }
  const separator = literals[index + 1] as string;
  for (let at = text.indexOf(separator, 1); at >= 0; at = text.indexOf(separator, at + 1)) {
    if (kind && at > MAX_ID_LENGTH) break;
    if (isInsideEscape(text, at) || !fits(kind, text.slice(0, at))) continue;
    const rest = splitFrom(pattern, index + 1, text.slice(at + separator.length));
    if (rest) return [text.slice(0, at), ...rest];
    // The next placeholder takes any text, so if the rest failed here, it fails at every later separator too.
    if (!idKinds[index + 1]) break;
  }
  return undefined;
}

/** The text of each placeholder, still encoded, or `undefined` if the pattern does not match. */
export function splitSegment(pattern: Pattern, received: string): string[] | undefined {
  if (decodeText(received) === undefined) return undefined;
  const { literals, idKinds, regexp } = pattern;
  const text = normalizeEscapes(received);
  if (regexp) {
    const texts = regexp.exec(text)?.slice(1);
    return texts?.every((piece, at) => fits(idKinds[at], piece)) ? texts : undefined;
  }
  const [start, end] = [literals[0] as string, literals[literals.length - 1] as string];
  if (!text.startsWith(start) || !text.endsWith(end)) return undefined;
  return splitFrom(pattern, 0, text.slice(start.length, text.length - end.length));
}
