import { show } from '../base/error.js';
import { type Bag, bareCopy, isPlainObject, own } from '../base/record.js';
import { sameData } from '../plugin/data.js';
import type { BuildStep } from '../plugin/plugin-type.js';
import { flattenHandlers } from './handler.js';
import { idKindOf } from './identity.js';
import { labelRoles } from './label-keys.js';
import {
  isExternal,
  isFurtherKey,
  isLinkTo,
  isOverride,
  type LinkDefinition,
  linkKey,
  memberSuffix,
  relOfKey,
} from './link.js';

const emptyBag = (): Bag => Object.create(null);

const isLink = (link: unknown): link is LinkDefinition =>
  isPlainObject(link) && (typeof link.template === 'string' || isLinkTo(link));

/**
 * A rel's first link has the plain key. A further one that differs in name, hreflang or type has those in its key too, and
 * one that is for other states has a number.
 */
function keyBeside(links: Bag, plainKey: string, link: LinkDefinition): string {
  const first = links[plainKey];
  const further = plainKey + (memberSuffix(link) || ' name=');
  const key = !isLink(first) || memberSuffix(first) === memberSuffix(link) ? plainKey : further;
  const isForOtherStates = (other: unknown) =>
    isLink(other) && other.when && link.when && !sameData(other.when, link.when);
  if (!isForOtherStates(links[key])) return key;
  let count = 2;
  while (isForOtherStates(links[`${further} when=${count}`])) count++;
  return `${further} when=${count}`;
}

/**
 * The key for a further `@Link` of a rel, or `undefined` if it takes the plain key. A link with `moduleDependencies`
 * replaces a rel's only link, but joins a rel that has several.
 */
export function addedLinkKey(links: Bag, key: string, link: unknown, isRepeated: boolean): string | undefined {
  if (!isLink(link) || links[key] === undefined) return undefined;
  const hasSeveral = Object.keys(links).some(
    (other) => other.startsWith(key) && /^ (?:name|hreflang|type)=/.test(other.slice(key.length)),
  );
  return isRepeated || hasSeveral ? keyBeside(links, key, link) : undefined;
}

/** A copy whose template has its leading slash, without the option that only says whether the link is wanted. */
function normalizeLink(link: LinkDefinition): LinkDefinition {
  const { template } = link;
  const copy = bareCopy(link);
  if ('moduleDependencies' in copy) delete copy.moduleDependencies;
  if (!isLinkTo(link) && !/^\{?\//.test(template) && !isExternal(link)) copy.template = `/${template}`;
  return copy as unknown as LinkDefinition;
}

function normalizeLinks(links: Bag, previous: Bag | undefined, step: BuildStep): Bag {
  const result = emptyBag();
  for (const written of Object.keys(links)) {
    const value = links[written];
    if (value === own(previous, written) && !Array.isArray(value)) {
      result[written] ??= value;
      continue;
    }
    const listed = emptyBag();
    for (const item of Array.isArray(value) ? value.flat(0) : [value]) {
      const link = typeof item === 'string' ? { template: item } : item;
      if (!isLink(link)) {
        result[written] = link;
        continue;
      }
      const { moduleDependencies } = link;
      const rest = normalizeLink(link);
      const plainKey = linkKey(relOfKey(written), rest);
      const isFurther = written.replace(/ when=\d+$/, '') === plainKey + (memberSuffix(rest) || ' name=');
      const key = isFurther ? written : keyBeside(listed, plainKey, rest);
      const wanted = step.requires(['links', key], moduleDependencies);
      // An override or a skipped link that was assigned to the plain rel must not wipe out what stood there.
      if (!wanted || key !== written) result[written] ??= own(previous, written);
      if (!wanted) continue;
      if (key in listed && !moduleDependencies) {
        const fix = 'Give each a name, hreflang, type or "when".';
        step.warn(
          'LINK_REPLACED',
          ['links', key],
          `nothing tells its "${key}" links apart, so only the last goes out. ${fix}`,
        );
      }
      listed[key] = rest;
      result[key] = rest;
    }
    if (result[written] === undefined) delete result[written];
  }
  return result;
}

/**
 * Makes `links.edit = { bundle: 'a', … }` in an alter hook store the link under `'edit bundle=a'`. A hook can then
 * assign several overrides to one rel, and none overwrites another.
 */
export function rekeyAssignedOverrides(draft: Bag): void {
  draft.links = new Proxy(draft.links as Bag, {
    set(links, key, link) {
      const hasOwnKey = typeof key === 'string' && isPlainObject(link) && isOverride(link) && !isFurtherKey(key);
      return Reflect.set(links, hasOwnKey ? linkKey(relOfKey(key), link) : key, link);
    },
  });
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
  if (draft.handlers !== previous?.handlers) draft.handlers = flattenHandlers(draft.handlers as Bag);
}

/** Fills in what is still unset after all alter hooks: the label, the id, the canonical link and shared `params`. */
export function fillEntityDefaults(draft: Bag): void {
  const { id, keys, links } = draft as { id: string; keys?: Bag; links?: Bag };
  draft.label ??= id;
  draft.idType ??= 'string';
  const idKey = keys?.id ?? idKindOf(draft.idType, id).defaultKey;
  draft.keys = Object.assign(bareCopy({ id: idKey }), keys, labelRoles(keys?.label));
  const declared = Object.entries(links ?? {});
  const filled = emptyBag();
  if (draft.canonical !== false && !declared.some(([rel]) => rel.toLowerCase() === 'canonical')) {
    // An id such as "blog-post" is no valid variable name.
    const parts = Array.isArray(idKey) && idKey.length > 1 ? idKey : [/^\w+$/.test(id) ? id : 'id'];
    const template = `/entity/${encodeURIComponent(id)}${parts.map((name) => `/{${name}}`).join('')}`;
    filled.canonical = withSharedParams({ template }, draft.params);
  }
  for (const [rel, link] of declared) if (link !== false) filled[rel] = withSharedParams(link, draft.params);
  draft.links = filled;
}

/** The link with those of the type's `params` that its template uses. */
function withSharedParams(link: unknown, params: unknown): unknown {
  if (!isPlainObject(link) || !isPlainObject(params)) return link;
  const used: string[] = String(link.template).match(/(?<=\{[^}]*)[\w%][\w.%]*/g) ?? [];
  const shared = Object.entries(params).filter(([name]) => used.includes(name));
  return shared.length > 0 ? { ...link, params: { ...Object.fromEntries(shared), ...(link.params as Bag) } } : link;
}
