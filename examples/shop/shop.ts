import { createRegistry, MemoryStorage, type Registry } from 'relway';
import { createHandler, type HttpHandler } from 'relway/http';
import type { sqlStorage } from 'relway/sql';
import { Order, OrderLine, Product, Tea } from './entities.js';
import { postcodes } from './forms.js';

export function shopRegistry(
  baseUrl: string,
  storage: typeof MemoryStorage | ReturnType<typeof sqlStorage> = MemoryStorage,
): Registry {
  return createRegistry({
    entityTypes: [Product, Tea, Order, OrderLine],
    modules: [postcodes],
    baseUrl,
    showMethods: true,
    languages: { default: 'en', prefixes: { en: '', fr: 'fr' } },
    // Anyone may do anything here. The shops are kept apart all the same, by their hosts.
    defaultHandlers: { storage, access: { access: () => true } },
  });
}

export function shopHandler(registry: Registry): HttpHandler {
  return createHandler(registry, { index: true, html: { siteName: 'Shop', explorer: true } });
}

export async function seed(registry: Registry): Promise<void> {
  if ((await registry.storage('product').list({ limit: 1 })).length > 0) return;
  const rows = {
    product: [
      { shop: 'tea', kind: 'tea', name: 'Green tea', slug: 'green-tea', price: 450, minutes: 2 },
      { shop: 'tea', kind: 'goods', name: 'Teapot', slug: 'teapot', price: 2400 },
      { shop: 'tools', kind: 'goods', name: 'Hammer', slug: 'hammer', price: 1500 },
    ],
    order: [
      { shop: 'tea', customer: 'Corner cafe', status: 'pending' },
      { shop: 'tea', customer: 'Station kiosk', status: 'shipped' },
      { shop: 'tools', customer: 'Boatyard', status: 'pending' },
    ],
    line: [
      { shop: 'tea', order: 1, productId: 1, quantity: 12 },
      { shop: 'tea', order: 2, productId: 2, quantity: 1 },
      { shop: 'tools', order: 3, productId: 3, quantity: 2 },
    ],
  };
  for (const [type, entities] of Object.entries(rows))
    for (const entity of entities) await registry.storage(type).save(entity);
}
