// The app's routes that serve a signed, deprecated or renamed link, in each version, with all the links that they serve.
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Core } from '../../core/runtime/core.js';
import { concernsRoute, type ServingRoute } from './serving-routes.js';

/** One link at one of the routes that serve it. */
export interface Placement extends ServingRoute {
  readonly core: Core;
  readonly link: CompiledLink;
  /** The same link before the mount was put in front of it. */
  readonly declared: CompiledLink;
}

export class RouteTable {
  readonly all: readonly Placement[];
  private readonly byHandler = new Map<object, Placement[]>();

  constructor(placements: readonly Placement[] = []) {
    const handlers = new Set(placements.filter(({ link }) => concernsRoute(link)).map(({ route }) => route.handler));
    this.all = placements.filter(({ route }) => handlers.has(route.handler));
    for (const placement of this.all) {
      const { handler } = placement.route;
      this.byHandler.set(handler, [...(this.byHandler.get(handler) ?? []), placement]);
    }
  }

  /** Controllers that inherit a method share its handler. */
  at(controller: object, handler: object): Placement[] {
    return this.byHandler.get(handler)?.filter(({ route }) => route.controller === controller) ?? [];
  }
}

/** Those in a request's version. A client names any version it likes, so one that has none gets those of another. */
export function inVersion(placements: readonly Placement[], core: Core): Placement[] {
  const chosen = placements.some((it) => it.core === core) ? core : placements[0]?.core;
  return placements.filter((it) => it.core === chosen);
}
