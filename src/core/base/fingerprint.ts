const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-';

/** Mixes a 32-bit hash, and writes it as six URL-safe characters. */
export function encodeHash(hash: number): string {
  let bits = Math.imul(hash ^ (hash >>> 16), 0x7feb352d);
  bits ^= bits >>> 15;
  const digit = (shift: number) => DIGITS.charCodeAt((bits >>> shift) & 63);
  return String.fromCharCode(digit(0), digit(6), digit(12), digit(18), digit(24), digit(30));
}

/**
 * A 64-bit checksum in 12 URL-safe characters. It detects change and damage; it is no signature.
 * Web Crypto would make every caller asynchronous. Manifests store it, so the result must never change.
 */
export function fingerprint(text: string): string {
  let low = 0x243f6a88 ^ text.length;
  let high = 0x13198a2e;
  for (let index = 0; index < text.length; index += 2) {
    const code = text.charCodeAt(index) | (index + 1 < text.length ? text.charCodeAt(index + 1) << 16 : 0);
    low = Math.imul(low ^ code, 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high ^ code, 0x85ebca77);
    high ^= high >>> 13;
  }
  return encodeHash(low) + encodeHash(high);
}
