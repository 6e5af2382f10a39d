// The URLs that bring a registry's routes to relway's matcher in Fastify. They are wildcards, as Fastify's own
// parameters cannot express every template and stop at 100 characters. The app's own routes go before a wildcard.
import { METHODS } from '../../core/entity/rels.js';
import { stripPrefix } from '../../core/routing/base-url.js';
import type { Core } from '../../core/runtime/core.js';
import { routesOfLink } from '../../request/locate.js';
import type { ControlledRoute } from './controllers.js';

export interface FastifyUrl {
  readonly url: string;
  /** The methods that have a controller there. */
  readonly served: Set<string>;
  /** The methods that get a 405 or the answer to OPTIONS, unless the app has them. */
  readonly refused: readonly string[];
}

const ALL_METHODS = ['HEAD', ...METHODS, 'OPTIONS'];

/** A template's first segment with a wildcard, and that segment alone if the path may end there. */
function rootsOf(template: string): string[] {
  const [, first, rest = ''] = /^(\/[\w.~-]*)($|[/?].*|\{[?/].*)/s.exec(template) ?? [];
  if (first === undefined) return template.startsWith('{') ? ['/', '/*'] : ['/*'];
  if (first === '/') return rest.startsWith('{/') ? ['/', '/*'] : ['/'];
  return /^\/[^?{]|^\/\{[^?]/.test(rest) ? [`${first}/*`] : [first, `${first}/*`];
}

/** Puts before a path the part of `baseUrl` that the plugin's prefix does not hold. */
export function urlBelow({ router: { base } }: Core, mount: string, path: string): string {
  const below = decodeURI(stripPrefix(base.path, mount) ?? base.path)
    .replace(/^\/$/, '')
    .replaceAll(':', '::');
  return below && path === '/' ? below : below + path;
}

export function fastifyUrls(core: Core, routes: Iterable<ControlledRoute<unknown>>, mount: string): FastifyUrl[] {
  const { processors } = core.router;
  const byRoot = new Map<string, Set<string>>();
  for (const { link, handlers } of routes) {
    const methods = [...handlers.keys(), ...(handlers.has('GET') ? ['HEAD'] : [])];
    // An alias may be any path.
    for (const root of [
      ...routesOfLink(link).flatMap(({ template }) => rootsOf(template)),
      ...(processors.length > 0 ? ['/*'] : []),
    ])
      byRoot.set(root, new Set([...(byRoot.get(root) ?? []), ...methods]));
  }

  return [...byRoot].flatMap(([root, served]): FastifyUrl[] => {
    const url = urlBelow(core, mount, root);
    const refused = ALL_METHODS.filter((method) => !served.has(method));
    if (root === '/' || root.endsWith('*')) return [{ url, served, refused }];
    // Fastify takes one route for a URL and a method. With its last letter as a pattern, /posts is another URL to
    // Fastify, and so the app can still add its own POST /posts afterwards.
    const spare = `${url.slice(0, -1)}:relway(^[${url.at(-1)}]$)`;
    return [
      { url, served, refused: [] },
      { url: spare, served: new Set(), refused },
    ];
  });
}
