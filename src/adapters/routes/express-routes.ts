// Looks through an Express app's own routes.
import type { Application, Request } from 'express';
import { stripPrefix } from '../../core/routing/base-url.js';

/** What is read of a layer in Express's router. */
interface Layer {
  readonly name: string;
  readonly route?: { readonly path: unknown; readonly methods: Record<string, boolean | undefined> };
  readonly handle: { readonly stack?: readonly Layer[] };
  /** What the last `match` took, in the versions where it gives a boolean. */
  readonly path?: string;
  match(path: string): boolean | { readonly path: string };
}

type MountedApp = Application & { readonly parent?: MountedApp };

/** Express 4 keeps its router in `_router`, and throws if `router` is read. */
export const isExpress4 = (app: Application): boolean => 'lazyrouter' in app;

const layersOf = (app: Application): Layer[] => Reflect.get(app, isExpress4(app) ? '_router' : 'router')?.stack ?? [];

/** The routes and the sub-apps that take this path, in these layers and the routers among them. */
function layersAt(layers: readonly Layer[], path: string): Layer[] {
  return layers.flatMap((layer) => {
    const { route, handle, name } = layer;
    const match = (route || handle.stack || name === 'mounted_app') && layer.match(path);
    if (!match) return [];
    const taken = match === true ? layer.path : match.path;
    return route || !handle.stack ? layer : layersAt(handle.stack, path.slice(taken?.length) || '/');
  });
}

/** A wildcard for all methods, such as a 404 page, does not count. `app.all` lists each method, TRACE included. */
function takes({ route }: Layer, method: string): boolean {
  if (!route) return false;
  const { path, methods } = route;
  if (methods._all || methods.trace) return [path].flat().every((it) => typeof it === 'string' && !it.includes('*'));
  return methods[method] === true;
}

/** Express does not keep how much of the path each enclosing app took, so these are all the paths that an app may see. */
const pathsBelow = (baseUrl: string, path: string): string[] =>
  baseUrl.split('/').map((_, taken, segments) => ['', ...segments.slice(taken + 1)].join('/') + path);

/** Whether the app may have a route of its own for this path and method, so that a 405 would be wrong. */
export function isForApp({ app, method, baseUrl, path }: Request): boolean {
  const verb = method === 'HEAD' ? 'get' : method.toLowerCase();
  const paths = pathsBelow(baseUrl, path);
  for (let owner: MountedApp | undefined = app; owner; owner = owner.parent) {
    for (const below of owner.parent ? paths : [baseUrl + path]) {
      const found = layersAt(layersOf(owner), below);
      // Nor does it show the routes of a sub-app, so any but the one that the request is in may have this one.
      const subApps = found.filter(({ route }) => !route).length - (owner === app ? 0 : 1);
      if (subApps > 0 || found.some((layer) => takes(layer, verb))) return true;
    }
  }
  return false;
}

/** Whether an app has a GET route for a path, and not only one for every path. */
const getsAt = (app: Application, path: string): boolean =>
  layersAt(layersOf(app), path).some((layer) => takes(layer, 'get') && !/\*/.test(String(layer.route?.path)));

/** Whether the request's own app, or the outermost one, has a GET route for a whole path. */
export function hasRoute({ app, baseUrl, path: own, route }: Request, path: string): boolean {
  let root: MountedApp = app;
  while (root.parent) root = root.parent;
  if (root !== app && getsAt(root, path)) return true;
  // A sub-app's routes lack its mount path, which ends where the request's own route is found.
  const seen = pathsBelow(baseUrl, own).find((it) =>
    layersAt(layersOf(app), it).some((layer) => layer.route === route),
  );
  const mount = route && seen ? (baseUrl + own).slice(0, -seen.length) : String(app.path());
  const below = stripPrefix(path, mount);
  return below !== undefined && getsAt(app, below);
}
