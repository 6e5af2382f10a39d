// How each entity type says which tenant an entity belongs to. A tenant is a value of a placeholder of `baseUrl`.
import { own } from '../base/record.js';
import { targetReader } from '../link/foreign-key.js';
import { loadedValue } from '../link/loaded.js';
import type { Placeholder } from '../link/placeholder.js';
import { readReferenceField } from '../link/reference.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { hasMember, storedMembers } from './members.js';

/** A reference to one other entity. */
export interface Parent {
  readonly name: string;
  readonly type: RuntimeType;
  /** The properties that may hold it. */
  readonly keys: readonly string[];
  /** It is required, a part of the id or of the canonical URL, or has the rel `up`. */
  readonly isOwner: boolean;
  /** Gives an entity or an id, null for none, and `undefined` if it is not loaded. */
  read(entity: object): unknown;
}

export interface Tenancy {
  readonly placeholder: Placeholder;
  /**
   * `own`: a property or a function gives the tenant. `parents`: it is that of the entities in `parents`. `shared`: the
   * type says that it has none. `unstated`: nothing is known, so each entity has a tenant only if it has the property.
   */
  readonly kind: 'own' | 'parents' | 'shared' | 'unstated';
  /** The steps of a source such as `project.tenant`. */
  readonly path?: readonly string[];
  readonly parents: readonly Parent[];
  /** The names under which a row may hold the tenant's key, such as `tenantId`. */
  readonly foreignKeys: readonly string[];
  /** The warning for a type that is `unstated` where others have a tenant, or whose parents are all optional. */
  readonly omission?: string;
}

/** A `versionId` or a `locale_id` is no sign of a tenant. */
const NO_TENANT = /^(?:v|.*version|lang|language|locale)$/i;

/** `project`, `projectId` and `project_id` are taken for one relation. */
export function spellingsOf(key: string): string[] {
  const relation = key.replace(/(?<=.)(?:_id|Id|ID)$/, '');
  return ['', 'Id', 'ID', '_id'].map((suffix) => relation + suffix);
}

function findParents(core: Core, type: RuntimeType): Parent[] {
  const { definition, identity, links } = type;
  const inUrl = links.canonicalFor(undefined)?.placeholders.filter(({ inPath }) => inPath) ?? [];
  const parents: Parent[] = [];
  const add = (name: string, target: string, rel: string | undefined, read: Parent['read']) => {
    const [parent, keys] = [core.types.get(target), spellingsOf(name)];
    const owns = (key: string) =>
      own(definition.fields, key)?.required || identity.part(key) || inUrl.some((it) => it.key === key);
    if (!parent) return;
    // A write changes the foreign key, and leaves the relation that was loaded with the entity as it was.
    const foreignKey = own(definition.fields, name)
      ? undefined
      : keys.slice(1).find((key) => own(definition.fields, key));
    const readKey = foreignKey ? targetReader(foreignKey, name, parent.definition, core) : read;
    parents.push({ name, type: parent, keys, isOwner: rel === 'up' || keys.some(owns), read: readKey });
  };
  for (const [name, { target, many, rel }] of Object.entries(definition.fields))
    if (target && !many) add(name, target, rel, (entity) => readReferenceField(entity, name));
  for (const { kind, isToMany, fields, rel, target, read, appliesTo } of links.references) {
    if (kind === 'via' && !isToMany)
      add(fields[0] ?? rel, target, rel, (entity) => (appliesTo?.(entity) === false ? null : read(entity)));
  }
  for (const { name, target } of storedMembers(core, type)) {
    if (target && !parents.some(({ keys }) => keys.includes(name)))
      add(name, target, undefined, (entity) => loadedValue(entity, name));
  }
  return parents;
}

const knownParents = new WeakMap<RuntimeType, Parent[]>();

export function parentsOf(core: Core, type: RuntimeType): readonly Parent[] {
  if (!knownParents.has(type)) knownParents.set(type, findParents(core, type));
  return knownParents.get(type) as Parent[];
}

