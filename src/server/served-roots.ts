// The paths under which the handler may answer, for a server that needs its routes listed.
import { routesOfLink } from '../request/locate.js';
import type { Service } from './api/service.js';

/** The starts of all routes' paths: a whole path, or a prefix that ends in "/*". */
export function servedRoots({ core, endpoints }: Service): string[] {
  const roots = new Set<string>();
  if (core.router.processors.length > 0) roots.add('/*');
  for (const route of [...endpoints.values()].flatMap(({ link }) => routesOfLink(link))) {
    const [, first, rest = ''] = /^(\/[\w.~-]*)($|[/?].*|\{\?.*)/.exec(route.template) ?? [];
    if (first !== '/') roots.add(`${first ?? ''}/*`);
    if (first === undefined ? route.template.startsWith('{') : !/^\/[^?]/.test(rest)) roots.add(first ?? '/');
  }
  return [...roots];
}

/** Where the global resources are, in the same form. */
export function globalRoots({ core: { site }, globalResources }: Service): string[] {
  const paths = [...globalResources.keys()];
  if (site.pathTemplate && paths.length > 0) return [...paths, '/*'];
  const prefixes = [...(site.languages?.prefixes?.values() ?? [])].filter(Boolean);
  return [...paths, ...prefixes.flatMap((prefix) => paths.map((path) => (path === '/' ? prefix : prefix + path)))];
}
