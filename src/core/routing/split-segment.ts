// Takes apart a segment that mixes text and placeholders, and a tail of several segments.
import type { IdKind } from '../entity/id-kind.js';
import { decodeText, normalizeEscapes } from '../template/encode.js';
import type { Pattern } from './segment.js';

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
