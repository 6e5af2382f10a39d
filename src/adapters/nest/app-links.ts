import type { Bag } from '../../core/base/record.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Instantiate } from '../../core/plugin/instantiate.js';
import { createRegistry } from '../../core/registry/create-registry.js';
import type { RegistryOptions } from '../../core/registry/options.js';
import type { Registry } from '../../core/registry/registry.js';
import { CORE, type Core, coreOf } from '../../core/runtime/core.js';
import type { AppRoute, Mount } from './app-routes.js';
import { mountRegistry } from './mounted-registry.js';
import { type ServingRoute, servingRoutes, takes, unservedMethods } from './serving-routes.js';

/** What a `@RelwayController` serves. */
interface BuiltInLinks {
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

/** The route in the first of these versions that serves the link, with the link's first method if there is a choice. */
function chooseRoute(link: CompiledLink, serving: readonly ServingRoute[], versions: readonly string[]) {
  const method = link.methods.find((it) => serving.some(({ route }) => takes(route, it))) as string;
  const routes = serving.filter(({ route }) => takes(route, method));
  return versions.map((version) => routes.find(({ mount }) => mount.version === version)).find(Boolean) ?? routes[0];
}

/**
 * The registries of one app. Nest builds providers before `main.ts` sets a prefix or a version, so the one that they
 * are given starts with the links as declared, and follows `mount`.
 */
export class AppLinks {
  /** For injection. Its links are those of the default version. */
  readonly registry: Registry;
  /** With the links as they were declared. */
  readonly declared: Core;
  private readonly options: RegistryOptions;
  private current: Registry;
  private readonly byVersion = new Map<string, Registry>();

  constructor(options: RegistryOptions, fromProviders: Instantiate) {
    const instantiate: Instantiate = (Class, ...given) => {
      // A handler gets the registry that follows the mount.
      const args = given.map((arg) => (arg === declared ? this.registry : arg));
      return options.instantiate?.(Class, ...args) ?? fromProviders(Class) ?? new Class(...args);
    };
    this.options = { ...options, instantiate };
    const declared = createRegistry(this.options);
    this.current = declared;
    this.declared = coreOf(declared, 'RelwayModule');
    const methods = delegateTo(() => this.current);
    this.registry = Object.defineProperty(methods, CORE, { get: () => this.coreFor() }) as unknown as Registry;
  }

  /** The links that a request in this URI version gets. */
  coreFor(version?: string): Core {
    return coreOf(this.byVersion.get(version as string) ?? this.current, 'RelwayModule');
  }

  /** Puts each link where the app serves it. Gives a line for each that it does not. */
  mount(routes: readonly AppRoute[], fallback: Mount, builtIn?: BuiltInLinks): string[] {
    const links = [...this.declared.types.values()]
      .flatMap((type) => type.links.compiled())
      .filter((it) => !it.external);
    const serving = [...servingRoutes(links, routes)];
    const declared = this.current;
    for (const version of new Set([fallback.version, ...routes.map(({ mount }) => mount.version)])) {
      const paths = serving.map(([link, found]) => {
        const mount = chooseRoute(link, found, [version, fallback.version, ''])?.mount;
        return [link, mount?.path ?? (link.entry ? fallback.path : '')] as const;
      });
      this.byVersion.set(version, mountRegistry(declared, this.options, new Map(paths)));
    }
    this.current = this.byVersion.get(fallback.version) as Registry;

    return serving.flatMap(([link, found]) => {
      const name = `the link "${link.rel}" of "${link.definition.id}"`;
      const served = builtIn?.methodsOf(link) ?? [];
      const methods = link.entry ? unservedMethods(link, found).filter((it) => !served.includes(it)) : [];
      if (methods.length > 0) return `No route serves ${name}: ${methods.join(', ')} ${link.template}.`;
      if (!builtIn || found.length === 0 || found.some(({ mount }) => mount.path === fallback.path)) return [];
      return `@RelwayController puts ${name} below ${fallback.path || '/'}, but your route for it is not there.`;
    });
  }
}
