// Signs the URL of a link, and judges one that comes back.
import { RelwayError, show } from '../base/error.js';
import { isObject, put, read } from '../base/record.js';
import { warnOnce } from '../base/warning.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { idOf } from '../link/id-of.js';
import type { ResolvedLinkOptions } from '../link/options.js';
import { withSuffix } from '../link/suffix.js';
import { valueFor } from '../link/values.js';
import { splitUrl } from '../routing/base-url.js';
import { readQuery } from '../routing/query.js';
import type { RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';
import {
  isSameDigest,
  keysOf,
  macOf,
  messageOf,
  readSignature,
  SIGNATURE,
  toHex,
  writeSignature,
} from './signature.js';

/** What `verifyUrl` gives. */
export type UrlStatus = 'valid' | 'expired' | 'invalid';

export const boundKeysOf = ({ declaration: { signed } }: CompiledLink): readonly string[] =>
  typeof signed === 'object' ? signed.boundTo : [];

/** The same text for a value however a driver gives it. */
function stateText(core: Core, value: unknown): unknown {
  if (value instanceof Date) return value.toJSON();
  if (value instanceof Uint8Array) return toHex(value);
  if (Array.isArray(value)) return value.map((item) => stateText(core, item));
  const plain = idOf(value, undefined, core);
  if (plain == null) return null;
  if (!isObject(plain)) return String(typeof plain === 'boolean' ? Number(plain) : plain);
  if (typeof plain.toJSON === 'function') return String(plain.toJSON());
  return Object.keys(plain)
    .sort()
    .map((key) => [key, stateText(core, plain[key])]);
}

type Key = Parameters<typeof macOf>[0];

async function bindingOf(core: Core, key: Key, link: CompiledLink, entity: object, expires: number): Promise<string> {
  const { definition } = link;
  const id = core.type(definition.id).identity.keyOf(idOf(entity, definition, core));
  const state = [...boundKeysOf(link)].sort().map((name) => [name, stateText(core, read(entity, name))]);
  return (await macOf(key, JSON.stringify(['relway binding 1', definition.id, id, state, expires]))).slice(0, 32);
}

const unloadedKey = (link: CompiledLink, entity: object) =>
  boundKeysOf(link).find((name) => read(entity, name) === undefined);

export interface Signing {
  readonly link: CompiledLink;
  /** With the query that was asked for. */
  readonly href: string;
  readonly entity: object | undefined;
  readonly options: ResolvedLinkOptions;
  /** In seconds since 1970, or 0 for never. */
  readonly expires: number;
  /** The query parameters to cover. By default those are all. */
  readonly names?: readonly string[];
}

export async function sign(
  core: Core,
  { link, href, entity, options, expires, names: given }: Signing,
): Promise<string> {
  const fault = (code: 'MISSING_VALUE' | 'INVALID_VALUE', cause: string) =>
    new RelwayError(code, `Entity type "${link.definition.id}", link "${link.rel}": ${cause}`);
  const [key] = (await keysOf(core)) as [Key];
  const query = new URLSearchParams(splitUrl(href).search);
  if (query.has(SIGNATURE)) throw fault('INVALID_VALUE', `its query has a "${SIGNATURE}" already. Use another name.`);
  const isBound = boundKeysOf(link).length > 0;
  if (isBound && !entity)
    throw fault('MISSING_VALUE', 'its "boundTo" needs the entity. Pass that, and not only its id.');
  const unloaded = entity && unloadedKey(link, entity);
  if (unloaded)
    throw fault(
      'MISSING_VALUE',
      `it is bound to ${show(unloaded)}, which is not loaded. Select it, or set it to null.`,
    );

  const rules = link.entry?.query ?? [];
  const params: RouteParams = readQuery(rules, query) ?? {};
  for (const placeholder of link.placeholders.filter(({ inPath }) => inPath)) {
    const value = valueFor(placeholder, entity, options, false, core);
    if (value != null) put<unknown>(params, placeholder.name, value);
  }
  const names = given ?? [...new Set(query.keys())].filter((name) => !rules.some((rule) => rule.key === name)).sort();
  const binding = isBound ? await bindingOf(core, key, link, entity as object, expires) : '';
  const message = messageOf(link, params, query, { expires, names, binding });
  if (message === undefined)
    throw fault('INVALID_VALUE', '"query" repeats one of its placeholders. Pass that in "params" alone.');
  return withSuffix(href, {
    query: { [SIGNATURE]: writeSignature({ expires, names, binding, mac: await macOf(key, message) }) },
  });
}

/** A URL that this registry has signed. */
export interface Grant {
  readonly expires: number;
  readonly names: readonly string[];
  /** Its status, given the entity that it names. A link with `boundTo` is invalid with none. */
  statusFor(entity: object | undefined): Promise<UrlStatus>;
}

/** Checks the MAC, which needs no entity: so a forged URL causes no load, and learns nothing from one. */
export async function grantOf(
  core: Core,
  link: CompiledLink,
  params: RouteParams,
  search: string,
): Promise<Grant | undefined> {
  const keys = await keysOf(core);
  const query = new URLSearchParams(search);
  const signature = readSignature(query);
  const message = signature && messageOf(link, params, query, signature);
  if (!signature || message === undefined) return undefined;
  const macs = await Promise.all(keys.map((key) => macOf(key, message)));
  const key = keys[macs.map((mac) => isSameDigest(mac, signature.mac)).indexOf(true)];
  if (!key) return undefined;
  const { expires, names, binding } = signature;

  async function isBindingIntact(entity: object | undefined): Promise<boolean> {
    if (boundKeysOf(link).length === 0) return true;
    const unloaded = entity && unloadedKey(link, entity);
    const cause = `Entity type "${link.definition.id}": the signed link "${link.rel}" is bound to "${unloaded}"`;
    if (unloaded)
      warnOnce(core, 'RELWAY_DROPPED_LINK', `${cause}, which was not loaded, so it was refused. Select it.`);
    return (
      entity !== undefined &&
      !unloaded &&
      isSameDigest(await bindingOf(core, key as Key, link, entity, expires), binding)
    );
  }
  const statusFor = async (entity: object | undefined) =>
    !(await isBindingIntact(entity)) ? 'invalid' : expires > 0 && Date.now() >= expires * 1000 ? 'expired' : 'valid';
  return { expires, names, statusFor };
}
