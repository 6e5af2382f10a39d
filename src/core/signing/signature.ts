// The signature of a signed URL, and what it covers. People keep these URLs, so this format never changes: a new one
// takes the next version. docs/reference/url-life.md describes it.
import { own } from '../base/record.js';
import { foldRel } from '../entity/rels.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { RouteParams } from '../routing/route.js';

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

export const fromHex = (text: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(text.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));

const namesText = (names: readonly string[]) =>
  toHex(encoder.encode(names.map((name) => `${encodeURIComponent(name)}=`).join('&')));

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

type Pair = readonly [name: unknown, value: unknown];

/** By UTF-16 code units, which no locale changes. */
export const byName = ([a]: Pair, [b]: Pair): number => Number(String(a) > String(b)) - Number(String(a) < String(b));

/** The values of a link's placeholders. An id goes by its property, so that it may be renamed with the path. */
function valuesOf({ placeholders }: CompiledLink, params: RouteParams): Pair[] {
  const pairs = placeholders.map(({ name, role, key }): Pair => [role === 'id' ? `.${key}` : name, own(params, name)]);
  return pairs.filter(([, value]) => value !== undefined).sort(byName);
}

/** Node's querystring and qs drop the parameters after these. */
const MAX_PARAMETERS = 1000;

/** Parsers such as qs read `a[]`, `a[b]` and `[a]` into `a`. */
const rootOf = (name: string) => /[^[\]]+/.exec(name)?.[0] ?? name;

/** Whether the app's own query parser must find the covered values, and no others under their names. */
function isUnambiguous({ entry, successor }: CompiledLink, search: string, names: readonly string[]): boolean {
  // URLSearchParams skips a second "?", and other parsers take it into the first name.
  if (search.startsWith('?') || search.split('&').length > MAX_PARAMETERS) return false;
  const [query, rules] = [new URLSearchParams(search), entry?.query ?? []];
  if (rules.some(({ key, explode }) => !explode && query.getAll(key).length > 1)) return false;
  const covered = new Set([...names, ...rules.map(({ key }) => key)]);
  // The redirect from a former template signs the present one's placeholders, so nobody may add those either.
  const roots = new Set([...covered, ...(successor?.entry?.query ?? []).map(({ key }) => key)].map(rootOf));
  return [...query.keys()].every((key) => covered.has(key) || !roots.has(rootOf(key)));
}

/** The text that the MAC is over, or `undefined` if the query could be read in two ways. */
export function messageOf(
  link: CompiledLink,
  params: RouteParams,
  search: string,
  { expires, names, binding }: Omit<Signature, 'mac'>,
): string | undefined {
  if (names.length > MAX_PARAMETERS || !isUnambiguous(link, search, names)) return undefined;
  const { name = '', hreflang = '', type = '', variant = '' } = link.declaration;
  const route = [link.definition.id, foldRel(link.rel), name, hreflang, type, variant];
  const query = new URLSearchParams(search);
  const extra = names.map((key) => [key, query.getAll(key)]);
  return JSON.stringify(['relway url 1', route, valuesOf(link, params), extra, expires, binding]);
}
