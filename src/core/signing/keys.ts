// A registry's signing keys, and HMAC-SHA-256 with them.
import { RelwayError } from '../base/error.js';
import type { Core } from '../runtime/core.js';
import { fromHex, toHex } from './signature.js';

export type Key = Awaited<ReturnType<typeof crypto.subtle.importKey>>;

const encoder = new TextEncoder();

/** Apart from the registry, so that nothing that prints one can reach them. */
const keyrings = new WeakMap<Core, { readonly secrets: Uint8Array<ArrayBuffer>[]; imported?: Promise<Key[]> }>();

/** Takes a copy, as the app may wipe its own. */
export function keepKeys(core: Core, keys: readonly (string | Uint8Array)[]): void {
  const secrets = keys.map((key) => Uint8Array.from(typeof key === 'string' ? encoder.encode(key) : key));
  keyrings.set(core, { secrets });
}

const importKey = (secret: Uint8Array<ArrayBuffer>) =>
  crypto.subtle.importKey('raw', secret, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign', 'verify']);

/** The newest first. */
export function keysOf(core: Core): Promise<Key[]> {
  const keyring = keyrings.get(core);
  if (!keyring?.secrets.length)
    throw new RelwayError(
      'INVALID_OPTION',
      'A signed link needs a key. Give createRegistry signingKeys: [key], of 32 bytes or more.',
    );
  keyring.imported ??= Promise.all(keyring.secrets.map(importKey));
  return keyring.imported;
}

export const macOf = async (key: Key, message: string): Promise<string> =>
  toHex(new Uint8Array(await crypto.subtle.sign('HMAC', key, encoder.encode(message))));

/** The key that made a MAC, if any did. Web Crypto compares in constant time, which JavaScript cannot promise. */
export async function signerOf(keys: readonly Key[], message: string, mac: string): Promise<Key | undefined> {
  const verdicts = keys.map((key) => crypto.subtle.verify('HMAC', key, fromHex(mac), encoder.encode(message)));
  return keys[(await Promise.all(verdicts)).indexOf(true)];
}
