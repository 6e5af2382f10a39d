import { type Bag, isPlainObject } from '../base/record.js';
import { idKindOf } from './identity.js';

/** Fills in what is still unset after all alter hooks: the label, the id, the canonical link and shared `params`. */
export function fillEntityDefaults(draft: Bag): void {
  const { id, keys, links } = draft as { id: string; keys?: Bag; links?: Bag };
  draft.label ??= id;
  draft.idType ??= 'string';
  const idKey = keys?.id ?? idKindOf(draft.idType, id).defaultKey;
  draft.keys = { id: idKey, ...keys };
  const names = Object.keys(links ?? {});
  if (draft.canonical !== false && !names.some((rel) => rel.toLowerCase() === 'canonical')) {
    // An id such as "blog-post" is no valid variable name.
    const parts = Array.isArray(idKey) && idKey.length > 1 ? idKey : [/^\w+$/.test(id) ? id : 'id'];
    const template = `/entity/${encodeURIComponent(id)}${parts.map((name) => `/{${name}}`).join('')}`;
    draft.links = { canonical: { template }, ...links };
  }
  for (const rel of names) if (links?.[rel] === false) delete (draft.links as Bag)[rel];
  for (const link of isPlainObject(draft.params) ? Object.values(draft.links as Bag) : []) {
    if (!isPlainObject(link)) continue;
    const used = String(link.template).match(/(?<=\{[^}]*)[\w%][\w.%]*/g) ?? [];
    const shared = Object.entries(draft.params as Bag).filter(([name]) => (used as string[]).includes(name));
    if (shared.length > 0) link.params = { ...Object.fromEntries(shared), ...(link.params as Bag) };
  }
}
