// The signature of a signed URL, and what it covers. People keep these URLs, so this format never changes: a new one
// takes the next version. docs/url-life.md describes it.
import { RelwayError } from '../base/error.js';
import { own } from '../base/record.js';
import { memberSuffix } from '../entity/link.js';
import { foldRel } from '../entity/rels.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';

/** The query parameter. */
export const SIGNATURE = 'signature';

const FORMAT = /^1\.(0|[1-9]\d{0,14})\.((?:[\da-f]{2})*)\.([\da-f]{32}|)\.([\da-f]{64})$/;

export interface Signature {
  /** In seconds since 1970, or 0 for never. */
  readonly expires: number;
  /** The query parameters that it covers besides the template's. */
  readonly names: readonly string[];
  /** A digest of the `boundTo` properties, or '' for a link that has none. */
  readonly binding: string;
  readonly mac: string;
}

const encoder = new TextEncoder();

export const toHex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');

const fromHex = (text: string) => Uint8Array.from(text.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));

const namesText = (names: readonly string[]) => toHex(encoder.encode(names.map(encodeURIComponent).join('&')));

export const writeSignature = ({ expires, names, binding, mac }: Signature): string =>
  `1.${expires}.${namesText(names)}.${binding}.${mac}`;

export function readSignature(query: URLSearchParams): Signature | undefined {
  const [text = '', repeated] = query.getAll(SIGNATURE);
  const [, expires, listed = '', binding = '', mac] = FORMAT.exec(text) ?? [];
  if (mac === undefined || repeated !== undefined) return undefined;
  const names = [...new URLSearchParams(new TextDecoder().decode(fromHex(listed))).keys()];
  // Each signature has one spelling.
  return namesText(names) === listed ? { expires: Number(expires), names, binding, mac } : undefined;
}

/** The values of a link's placeholders. An id goes by its property, so that it may be renamed with the path. */
function valuesOf({ placeholders }: CompiledLink, params: RouteParams): string[] {
  const entries = placeholders.flatMap(({ name, role, key }) => {
    const value = own(params, name);
    return value === undefined ? [] : JSON.stringify([role === 'id' ? `.${key}` : name, value]);
  });
  return entries.sort();
}

/**
 * The text that the MAC is over. Gives `undefined` if the query has a second value for a placeholder, or spells a covered
 * name as `name[]`, which some parsers add to the first.
 */
export function messageOf(
  link: CompiledLink,
  params: RouteParams,
  query: URLSearchParams,
  { expires, names, binding }: Omit<Signature, 'mac'>,
): string | undefined {
  const { definition, rel, declaration, entry } = link;
  const rules = entry?.query ?? [];
  const covered = [...names, ...rules.map(({ key }) => key)];
  if (rules.some(({ key, explode }) => !explode && query.getAll(key).length > 1)) return undefined;
  if ([...query.keys()].some((key) => covered.some((name) => key.startsWith(`${name}[`) && !covered.includes(key))))
    return undefined;
  const route = [definition.id, foldRel(rel) + memberSuffix(declaration), declaration.variant ?? ''];
  const extra = names.map((name) => [name, query.getAll(name)]);
  return JSON.stringify(['relway url 1', route, valuesOf(link, params), extra, expires, binding]);
}

type Key = Awaited<ReturnType<typeof crypto.subtle.importKey>>;

const keysByCore = new WeakMap<Core, Promise<Key[]>>();

/** The newest first. */
export function keysOf(core: Core): Promise<Key[]> {
  const { signingKeys = [] } = core.options;
  if (signingKeys.length === 0)
    throw new RelwayError(
      'INVALID_OPTION',
      'A signed link needs a key. Give createRegistry signingKeys: [key], of 32 bytes or more.',
    );
  const importKey = (key: string | Uint8Array) => {
    const bytes = typeof key === 'string' ? encoder.encode(key) : Uint8Array.from(key);
    return crypto.subtle.importKey('raw', bytes, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign']);
  };
  const keys = keysByCore.get(core) ?? Promise.all(signingKeys.map(importKey));
  keysByCore.set(core, keys);
  return keys;
}

export const macOf = async (key: Key, message: string): Promise<string> =>
  toHex(new Uint8Array(await crypto.subtle.sign('HMAC', key, encoder.encode(message))));

/** Takes the same time wherever two texts of one length differ. */
export function isSameDigest(a: string, b: string): boolean {
  let difference = a.length ^ b.length;
  for (let at = 0; at < a.length; at++) difference |= a.charCodeAt(at) ^ b.charCodeAt(at);
  return difference === 0;
}
