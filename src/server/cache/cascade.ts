// A database may delete or change the rows that refer to a deleted one (ON DELETE CASCADE or SET NULL), and tell no one.
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { type ForeignKey, foreignKeysTo } from './foreign-keys.js';

/** Whether any row has this id in the foreign key. `undefined` if storage cannot tell. */
async function isReferredTo({ type, field }: ForeignKey, id: unknown): Promise<boolean | undefined> {
  if (field === undefined) return undefined;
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
