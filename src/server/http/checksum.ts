import { encodeHash } from '../../core/base/fingerprint.js';

const CHUNK_BYTES = 16_384;
const encoder = new TextEncoder();
// Four extra bytes hold the zeros that pad the last 32-bit word.
const words = new DataView(new ArrayBuffer(CHUNK_BYTES + 4));
const bytes = new Uint8Array(words.buffer, 0, CHUNK_BYTES);

/**
 * A 64-bit checksum in 12 characters, for entity tags. It reads bytes four at a time, and so takes half the time of
 * `fingerprint`, whose results are stored and cannot change. Another `seed` gives another checksum of the same text.
 */
export function checksum(text: string, seed = 0): string {
  let low = 0x243f6a88 ^ text.length;
  let high = 0x13198a2e ^ seed;
  for (let rest = text; rest !== ''; ) {
    const { read, written } = encoder.encodeInto(rest, bytes);
    words.setInt32(written, 0);
    for (let at = 0; at < written; at += 4) {
      const word = words.getInt32(at, true);
      low = Math.imul(low ^ word, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high ^ word, 0x85ebca77);
      high ^= high >>> 13;
    }
    rest = rest.slice(read);
  }
  return encodeHash(low) + encodeHash(high);
}
