// A write stays within the tenant of its request: the entity, its id, and what its foreign keys name.
import type { Violation } from '../../../core/entity/validate.js';
import { idOf } from '../../../core/link/id-of.js';
import type { ReferenceLink } from '../../../core/link/reference.js';
import type { OperationContext } from '../context.js';
import { hasTenant, isInReach, isTenantField, loadInReach } from '../tenancy.js';

/** The field behind a `@LinkTo` may be a plain number, which no other check takes for a reference. */
async function foreignKeyFaults(
  context: OperationContext,
  reference: ReferenceLink,
  entity: object,
  original: object | undefined,
): Promise<Violation[]> {
  const { core, type } = context;
  const target = core.type(reference.target);
  if (reference.path[0] !== 'links' || reference.by || !target.storage || !hasTenant(target)) return [];
  const idsIn = (holder?: object) =>
    [holder && reference.read(holder)].flat().flatMap((it) => (it == null ? [] : [idOf(it, target.definition, core)]));
  const kept = new Set(idsIn(original).map((id) => target.identity.keyOf(id)));
  const added = idsIn(entity).filter((id) => !kept.has(target.identity.keyOf(id)));
  const loaded = await Promise.all(added.map((id) => loadInReach(context, target, id)));
  if (loaded.every(Boolean)) return [];
  const field = type.exposed.find(({ name }) => reference.fields.includes(name) && !isTenantField(type, name));
  const message = `${field?.label ?? 'A value'} must be the id of a ${target.definition.label} that exists.`;
  return [{ path: field ? [field.name] : [], message }];
}

export async function tenantFaults(
  context: OperationContext,
  entity: object,
  original: object | undefined,
): Promise<Violation[]> {
  const { type } = context;
  if (!isInReach(context, type, entity)) {
    return [{ path: [], message: 'With these values it would belong to another site than this one. Leave them out.' }];
  }
  const faults = type.links.references.map((reference) => foreignKeyFaults(context, reference, entity, original));
  return (await Promise.all(faults)).flat();
}

/** Whether a new entity has the id of another tenant's, which a storage that ignores `expected` would overwrite. */
export async function takesForeignId(context: OperationContext, entity: object): Promise<boolean> {
  const { type, checker } = context;
  const id = type.identity.of(entity);
  const stored = id === undefined ? undefined : await checker.loader.load(type, id);
  return stored !== undefined && !isInReach(context, type, stored);
}
