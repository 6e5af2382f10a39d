// A spare key in `params` is allowed, as programs pass whole rows and queries. One that looks like a typo is reported.
import type { Bag } from '../base/record.js';
import { nearest } from '../base/suggest.js';
import { isStrict, warnOnce } from '../base/warning.js';
import type { CompiledLink } from './compiled-link.js';
import type { LinkSet } from './link-set.js';
import { describeLink } from './refusal.js';

const MAX_REMEMBERED = 100;

/** The spare keys that were checked already, so that the search for a typo runs once for each. */
const examined = new WeakMap<object, Set<string>>();

function warnIfTypo(owner: object, key: string, params: Readonly<Bag>, links: () => readonly CompiledLink[]): void {
  const known = examined.get(owner) ?? new Set();
  if (known.has(key) || known.size >= MAX_REMEMBERED) return;
  if (!isStrict(owner)) examined.set(owner, known.add(key));
  const all = links();
  if (key.length < 3 || all.some(({ placeholders }) => placeholders.some(({ name }) => name === key))) return;
  for (const link of all) {
    const meant = nearest(
      key,
      link.placeholders.flatMap(({ name }) => (name in params ? [] : name)),
    );
    if (meant === undefined) continue;
    warnOnce(
      owner,
      'RELWAY_UNUSED_PARAM',
      `${describeLink(link)}: the param "${key}" fills nothing. Did you mean "${meant}"?`,
    );
    return;
  }
}

function hasPlaceholder({ placeholders }: CompiledLink, key: string): boolean {
  for (const { name } of placeholders) if (name === key) return true;
  return false;
}

export function warnOfMisspeltParams(link: CompiledLink, params: Readonly<Bag>): void {
  for (const key in params) if (!hasPlaceholder(link, key)) warnIfTypo(link, key, params, () => [link]);
}

/** For `links`, where a key may fill any link of the type. */
export function warnOfMisspeltParamsIn(set: LinkSet, params: Readonly<Bag>): void {
  for (const key in params) warnIfTypo(set, key, params, () => set.compiled());
}
