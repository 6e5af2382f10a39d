// Signs the URL of a link, and judges one that comes back.
import { RelwayError, show } from '../base/error.js';
import { put } from '../base/record.js';
import { warnOnce } from '../base/warning.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { ResolvedLinkOptions } from '../link/options.js';
import { withSuffix } from '../link/suffix.js';
import { valueFor } from '../link/values.js';
import { splitUrl } from '../routing/base-url.js';
import { readQuery } from '../routing/query.js';
import type { RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';
import { boundKeysOf, boundText } from './binding.js';
import { type Key, keysOf, macOf, signerOf } from './keys.js';
import { messageOf, readSignature, SIGNATURE, writeSignature } from './signature.js';

/** What `verifyUrl` gives. */
export type UrlStatus = 'valid' | 'expired' | 'invalid';

const bindingOf = async (key: Key, text: string) => (await macOf(key, text)).slice(0, 32);

const unreadableCause = (name: string) =>
  `it is bound to ${show(name)}, which is not loaded or holds no plain data. Select it, await it, or set it to null.`;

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
  const { search } = splitUrl(href);
  const [query, rules] = [new URLSearchParams(search), link.entry?.query ?? []];
  if (query.has(SIGNATURE) || rules.some((rule) => rule.key === SIGNATURE))
    throw fault('INVALID_VALUE', `its query has a "${SIGNATURE}" already. Use another name.`);
  const isBound = boundKeysOf(link).length > 0;
  if (isBound && !entity)
    throw fault('MISSING_VALUE', 'its "boundTo" needs the entity. Pass that, and not only its id.');
  const bound = isBound ? boundText(core, link, entity as object, expires) : '';
  if (typeof bound !== 'string') throw fault('MISSING_VALUE', unreadableCause(bound.unreadable));

  const params: RouteParams = readQuery(rules, query) ?? {};
  for (const placeholder of link.placeholders.filter(({ inPath }) => inPath)) {
    const value = valueFor(placeholder, entity, options, false, core);
    if (value != null) put<unknown>(params, placeholder.name, value);
  }
  const names = given ?? [...new Set(query.keys())].filter((name) => !rules.some((rule) => rule.key === name)).sort();
  // The entity has been read by now, so the caller may change it while this waits.
  const [key] = (await keysOf(core)) as [Key];
  const binding = bound && (await bindingOf(key, bound));
  const message = messageOf(link, params, `${search}&${SIGNATURE}`, { expires, names, binding });
  if (message === undefined)
    throw fault(
      'INVALID_VALUE',
      '"query" repeats a placeholder, or has over 999 values. Pass a placeholder in "params" alone.',
    );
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
  const signature = readSignature(new URLSearchParams(search));
  const message = signature && messageOf(link, params, search, signature);
  if (!signature || message === undefined) return undefined;
  const key = await signerOf(keys, message, signature.mac);
  if (!key) return undefined;
  const { expires, names, binding } = signature;

  async function isBindingIntact(entity: object | undefined): Promise<boolean> {
    // A URL that was bound may have been used up, so it does not come back when its link loses `boundTo`.
    if (boundKeysOf(link).length === 0) return binding === '';
    if (!entity) return false;
    const bound = boundText(core, link, entity, expires);
    // The MAC covers the binding, so nobody can try guesses against this comparison.
    if (typeof bound === 'string') return (await bindingOf(key as Key, bound)) === binding;
    const subject = `Entity type "${link.definition.id}": a URL of the link "${link.rel}" was refused`;
    warnOnce(core, 'RELWAY_DROPPED_LINK', `${subject}, as ${unreadableCause(bound.unreadable)}`);
    return false;
  }
  const statusFor = async (entity: object | undefined) =>
    !(await isBindingIntact(entity)) ? 'invalid' : expires > 0 && Date.now() >= expires * 1000 ? 'expired' : 'valid';
  return { expires, names, statusFor };
}
