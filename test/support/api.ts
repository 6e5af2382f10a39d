import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { clientOf } from './client.js';
import { registryOf } from './registry.js';

/** An API over classless types with these rows by type. Unless a type says otherwise, it is in memory and allows all. */
export async function openApi(types, rows = {}, { storage = MemoryStorage, ...options } = {}) {
  const registry = registryOf(types, { defaultHandlers: { storage, access: { access: () => true } }, ...options });
  for (const [type, entities] of Object.entries(rows))
    for (const entity of entities) await registry.storage(type).save(entity);
  return { registry, call: clientOf(createHandler(registry, { index: '/api' })) };
}
