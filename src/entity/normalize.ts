import { show } from '../base/error.js';
import { type Bag, isPlainObject, own } from '../base/record.js';
import type { BuildStep } from '../plugin/plugin-type.js';
import { isExternal, type LinkDefinition, linkKey, relOfKey } from './link.js';

const emptyBag = (): Bag => Object.create(null);

function normalizeLinks(links: Bag, previous: Bag | undefined, step: BuildStep): Bag {
  const result = emptyBag();
  for (const [written, value] of Object.entries(links)) {
    if (value === own(previous, written)) {
      result[written] ??= value;
      continue;
    }
    for (const item of [value].flat()) {
      const link = typeof item === 'string' ? Object.assign(emptyBag(), { template: item }) : item;
      if (!isPlainObject(link) || typeof link.template !== 'string') {
        result[written] = link;
        continue;
      }
      const { moduleDependencies, ...rest } = link as unknown as LinkDefinition;
      const key = linkKey(relOfKey(written), rest);
      const wanted = step.requires(['links', key], moduleDependencies);
      // An override or a skipped link that was assigned to the plain rel must not wipe out what stood there.
      if (!wanted || key !== written) result[written] ??= own(previous, written);
      if (!wanted) continue;
      const template = /^\{?\//.test(rest.template) || isExternal(rest) ? rest.template : `/${rest.template}`;
      result[key] = Object.assign(emptyBag(), rest, { template });
    }
    if (result[written] === undefined) delete result[written];
  }
  return result;
}

/** Files an override under its own key as it is assigned, so that one hook can give a rel several. */
export function fileOverrides(draft: Bag): void {
  draft.links = new Proxy(draft.links as Bag, {
    set(links, key, link) {
      const isOverride = typeof key === 'string' && isPlainObject(link) && (link.variant ?? link.bundle) !== undefined;
      return Reflect.set(links, isOverride ? linkKey(relOfKey(key), link) : key, link);
    },
  });
}

/** `form: { edit }` is the nested way to write `'form.edit'`. */
export function flattenHandlers<T>(handlers: Readonly<Record<string, T>>): Record<string, T> {
  const result: Record<string, T> = Object.create(null);
  for (const [name, handler] of Object.entries(handlers)) {
    if ((name === 'form' || name === 'controller') && isPlainObject(handler)) {
      for (const [member, source] of Object.entries(handler)) result[`${name}.${member}`] = source as T;
    } else result[name] = handler;
  }
  return result;
}

/** Brings a draft to the one shape that hooks and definitions have. */
export function normalizeEntityType(draft: Bag, step: BuildStep, previous?: Bag): void {
  for (const group of ['keys', 'links', 'handlers', 'fields']) {
    if (isPlainObject(draft[group])) continue;
    if (draft[group] !== undefined) {
      step.report('INVALID_DECLARATION', [group], `"${group}" must be an object, not ${show(draft[group])}.`);
    }
    draft[group] = emptyBag();
  }
  draft.links = normalizeLinks(draft.links as Bag, previous?.links as Bag | undefined, step);
  draft.handlers = flattenHandlers(draft.handlers as Bag);
}

export function fillEntityDefaults(draft: Bag): void {
  const { id, keys, links } = draft as { id: string; keys?: Bag; links?: Bag };
  draft.label ??= id;
  draft.idType ??= 'string';
  draft.keys = { id: 'id', ...keys };
  const names = Object.keys(links ?? {});
  if (draft.canonical !== false && !names.some((rel) => rel.toLowerCase() === 'canonical')) {
    // An id such as "blog-post" is no valid variable name.
    const template = `/entity/${encodeURIComponent(id)}/{${/^\w+$/.test(id) ? id : 'id'}}`;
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
