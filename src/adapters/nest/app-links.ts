import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { Bag } from '../../core/base/record.js';
import type { Method } from '../../core/entity/rels.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { attributesOf } from '../../core/link/web-link.js';
import type { Instantiate } from '../../core/plugin/instantiate.js';
import { createRegistry } from '../../core/registry/create-registry.js';
import type { RegistryOptions } from '../../core/registry/options.js';
import type { Registry } from '../../core/registry/registry.js';
import { CORE, type Core, coreOf } from '../../core/runtime/core.js';
import { type AppRoute, controllerMethods, defaultMount, type Mount, routesOf } from './app-routes.js';
import type { GuardedRoute } from './link-guards.js';
import { keyOf, linksOfHandler, type RouteLink, routeLinksOf, withRouteLinks, withTypes } from './link-of.js';
import { linkRouteOf } from './link-route.js';
import { mountRegistry, shareHandlers } from './mounted-registry.js';
import { presentsOf } from './presents.js';
import { controllerOptionsOf } from './relway-controller.js';
import type { RouteGuards } from './route-guards.js';
import { originFinder } from './route-host.js';
import { type Placement, RouteTable } from './route-table.js';
import { chooseRoute, type ServingRoute, servingRoutes, servingWarning, withUnmarked } from './serving-routes.js';

/** What a `@RelwayController` serves. */
export interface BuiltInLinks {
  methodsOf(link: CompiledLink): readonly string[];
}

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** An object whose methods call those of whatever `current` gives at the time. So does the handle that `of` returns. */
function delegateTo(current: () => unknown): Bag {
  const delegate = ([name, member]: [string, unknown]) => {
    if (typeof member !== 'function') return [name, member];
    const call = (...args: unknown[]) => (current() as Methods)[name]?.(...args);
    return [name, name === 'of' ? (...args: unknown[]) => delegateTo(() => call(...args)) : call];
  };
  return Object.fromEntries(Object.entries(current() as Bag).map(delegate));
}

const linksOf = ({ types }: Core) => [...types.values()].flatMap((type) => type.links.compiled());

/** A link is the same in each registry of an app if this is. */
const idOf = ({ definition, key, language }: CompiledLink) => `${definition.id} ${key} ${language}`;

/**
 * The registries of one app. Nest builds providers before `main.ts` sets a prefix or a version, so the one that they
 * are given starts with the links as declared, and follows `mount`.
 */
export class AppLinks {
  /** For injection. Its links are those of the default version. */
  readonly registry: Registry;
  /** With the links as they were declared, on entities and on routes. */
  readonly declared: Core;
  /** The id of the type whose entities or list a handler serves. */
  readonly typeIdsByHandler = new Map<object, string>();
  /** Whether any route has `@LinkOf`. */
  readonly hasRouteLinks: boolean;
  /** Filled by `mount`. */
  table = new RouteTable();
  private readonly placements: Placement[] = [];
  private readonly options: RegistryOptions;
  private readonly hasBuiltIn: boolean;
  private readonly first: Registry;
  private current: Registry;
  private readonly byVersion = new Map<string, Registry>();

  constructor(
    options: RegistryOptions,
    readonly modules: ModulesContainer,
    readonly config: ApplicationConfig,
    fromProviders?: Instantiate,
  ) {
    const instantiate: Instantiate = (Class, ...given) => {
      // A handler gets the registry that follows the mount.
      const args = given.map((arg) => (arg === this.first ? this.registry : arg));
      return options.instantiate?.(Class, ...args) ?? fromProviders?.(Class) ?? new Class(...args);
    };
    const methods = controllerMethods(modules);
    const subjects = methods.flatMap(({ controller, handler }) => {
      const { subject, nested = {} } = presentsOf(controller, handler) ?? {};
      return [...linksOfHandler(handler).map((it) => it.subject), ...Object.values(nested), subject || []].flat();
    });
    this.hasBuiltIn = methods.some(({ handler }) => controllerOptionsOf(handler));
    this.options = withTypes({ ...options, instantiate }, subjects, this.hasBuiltIn);
    const routeLinks = routeLinksOf(this.routes(), ['']);
    this.hasRouteLinks = routeLinks.length > 0;
    this.first = createRegistry(withRouteLinks(this.options, routeLinks, this.hasBuiltIn));
    this.current = this.first;
    this.declared = coreOf(this.first, 'RelwayModule');
    const delegate = delegateTo(() => this.current);
    this.registry = Object.defineProperty(delegate, CORE, { get: () => this.coreFor() }) as unknown as Registry;
  }

