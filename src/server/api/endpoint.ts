import { foldRel, type Method, type ServedRel } from '../../core/entity/rels.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Route } from '../../core/routing/route.js';
import type { Core } from '../../core/runtime/core.js';
import { builtInMethods, controllerNameOf, hasBuiltInResource, servedMethods } from '../../core/runtime/methods.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { Served } from '../../request/methods.js';

/** A route that the handler serves. */
export interface Endpoint extends Served {
  readonly route: Route;
  readonly type: RuntimeType;
  /** Which built-in resource it is. Absent where only a controller serves it. */
  readonly servedRel: ServedRel | undefined;
  /** The name of the handler that takes its requests first. */
  readonly controller: string | undefined;
  /** The methods that the built-in resource answers. */
  readonly builtInMethods: readonly Method[];
}

/** Gives `undefined` for a link that the handler does not serve. */
export function endpointOf(type: RuntimeType, link: CompiledLink): Endpoint | undefined {
  const { rel, entry } = link;
  const servedRel = hasBuiltInResource(type, link) ? (foldRel(rel) as ServedRel) : undefined;
  const controller = controllerNameOf(type, link);
  if (!entry || !(servedRel || controller)) return undefined;
  return {
    route: entry.route,
    link,
    type,
    servedRel,
    controller,
    builtInMethods: builtInMethods(type, link),
    isBuiltIn: controller === undefined,
    // Asking a controller for its methods builds it, which the app's container may not be ready for at start.
    get methods() {
      return methodsAt(this);
    },
  };
}

export function endpointsOf(core: Core): Map<Route, Endpoint> {
  const endpoints = new Map<Route, Endpoint>();
  for (const [route, link] of core.linksByRoute) {
    const endpoint = endpointOf(core.type(route.entityType), link);
    if (endpoint) endpoints.set(route, endpoint);
  }
  return endpoints;
}

/** The methods that the built-in resource or the controller answers. */
export function methodsAt({ type, link, controller, builtInMethods }: Endpoint): readonly Method[] {
  return controller === undefined ? builtInMethods : servedMethods(type, link);
}
