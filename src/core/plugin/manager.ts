import { type DefinitionProblem, RelwayError, show, throwIfAny } from '../base/error.js';
import { suggest } from '../base/suggest.js';
import { buildPlugins } from './build.js';
import type { BuiltPlugin } from './draft.js';
import { construct, type Instantiate } from './instantiate.js';
import type { PluginSource } from './metadata.js';
import { type Drafts, orderModules, type PluginModule, type PluginSources } from './module.js';
import { type PluginDefinition, type PluginType, rulesOf } from './plugin-type.js';
import type { Provenance } from './provenance.js';

/** The definitions and instances of one plugin type. Definitions are built on first use, then cached. */
export interface PluginManager<Options = object, Instance = object> {
  /** The definitions of all plugins of this type. */
  definitions(): readonly PluginDefinition<Options>[];
  /** The definition of one plugin. Throws `UNKNOWN_PLUGIN` if there is none. */
  definition(id: string): PluginDefinition<Options>;
  /** Whether a plugin has this id. */
  has(id: string): boolean;
  /** The one shared instance, built as `new Class(definition)`. */
  instance(id: string): Instance;
  /** A new instance, built as `new Class(definition, ...args)`. */
  createInstance(id: string, ...args: unknown[]): Instance;
  /** Who set each part of a plugin's definition. */
  provenance(id: string): Provenance;
  /** Forgets definitions and shared instances. The next call reads `plugins` and `modules` again. */
  clearCachedDefinitions(): void;
}

export interface PluginManagerOptions<Options> {
  /** Decorated classes that belong to no module. */
  readonly plugins?: readonly PluginSource[];
  /** Modules that bring plugins or alter them. */
  readonly modules?: readonly PluginModule[];
  /** Runs after the alter hooks of all modules. */
  readonly alter?: (drafts: Drafts<Options & Record<string, unknown>>) => void;
  /** Builds plugins in place of `new`, as a DI container does. */
  readonly instantiate?: Instantiate;
}

/** Creates the manager of a plugin type. Faults in declarations are thrown together, on first use. */
export function createPluginManager<Options, Instance>(
  type: PluginType<Options, Instance>,
  options: PluginManagerOptions<NoInfer<Options>> = {},
): PluginManager<Options, Instance> {
  return managePlugins(type, options.instantiate, () => {
    const problems: DefinitionProblem[] = [];
    const modules = orderModules(options.modules ?? [], problems);
    const built = (rulesOf(type).build ?? buildPlugins)(type, { ...options, modules } as PluginSources, problems);
    throwIfAny(problems);
    return built as Map<string, BuiltPlugin<PluginDefinition<Options>>>;
  });
}

export function managePlugins<Options, Instance>(
  type: PluginType<Options, Instance>,
  instantiate: Instantiate | undefined,
  build: () => Map<string, BuiltPlugin<PluginDefinition<Options>>>,
): PluginManager<Options, Instance> {
  const { noun } = rulesOf(type);
  const instances = new Map<string, Instance>();
  let cache: ReturnType<typeof build> | undefined;
  const plugins = () => {
    cache ??= build();
    return cache;
  };
  const plugin = (id: string) => {
    const found = plugins().get(id);
    if (found) return found;
    throw new RelwayError('UNKNOWN_PLUGIN', `${noun} ${show(id)} does not exist. ${suggest(id, plugins().keys())}`);
  };
  const createInstance = (id: string, ...args: unknown[]) => {
    const { class: found, definition } = plugin(id);
    if (!found) throw new RelwayError('INVALID_DECLARATION', `${noun} "${id}" has no class. Declare it on one.`);
    return construct(found, instantiate, definition, ...args) as Instance;
  };
  return {
    definitions: () => [...plugins().values()].map(({ definition }) => definition),
    definition: (id) => plugin(id).definition,
    has: (id) => plugins().has(id),
    instance(id) {
      if (!instances.has(id)) instances.set(id, createInstance(id));
      return instances.get(id) as Instance;
    },
    createInstance,
    provenance: (id) => plugin(id).provenance,
    clearCachedDefinitions() {
      cache = undefined;
      instances.clear();
    },
  };
}
