import { defineKind, type ValueKind } from './kind.js';

/** A call takes only so many arguments. */
const CHUNK = 8192;

export function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHUNK) text += String.fromCharCode(...bytes.subarray(at, at + CHUNK));
  return btoa(text);
}

/** Reads RFC 4648 base64, with or without padding and line breaks. Gives `undefined` for other text. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    const decoded = atob(text);
    const bytes = new Uint8Array(decoded.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = decoded.charCodeAt(at);
    return bytes;
  } catch {
    return undefined;
  }
}

/** A Buffer becomes a plain view of its bytes, as it has a `toJSON` of its own. */
const normalize = (value: unknown) =>
  value instanceof Uint8Array ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : value;
const read = (value: unknown) => (typeof value === 'string' ? (fromBase64(value) ?? value) : normalize(value));
const write = (value: unknown) => (value instanceof Uint8Array ? toBase64(value) : value);

/** A Uint8Array, which is base64 in JSON and in text. */
export const BINARY: ValueKind = defineKind({
  name: 'binary',
  fault: (value) =>
    value instanceof Uint8Array ? undefined : 'must be bytes: base64 in JSON, or a Uint8Array in code',
  normalize,
  fromText: read,
  fromJson: read,
  toText: (value) => String(write(value)),
  toJson: write,
  compare: undefined,
  operators: ['null'],
  schema: { type: 'string', contentEncoding: 'base64' },
  control: 'textarea',
  isDownload: true,
});
