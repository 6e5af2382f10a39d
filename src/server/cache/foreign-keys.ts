// Which other types a write may change, through the foreign keys between them.

import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { type ForeignKey, foreignKeysTo } from '../operations/foreign-keys.js';

const otherSides = new WeakMap<RuntimeType, RuntimeType[]>();

/**
 * The types whose writes may change this one's fields, as a new book changes `author.books` in an ORM. Such a field is
 * a read-only list, a read-only reference whose target refers back, or a list at both ends.
 */
export function otherSidesOf(core: Core, type: RuntimeType): RuntimeType[] {
  let found = otherSides.get(type);
  if (found) return found;
  const referrers = foreignKeysTo(core, type);
  found = [...type.fields.values()].flatMap(({ name, target, many, readOnly }) => {
    if (target === undefined) return [];
    const other = core.type(target);
    const back = referrers.filter((key) => key.type === other && (other !== type || !key.fields.includes(name)));
    const isListAtBothEnds = many && back.some(({ fields: [field = ''] }) => other.fields.get(field)?.many);
    return (readOnly && (many || back.length > 0)) || isListAtBothEnds ? other : [];
  });
  otherSides.set(type, found);
  return found;
}

// A database may delete or change the rows that refer to a deleted one (ON DELETE CASCADE or SET NULL), and tell no one.

/** Whether any row has this id in the foreign key. `undefined` if storage cannot tell. */
async function isReferredTo({ type, fields: [field, second] }: ForeignKey, id: unknown): Promise<boolean | undefined> {
  if (field === undefined || second !== undefined) return undefined;
  try {
    return (await type.requireStorage().list({ filter: { [field]: id }, limit: 1 })).length > 0;
  } catch {
    return undefined;
  }
}

/** Call it before a delete. The function that it gives says, after the delete, which types may have changed with it. */
export async function watchCascade(
  core: Core,
  type: RuntimeType,
  id: unknown,
): Promise<() => Promise<Set<RuntimeType>>> {
  const ask = (keys: ForeignKey[]) => Promise.all(keys.map((key) => isReferredTo(key, id)));
  const keys = foreignKeysTo(core, type);
  const before = await ask(keys);
  const inUse = keys.filter((_, at) => before[at] !== false);
  return async () => {
    // A key that still holds the id was left alone. Where storage cannot tell, a change is assumed.
    const after = await ask(inUse);
    const changed = new Set(inUse.filter((_, at) => after[at] !== true).map((key) => key.type));
    // A set's iterator also visits what is added on the way, so this follows the cascade to its end.
    for (const referrer of changed) for (const key of foreignKeysTo(core, referrer)) changed.add(key.type);
    return changed;
  };
}
