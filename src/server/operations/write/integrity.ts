// What must hold of an entity beyond the rules of its fields: what it refers to exists, and its JSON loses nothing.

import { isObject } from '../../../core/base/record.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { Violation } from '../../../core/entity/validate.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { OperationContext } from '../context.js';
import { isDeeper } from '../depth.js';
import { fieldRights } from '../field-rights.js';
import { loadInReach } from '../tenancy.js';

export const idsIn = ({ core }: OperationContext, field: StoredField, holder: object | undefined): unknown[] =>
  [(holder && fieldValue(field, holder, core)) ?? []].flat();

/** A target that the user may not view counts as one that does not exist. Those that `original` refers to are not checked. */
async function missingIds(
  context: OperationContext,
  field: StoredField,
  entity: object,
  original: object | undefined,
): Promise<unknown[]> {
  const { core, checker } = context;
  const target = core.type(field.target);
  const kept = new Set(idsIn(context, field, original));
  const added = target.storage ? idsIn(context, field, entity).filter((id) => !kept.has(id)) : [];
  const exists = await Promise.all(
    added.map(async (id) => {
      const loaded = await checker.loader.load(target, id);
      return loaded && checker.mayView(target, loaded);
    }),
  );
  return added.filter((_, at) => !exists[at]);
}

export async function referenceFaults(
  context: OperationContext,
  field: StoredField,
  entity: object,
  original: object | undefined,
): Promise<Violation[]> {
  const ids = idsIn(context, field, entity);
  // Each id becomes a link and may be embedded, so repeating one target could make every read of the entity huge.
  if (new Set(ids).size < ids.length)
    return [{ path: [field.name], message: `${field.label} must name each only once.` }];
  const { label } = context.core.type(field.target).definition;
  const missing = new Set(await missingIds(context, field, entity, original));
  return ids.flatMap((id, at) => {
    const message = `${field.label} refers to ${label} ${id}, which was not found.`;
    return missing.has(id) ? { path: field.many ? [field.name, at] : [field.name], message } : [];
  });
}

/** By field, the ids in the path's revision that a revert cannot restore, as their targets are gone. */
export async function lostTargets(context: OperationContext): Promise<Map<StoredField, unknown[]>> {
  const { entity, revision } = context.found;
  const lost = new Map<StoredField, unknown[]>();
  for (const { field, writable } of (await fieldRights(context, context.type, entity)).values()) {
    const ids = writable && field.target ? await missingIds(context, field, revision as object, entity) : [];
    if (ids.length > 0) lost.set(field, ids);
  }
  return lost;
}

export async function bundleFaults(context: OperationContext, entity: object): Promise<Violation[]> {
  const { type } = context;
  const [source, bundle] = [type.bundleSource, type.links.bundleOf(entity)];
  if (!source || bundle === undefined || (await loadInReach(context, source, bundle))) return [];
  const { name, label } = type.fields.get(type.definition.keys.bundle as string) as StoredField;
  return [{ path: [name], message: `${label} must be the id of a ${source.definition.label} that exists.` }];
}

/** JSON.parse rounds integers beyond 2^53. Numbers from 1e21 on are taken for floats, as JSON.stringify writes them so. */
function hasLostDigits(value: unknown): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) < 1e21;
  return isObject(value) && Object.values(value).some(hasLostDigits);
}

/** A JSON value must be read back as it was sent, and be shallow enough to be sent again inside a body. */
export function jsonFaults(
  { writeSettings: { maxDepth } }: OperationContext,
  { name, label }: StoredField,
  value: unknown,
): Violation[] {
  if (isDeeper(value, maxDepth - 1))
    return [{ path: [name], message: `${label} must nest fewer than ${maxDepth} levels.` }];
  return hasLostDigits(value)
    ? [{ path: [name], message: `${label} holds an integer beyond 2^53. Write it as a string.` }]
    : [];
}
