import type { Service } from './api/service.js';
import type { Pages } from './pages/pages.js';

const loaded = new WeakMap<Service, Promise<Pages>>();

/** The pages are imported on first use, so that an app without the `html` option never loads their code. */
export function pagesOf(service: Service): Promise<Pages> {
  const pages = loaded.get(service) ?? import('./pages/pages.js').then(({ createPages }) => createPages(service));
  loaded.set(service, pages);
  return pages;
}
