import { RelwayError, show } from '../base/error.js';

const UNRESERVED = /* @__PURE__ */ Uint8Array.from({ length: 128 }, (_, code) =>
  Number(/[\w.~-]/.test(String.fromCharCode(code))),
);

export function isUnreserved(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 127 || UNRESERVED[code] === 0) return false;
  }
  return true;
}

/** False for text with half a surrogate pair, which UTF-8 cannot hold. */
export function isWellFormed(text: string): boolean {
  return !/\p{Surrogate}/u.test(text);
}

/** Replaces each half of a surrogate pair that stands alone with U+FFFD. */
export function toWellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, '\uFFFD');
}

/** Percent-encodes all but unreserved characters (RFC 6570, section 3.2.2). */
export function encodeText(text: string): string {
  if (isUnreserved(text)) return text;
  let encoded: string;
  try {
    encoded = encodeURIComponent(text);
  } catch {
    throw new RelwayError('INVALID_VALUE', `${show(text)} holds half a surrogate pair. Pass well-formed Unicode.`);
  }
  return encoded.replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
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
