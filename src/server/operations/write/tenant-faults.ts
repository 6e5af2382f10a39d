// A write stays within the tenant of its request: the entity, its id, and the references that it adds or removes.
import { descriptorOf, storedMembers } from '../../../core/access/members.js';
import { hasTenant, spellingsOf } from '../../../core/access/tenancy.js';
import { read } from '../../../core/base/record.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { Violation } from '../../../core/entity/validate.js';
import { idOf } from '../../../core/link/id-of.js';
import type { ReferenceLink } from '../../../core/link/reference.js';
import type { Core } from '../../../core/runtime/core.js';
import { assign, copyEntity } from '../../../core/runtime/instance.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import type { OperationContext } from '../context.js';
import { isForeign, isInReach, isTenantField, loadInReach } from '../tenancy.js';
import { idsIn } from './integrity.js';

/** Where the target has a tenant, an id that does not exist is refused too: another tenant might get it later. */
async function isRefused(context: OperationContext, target: RuntimeType, id: unknown): Promise<boolean> {
  return hasTenant(context.core, target) ? !(await loadInReach(context, target, id)) : isForeign(context, target, id);
}

function noSuchTarget(field: StoredField | undefined, { definition }: RuntimeType): Violation {
  const shown = field?.hidden ? undefined : field;
  const message = `${shown?.label ?? 'A value'} must be the id of a ${definition.label} that exists.`;
  return { path: shown ? [shown.name] : [], message };
}

/** The field behind a `@LinkTo` may be a plain number, which no other check takes for a reference. */
async function foreignKeyFaults(
  context: OperationContext,
  reference: ReferenceLink,
  entity: object,
  original: object | undefined,
): Promise<Violation[]> {
  const { core, type } = context;
  const target = core.type(reference.target);
  if (reference.path[0] !== 'links' || reference.by || !target.storage) return [];
  const idsIn = (holder: object | undefined) => {
    // A relation that was loaded with the entity still shows the old target after its foreign key has changed.
    const keys = reference.fields.length === 1 ? fieldsBehind(type, reference) : [];
    const values = holder ? [reference.read(holder), ...keys.map((it) => fieldValue(it, holder, core))].flat() : [];
    return values.flatMap((it) => (it == null ? [] : [idOf(it, target.definition, core)]));
  };
  const kept = new Set(idsIn(original).map((id) => target.identity.keyOf(id)));
  const added = idsIn(entity).filter((id) => !kept.has(target.identity.keyOf(id)));
  if (!(await Promise.all(added.map((id) => isRefused(context, target, id)))).includes(true)) return [];
  const field = fieldsBehind(type, reference).find(({ name, hidden }) => !hidden && !isTenantField(core, type, name));
  return [noSuchTarget(field, target)];
}

/** The fields that hold the target of a link. */
function fieldsBehind(type: RuntimeType, { fields }: ReferenceLink): StoredField[] {
  const names = fields.flatMap((name) => (type.fields.has(name) ? name : spellingsOf(name)));
  return names.flatMap((name) => type.fields.get(name) ?? []);
}

/** The fields that only an ORM's relation makes foreign keys: they are no references, and have no link. */
function bareForeignKeys(core: Core, type: RuntimeType): [StoredField, RuntimeType][] {
  const linked = type.links.references.flatMap((reference) => fieldsBehind(type, reference));
  return storedMembers(core, type).flatMap(({ name, target }): [StoredField, RuntimeType][] => {
    const field = spellingsOf(name)
      .map((key) => type.fields.get(key))
      .find(Boolean);
    return target && field && !field.target && !linked.includes(field) ? [[field, core.type(target)]] : [];
  });
}

/** Each field that holds whole ids of a stored type, with that type. */
function referenceFields({ core }: OperationContext, type: RuntimeType): [StoredField, RuntimeType][] {
  const targets = new Map<StoredField, RuntimeType>();
  for (const reference of type.links.references) {
    if (reference.by || reference.fields.length !== 1) continue;
    for (const field of fieldsBehind(type, reference)) targets.set(field, core.type(reference.target));
  }
  for (const [field, target] of bareForeignKeys(core, type)) targets.set(field, target);
  for (const field of type.fields.values()) if (field.target) targets.set(field, core.type(field.target));
  return [...targets].filter(([, target]) => target.storage);
}

