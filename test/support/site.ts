import { MemoryStorage } from 'relway';
import { seed } from '../../examples/site/seed.js';
import { siteHandler, siteRegistry } from '../../examples/site/site.js';
import { clientOf } from './client.js';

/** The publishing site, freshly seeded. */
export async function openSite(storage = MemoryStorage) {
  const registry = siteRegistry(storage, 'http://site.test');
  await seed(registry);
  const handler = siteHandler(registry);
  return { registry, handler, call: clientOf(handler) };
}
