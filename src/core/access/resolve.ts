// From a route's values to the entities that they name.
import { type Bag, own, put, read } from '../base/record.js';
import type { EntityId } from '../entity/id-kind.js';
import type { StoredField } from '../entity/stored-field.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { Placeholder } from '../link/placeholder.js';
import type { RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { scalarText } from '../template/expand.js';
import { belongs, reachOf } from './belongs.js';
import { type EntityReader, FROM_STORAGE } from './loader.js';
import { isOwned, tenanciesOf } from './tenancy.js';

export interface Resolved {
  /** By placeholder name. An entity that no single placeholder names is under its type's id. */
  readonly entities: Record<string, object>;
  /** The entity that the route is about, as it is now. */
  readonly entity: object | undefined;
  readonly revision: object | undefined;
  readonly bundle: string | undefined;
}

/** The stored value that a placeholder's text stands for, or `undefined` if it stands for none. */
export function storedValue({ idKind }: Placeholder, text: string, field?: StoredField): unknown {
  if (idKind?.hasPublicForm || (idKind && !field)) return idKind.accepts(text) ? idKind.parse(text) : undefined;
  return field ? field.valueKind.fromText(text) : text;
}

/** The id that a URL gives the entity of its own route, if it gives one. */
function idInUrl({ identity }: RuntimeType, { placeholders }: CompiledLink, params: RouteParams): EntityId | undefined {
  const values = identity.keys.map((key) => {
    const placeholder = placeholders.find((it) => it.role === 'id' && it.key === key);
    const text = placeholder && own(params, placeholder.name);
    return placeholder && typeof text === 'string' ? storedValue(placeholder, text) : undefined;
  });
  return identity.fromValues(values);
}

/**
 * The placeholders by which a path with no id finds its entity: those of declared fields. If these name at most a tenant
 * or a parent, `byProperties` adds the other properties in the path.
 */
export function lookupPlaceholders(type: RuntimeType, link: CompiledLink, byProperties: boolean): Placeholder[] {
  const required = link.placeholders.filter(({ key, optional, decorative }) => key && !optional && !decorative);
  const fields = required.filter(({ key }) => type.fields.has(key as string));
  if (!byProperties || fields.some(({ inBase, target }) => !inBase && !target)) return fields;
  return required.filter((it) => fields.includes(it) || (!it.inBase && it.constant === undefined));
}

/** The values that a path with no id gives its entity. */
function filterInUrl(type: RuntimeType, link: CompiledLink, params: RouteParams, reader: EntityReader): Bag {
  const filter: Bag = {};
  for (const placeholder of lookupPlaceholders(type, link, reader.filtersByProperties?.(type) ?? false)) {
    const { name, key } = placeholder;
    const [field, given] = [type.fields.get(key as string), own(params, name)];
    // Storage filters a list field by one item, so use the first. `belongs` then compares the whole list.
    const text = Array.isArray(given) && field?.many ? given[0] : given;
    if (typeof text === 'string') put<unknown>(filter, key as string, storedValue(placeholder, text, field) ?? null);
  }
  return filter;
}

/** Whether the entity's link of this rel is this one, and no other bundle's. */
function isLinkOfBundle({ links }: RuntimeType, link: CompiledLink, entity: object): boolean {
  const { bundle, variant } = link.declaration;
  if (bundle !== undefined) return links.bundleOf(entity) === bundle;
  // A former template may be older than the bundle's own link.
  if (link.successor) return true;
  return links.linkFor(link.rel, entity, { variant, language: link.language })?.declaration.bundle === undefined;
}

function reachWith(core: Core, params: RouteParams, loader: EntityReader) {
  const reach = reachOf(core, params, true);
  return (type: RuntimeType, entity: object) => reach?.(type, entity, loader) ?? true;
}

const MAX_CANDIDATES = 1000;

/** Finds the entity of a path that has no id in it, such as `/posts/{slug}`. */
async function findByFields(
  core: Core,
  type: RuntimeType,
  link: CompiledLink,
  params: RouteParams,
  loader: EntityReader,
): Promise<object | undefined> {
  const { placeholders } = link;
  const filter = filterInUrl(type, link, params, loader);
  // Without its host, a slug could be any tenant's.
  const lacksHost = tenanciesOf(core, type).some(
    (it) => isOwned(it) && it.placeholder.inHost && own(params, it.placeholder.name) === undefined,
  );
  if (Object.keys(filter).length === 0 || lacksHost) return undefined;
  const bundleField = type.fields.get(type.definition.keys.bundle as string);
  if (bundleField && link.declaration.bundle !== undefined)
    put(filter, bundleField.name, bundleField.valueKind.fromText(link.declaration.bundle));
  // Storage cannot filter by a value that a function gives, by a tenant that is no field, by a whole list, or by "not of these bundles".
  const isExact =
    placeholders.every(({ get, explode }) => !get && !explode) &&
    tenanciesOf(core, type).every(
      ({ kind, placeholder: { name, key } }) =>
        kind === 'shared' || own(params, name) === undefined || Object.hasOwn(filter, key ?? ''),
    ) &&
    (link.declaration.bundle !== undefined || type.links.find(link.rel)?.overrides === undefined);
  // Nothing keeps the values of a former template unique, and a redirect must not guess between two entities.
  const wanted = link.successor ? 2 : 1;
  const candidates = await loader.list(type, { filter, limit: isExact ? wanted : MAX_CANDIDATES });
  const isInReach = reachWith(core, params, loader);
  const found: object[] = [];
  for (const it of candidates) {
    if (belongs(core, link, params, it, {}) && isLinkOfBundle(type, link, it) && (await isInReach(type, it)))
      found.push(it);
    if (found.length === wanted) break;
  }
  return found.length === 1 ? found[0] : undefined;
}

async function loadRevision(
  type: RuntimeType,
  entity: object,
  key: string,
  number: string,
): Promise<object | undefined> {
  if (scalarText(read(entity, key)) === number) return entity;
  const id = type.identity.of(entity) as EntityId;
  return type.storage?.loadRevision?.(id, /^[1-9]\d{0,14}$/.test(number) ? Number(number) : number);
}

/** Loads what a route's values name. Gives `undefined` if one does not exist, or they do not belong together. */
export async function resolveRoute(
  core: Core,
  link: CompiledLink,
  params: RouteParams,
  loader: EntityReader = FROM_STORAGE,
): Promise<Resolved | undefined> {
  const type = core.types.get(link.definition.id) as RuntimeType;
  const { placeholders } = link;
  const entities: Record<string, object> = {};
  let bundle = link.declaration.bundle;
  const isInReach = reachWith(core, params, loader);

  for (const placeholder of placeholders) {
    const { name, role, target, inPath, decorative } = placeholder;
    const text = own(params, name);
    if (typeof text !== 'string' || decorative) continue;
    if (role === 'bundle') bundle = text;
    const isOwnId = role === 'id' && type.identity.single !== undefined;
    const parentType = target && inPath && !isOwnId ? core.types.get(target.id) : undefined;
    if (!parentType || !(loader.reads?.(parentType) ?? parentType.storage)) continue;
    const id = storedValue(placeholder, text);
    const parent = id === undefined ? undefined : await loader.load(parentType, id);
    if (!parent || !(await isInReach(parentType, parent))) return undefined;
    put(entities, name, parent);
  }

  let entity: object | undefined;
  if (link.entityParams.length > 0) {
    const idPlaceholder = placeholders.find(({ role }) => role === 'id');
    const id = idPlaceholder && idInUrl(type, link, params);
    if (id !== undefined) entity = await loader.load(type, id);
    else if (!idPlaceholder) entity = await findByFields(core, type, link, params, loader);
    if (!entity || !(await isInReach(type, entity))) return undefined;
    put(entities, idPlaceholder && type.identity.single ? idPlaceholder.name : type.id, entity);
  }

  if (bundle !== undefined && type.definition.bundles?.includes(bundle) === false) return undefined;
  if (entity && link.declaration.bundle !== undefined && type.links.bundleOf(entity) !== link.declaration.bundle)
    return undefined;
  if (!belongs(core, link, params, entity, entities)) return undefined;

  const wanted = placeholders.find(({ role }) => role === 'revision');
  const number = wanted && own(params, wanted.name);
  if (!wanted || !entity || typeof number !== 'string') return { entities, entity, revision: undefined, bundle };
  const revision = await loadRevision(type, entity, wanted.key as string, number);
  if (!revision || !(await isInReach(type, revision))) return undefined;
  put(entities, wanted.name, revision);
  return { entities, entity, revision, bundle };
}
