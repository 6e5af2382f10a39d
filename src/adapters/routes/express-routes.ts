// Looks through an Express app's own routes.
import type { Application, Request } from 'express';

/** What is read of a layer in Express's router. */
interface Layer {
  readonly name: string;
  readonly route?: { readonly path: unknown; readonly methods: Record<string, boolean | undefined> };
  readonly handle: { readonly stack?: readonly Layer[] };
  /** What the last `match` took. */
  readonly path?: string;
  match(path: string): boolean;
}

type MountedApp = Application & { readonly parent?: MountedApp };

/** Express 4 keeps its router in `_router`, and throws if `router` is read. */
export const isExpress4 = (app: Application): boolean => 'lazyrouter' in app;

const layersOf = (app: Application): Layer[] => Reflect.get(app, isExpress4(app) ? '_router' : 'router')?.stack ?? [];

/** The routes and the sub-apps that take this path, in these layers and the routers among them. */
function layersAt(layers: readonly Layer[], path: string): Layer[] {
  return layers.flatMap((layer) => {
    const { route, handle, name } = layer;
    if (!(route || handle.stack || name === 'mounted_app') || !layer.match(path)) return [];
    return route || !handle.stack ? layer : layersAt(handle.stack, path.slice(layer.path?.length) || '/');
  });
}

/** A wildcard for all methods, such as a 404 page, does not count. `app.all` lists each method, TRACE included. */
function takes({ route }: Layer, method: string): boolean {
  if (!route) return false;
  const { path, methods } = route;
  if (methods._all || methods.trace) return [path].flat().every((it) => typeof it === 'string' && !it.includes('*'));
  return methods[method] === true;
}

/** Whether the app may have a route of its own for this path and method, so that a 405 would be wrong. */
export function isForApp({ app, method, baseUrl, path }: Request): boolean {
  const verb = method === 'HEAD' ? 'get' : method.toLowerCase();
  const segments = baseUrl.split('/');
  // Express does not keep how much of the path each enclosing app took.
  const paths = segments.map((_, taken) => ['', ...segments.slice(taken + 1)].join('/') + path);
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

/** Whether the app has a GET route for a path, and not only one for every path. */
export const hasRoute = (app: Application, path: string): boolean =>
  layersAt(layersOf(app), path).some((layer) => takes(layer, 'get') && !/\*/.test(String(layer.route?.path)));