  /** The app's own routes, as they would be if it started now. */
  routes(): AppRoute[] {
    const own = controllerMethods(this.modules).filter(({ handler }) => !controllerOptionsOf(handler));
    return own.flatMap((method) => routesOf(this.config, method));
  }

  readonly hasVersion = (version: unknown): version is string => this.byVersion.has(version as string);

  /** The links that a request in this version gets. */
  coreFor(version?: string): Core {
    return coreOf(this.byVersion.get(version as string) ?? this.current, 'RelwayModule');
  }

  /** Puts each link where the app serves it. Gives a line for each that it does not. */
  mount(guards?: RouteGuards, builtIn?: BuiltInLinks): string[] {
    const [routes, fallback] = [this.routes(), defaultMount(this.config)];
    const versions = new Set([fallback.version, ...routes.map(({ mount }) => mount.version)]);
    const lines = [...versions].flatMap((version) => this.mountVersion(version, routes, fallback, guards, builtIn));
    this.current = this.byVersion.get(fallback.version) as Registry;
    this.table = new RouteTable(this.placements);
    return [...new Set(lines)];
  }

  private mountVersion(
    version: string,
    routes: AppRoute[],
    fallback: Mount,
    guards?: RouteGuards,
    builtIn?: BuiltInLinks,
  ) {
    const versions = [version, fallback.version, ''];
    const routeLinks = routeLinksOf(routes, versions);
    const options = withRouteLinks(this.options, routeLinks, this.hasBuiltIn);
    const declared = this.hasRouteLinks ? shareHandlers(createRegistry(options), this.declared) : this.first;
    const links = linksOf(coreOf(declared, 'RelwayModule')).filter((it) => !it.external);
    const routeLinkOf = (link: CompiledLink): RouteLink | undefined =>
      routeLinks.find((it) => it.typeId === link.definition.id && keyOf(link.definition.links, it) === link.key);
    const serving = servingRoutes(links, routes, (link) => routeLinkOf(link)?.routes);
    const chosen = new Map(links.map((link) => [idOf(link), chooseRoute(link, serving.get(link) ?? [], versions)]));
    const paths = links.map((link) => {
      return [link, chosen.get(idOf(link))?.mount.path ?? (link.entry ? fallback.path : '')] as const;
    });
    // Each version needs compiled links of its own, as their routes and guards differ.
    const registry = mountRegistry(
      declared,
      options,
      new Map(paths),
      this.byVersion.size > 0 && declared === this.first,
    );
    this.byVersion.set(version, registry);

    const core = coreOf(registry, 'RelwayModule');
    for (const { typeId } of routeLinks) core.type(typeId).isGuardedByRoutes = true;
    const byId = new Map(links.map((link) => [idOf(link), link]));
    for (const link of linksOf(core)) {
      const own = byId.get(idOf(link));
      if (own)
        for (const it of withUnmarked(own, serving.get(own) ?? [], routes))
          this.placements.push({ ...it, core, link, declared: own });
      const found = chosen.get(idOf(link));
      if (found) this.attach(core, link, found, guards);
      else if (builtIn?.methodsOf(link).length) link.appRoute = { isAdmittedByRelway: true, hasGuards: false };
    }
    return [...serving].flatMap(
      ([link, found]) => servingWarning(link, found, fallback, builtIn?.methodsOf(link)) ?? [],
    );
  }

  private attach(
    core: Core,
    link: CompiledLink,
    { route, method }: ServingRoute & { method: string },
    all?: RouteGuards,
  ) {
    const guards = all?.of(route, method) ?? [];
    const facts: GuardedRoute = {
      route,
      method,
      guards,
      get hasGuards() {
        return guards.length > 0;
      },
      isAdmittedByRelway: linkRouteOf(route.handler) !== undefined,
      originOf: route.host === undefined ? undefined : originFinder(core, route.host),
    };
    link.appRoute = facts;
    // A link that names no method is shown with that of its route, which may be PUT where PATCH is usual.
    if (link.attributes?.method && !link.declaration.methods)
      link.attributes = attributesOf(
        link.declaration,
        link.relation.curie,
        method === 'GET' ? undefined : (method as Method),
      );
    if (method === 'GET' && /^(?:canonical|collection)$/.test(link.rel))
      this.typeIdsByHandler.set(route.handler, link.definition.id);
  }
}
