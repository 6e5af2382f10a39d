import { RelwayError, show } from '../base/error.js';

const [PLAIN, ESCAPED, MARK] = [0, 1, 2];

/** The class of each ASCII code. Marks are the reserved characters that encodeURIComponent leaves alone. */
const CLASSES = /* @__PURE__ */ Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  return /[\w.~-]/.test(character) ? PLAIN : /[!'()*]/.test(character) ? MARK : ESCAPED;
});

/** False for text with half a surrogate pair, which UTF-8 cannot hold. */
export function isWellFormed(text: string): boolean {
  return !/\p{Surrogate}/u.test(text);
}

/** Replaces each half of a surrogate pair that stands alone with U+FFFD. */
export function toWellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, '\uFFFD');
}

/** Percent-encodes all but unreserved characters (RFC 6570, section 3.2.2). Gives `undefined` for ill-formed text. */
export function tryEncodeText(text: string): string | undefined {
  let found = PLAIN;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    found |= code > 127 ? ESCAPED : (CLASSES[code] as number);
  }
  if (found === PLAIN) return text;
  try {
    const encoded = encodeURIComponent(text);
    return found & MARK ? encoded.replace(/[!'()*]/g, escapeMark) : encoded;
  } catch {
    return undefined;
  }
}

const escapeMark = (mark: string) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;

export function encodeText(text: string): string {
  const encoded = tryEncodeText(text);
  if (encoded !== undefined) return encoded;
  throw new RelwayError('INVALID_VALUE', `${show(text)} holds half a surrogate pair. Pass well-formed Unicode.`);
}

/** Percent-encodes what a URI may not hold, and keeps reserved characters and triplets (section 3.2.3). */
export function encodeReserved(text: string): string {
  return text.replace(/%(?![\da-f]{2})|[^\w.~:/?#[\]@!$&'()*+,;=%-]+/gi, encodeText);
}

/** Decodes once. Gives `undefined` for a broken triplet or broken UTF-8. */
export function decodeText(text: string): string | undefined {
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** One spelling for text that RFC 3986 holds equal (section 6.2.2), so that it can be compared. */
export function normalizeEscapes(text: string): string {
  if (!/[^\w.~/-]/.test(text)) return text;
  return encodeReserved(toWellFormed(text)).replace(/%[\da-f]{2}/gi, (triplet) => {
    const character = String.fromCharCode(Number.parseInt(triplet.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : triplet.toUpperCase();
  });
}

/** Clients resolve `.` and `..` away, also when they are percent-encoded. */
export function hasDotSegment(path: string): boolean {
  return /\/(?:\.|%2e){1,2}(?:\/|$)/i.test(path);
}