async function foreignIds(context: OperationContext, target: RuntimeType, ids: readonly unknown[]): Promise<unknown[]> {
  const answers = await Promise.all(ids.map((id) => isForeign(context, target, id)));
  return ids.filter((_, at) => answers[at]);
}

/**
 * Puts back into each list the other tenants' ids that the write left out. A single such reference of a shared entity
 * has no room for both values, so its change is a fault.
 */
export async function keepForeignIds(
  context: OperationContext,
  entity: object,
  original: object,
): Promise<Violation[]> {
  const { core, type } = context;
  const faults: Violation[] = [];
  for (const [field, target] of referenceFields(context, type)) {
    if (!field.many && hasTenant(core, type)) continue;
    const ids = idsIn(context, field, entity);
    const given = new Set(ids.map((id) => target.identity.keyOf(id)));
    const removed = idsIn(context, field, original).filter((id) => !given.has(target.identity.keyOf(id)));
    const kept = await foreignIds(context, target, removed);
    if (kept.length === 0) continue;
    if (field.many) assign(entity, field.name, [...ids, ...kept]);
    else if (field.hidden) faults.push({ path: [], message: 'It is in use on another site, so it cannot be changed.' });
    else faults.push({ path: [field.name], message: `${field.label} was set on another site. Leave it as it is.` });
  }
  return faults;
}

/** A field that a write left out will be null, which is not the same as not loaded. */
export function asStored(type: RuntimeType, entity: object): object {
  const copy = copyEntity(type, entity);
  for (const name of type.fields.keys()) if (read(copy, name) === undefined) assign(copy, name, null);
  return copy;
}

export async function tenantFaults(
  context: OperationContext,
  entity: object,
  original: object | undefined,
): Promise<Violation[]> {
  const { core, type } = context;
  const checks = type.links.references.map((reference) => foreignKeyFaults(context, reference, entity, original));
  const faults = (await Promise.all(checks)).flat();
  for (const [field, target] of bareForeignKeys(core, type)) {
    const [id] = idsIn(context, field, entity);
    if (id === undefined || (original && idsIn(context, field, original).includes(id))) continue;
    if (target.storage && (await isRefused(context, target, id))) faults.push(noSuchTarget(field, target));
  }
  if (faults.length > 0 || (await isInReach(context, type, asStored(type, entity)))) return faults;
  return [{ path: [], message: 'With these values it would belong to another site than this one. Leave them out.' }];
}

/** Whether a new entity has the id of another tenant's, which a storage that ignores `expected` would overwrite. */
export async function takesForeignId(context: OperationContext, entity: object): Promise<boolean> {
  const id = context.type.identity.of(entity);
  return id !== undefined && isForeign(context, context.type, id);
}

/** Whether a shared entity refers to another tenant's, or one of those to it. Deleting it would change that tenant's data. */
export async function isUsedByOtherTenants(context: OperationContext, entity: object): Promise<boolean> {
  const { core, checker, type } = context;
  if (!checker.reach || hasTenant(core, type)) return false;
  for (const [field, target] of referenceFields(context, type))
    if ((await foreignIds(context, target, idsIn(context, field, entity))).length > 0) return true;
  const id = type.identity.of(entity);
  for (const other of [...core.types.values()].filter((it) => it.storage && hasTenant(core, it))) {
    for (const [{ name }] of referenceFields(context, other).filter(([, target]) => target === type)) {
      if (other.fields.get(name)?.readOnly && descriptorOf(other, name)?.get) continue;
      const rows = await checker.storageOf(other).list({ filter: { [name]: id } });
      if ((await Promise.all(rows.map((row) => isInReach(context, other, row)))).includes(false)) return true;
    }
  }
  return false;
}