function ownTenancy(core: Core, type: RuntimeType, ofType: Placeholder): Tenancy {
  const { name, role } = ofType;
  const canonical = type.links.canonicalFor(undefined);
  // The canonical link may name the source in place of the type.
  const ofLink = canonical?.placeholders.find((it) => it.name === name && it.inBase && it.role === 'custom');
  const placeholder = role === 'property' && ofLink && !NO_TENANT.test(name) ? ofLink : ofType;
  const source = own(placeholder === ofType ? type.definition.params : canonical?.declaration.params, name);
  const path = typeof source === 'string' && placeholder.get ? source.split('.') : undefined;
  const isGuessed = placeholder.role === 'property';
  const foreignKeys = isGuessed && !NO_TENANT.test(name) ? spellingsOf(name).filter((key) => key !== name) : [];
  const isOwn = !isGuessed || [name, ...foreignKeys].some((key) => hasMember(core, type, key));
  const kind = role === 'caller' ? 'shared' : isOwn ? 'own' : 'unstated';
  return { placeholder, kind, path, parents: [], foreignKeys };
}

export const isOwned = (tenancy: Tenancy | undefined): boolean =>
  tenancy?.kind === 'own' || tenancy?.kind === 'parents';

/** Each round adds the types that refer to one of an earlier round, so no chain of parents is a circle. */
function addParents(core: Core, all: Map<RuntimeType, Tenancy[]>, at: number): void {
  const found = [...all].flatMap(([type, list]) => {
    if (list[at]?.kind !== 'unstated') return [];
    const owned = parentsOf(core, type).filter((parent) => isOwned(all.get(parent.type)?.[at]));
    const owners = owned.filter(({ isOwner }) => isOwner);
    return owned.length > 0 ? [{ list, parents: owners.length > 0 ? owners : owned, isSure: owners.length > 0 }] : [];
  });
  // A type with optional references alone waits, as a later round may find its owner.
  const sure = found.filter(({ isSure }) => isSure);
  for (const { list, parents } of sure.length > 0 ? sure : found)
    list[at] = { ...(list[at] as Tenancy), kind: 'parents', parents };
  if (found.length > 0) addParents(core, all, at);
}

function omissionOf({ kind, placeholder: { name }, parents }: Tenancy): string | undefined {
  const shared = `say that it is shared with params: { ${name}: null }.`;
  if (kind === 'unstated')
    return `other types fill {${name}} of baseUrl, but it does not, so its entities show under every value. Declare the field "${name}", or ${shared}`;
  if (kind !== 'parents' || parents.some(({ isOwner }) => isOwner)) return undefined;
  const names = parents.map((parent) => `"${parent.name}"`).join(' or ');
  return `it has no {${name}} of its own, so an entity belongs to that of its ${names}, and one without shows under every value. Make the reference required, declare the field "${name}", or ${shared}`;
}

function addOmissions(all: readonly Tenancy[][], at: number): void {
  if (!all.some((list) => isOwned(list[at]))) return;
  for (const list of all) {
    const tenancy = list[at] as Tenancy;
    list[at] = { ...tenancy, omission: omissionOf(tenancy) };
  }
}

const known = new WeakMap<Core, Map<RuntimeType, Tenancy[]>>();

/** One for each placeholder of `baseUrl`, in their order. */
export function tenanciesOf(core: Core, type: RuntimeType): readonly Tenancy[] {
  let all = known.get(core);
  if (!all) {
    const ownOf = (it: RuntimeType) => it.links.basePlaceholders.map((each) => ownTenancy(core, it, each));
    all = new Map([...core.types.values()].map((it) => [it, ownOf(it)]));
    for (const at of type.links.basePlaceholders.keys()) {
      addParents(core, all, at);
      addOmissions([...all.values()], at);
    }
    known.set(core, all);
  }
  return all.get(type) ?? [];
}

/** Whether the type's entities are known to belong to tenants. */
export const hasTenant = (core: Core, type: RuntimeType): boolean => tenanciesOf(core, type).some(isOwned);

/** The advice for a type whose tenant is held in `key`. */
export const declareTenant = (name: string, key: string): string =>
  `If it holds the value of {${name}}, make it a field and give the type params: { ${name}: '${key}' }. If all tenants share the type, give it params: { ${name}: null }.`;
