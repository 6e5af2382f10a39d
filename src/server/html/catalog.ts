// Every component by name: those in force by their id, and each module's own as `provider:id`.
import { RelwayError, show } from '../../core/base/error.js';
import { suggest } from '../../core/base/suggest.js';
import type { PluginManager } from '../../core/plugin/manager.js';
import type { PluginDefinition } from '../../core/plugin/plugin-type.js';
import type { Provenance } from '../../core/plugin/provenance.js';
import type { ComponentOptions } from './props.js';

/** One module's declaration of a component. */
export interface ComponentVersion {
  readonly definition: PluginDefinition<ComponentOptions>;
  readonly provenance: Provenance;
}

export interface BuiltComponent extends ComponentVersion {
  /** The components that it replaces, the original first. */
  readonly replaced: readonly BuiltComponent[];
  instance(): object;
}

const REPLACED = Symbol.for('relway.replaced');

/**
 * Attaches the replaced components to a provenance. The plugin manager keeps one plugin for each id, and has no other
 * place for them.
 */
export function withReplaced(provenance: Provenance, replaced: readonly BuiltComponent[]): Provenance {
  return Object.freeze(Object.defineProperty({ ...provenance }, REPLACED, { value: replaced }));
}

export const providerOf = ({ provenance }: ComponentVersion): string => provenance.declared.module ?? 'relway';

export const qualifiedName = (component: ComponentVersion): string =>
  `${providerOf(component)}:${component.definition.id}`;

export class ComponentCatalog {
  readonly inForce: readonly BuiltComponent[];
  /** Replaced ones too, each before its replacement, whose CSS must come later. */
  readonly all: readonly BuiltComponent[];
  private readonly byName = new Map<string, BuiltComponent>();

  constructor(manager: PluginManager<ComponentOptions>) {
    this.inForce = manager.definitions().map((definition) => {
      const provenance: Provenance & { [REPLACED]?: BuiltComponent[] } = manager.provenance(definition.id);
      return {
        definition,
        provenance,
        replaced: provenance[REPLACED] ?? [],
        instance: () => manager.instance(definition.id),
      };
    });
    this.all = this.inForce.flatMap((component) => [...component.replaced, component]);
    // In reverse, so that the name of a module that replaces its own component means the original.
    for (const component of this.all.toReversed()) this.byName.set(qualifiedName(component), component);
    for (const component of this.inForce) this.byName.set(component.definition.id, component);
  }

  get(name: string): BuiltComponent {
    const found = this.byName.get(name);
    if (found) return found;
    const names = String(name).includes(':') ? this.byName.keys() : this.inForce.map((it) => it.definition.id);
    throw new RelwayError('UNKNOWN_PLUGIN', `Component ${show(name)} does not exist. ${suggest(name, names)}`);
  }
}

const catalogs = new WeakMap<object, ComponentCatalog>();

export function catalogOf(manager: PluginManager<ComponentOptions>): ComponentCatalog {
  // A definition is a new object after the manager's cache is cleared, so a catalog is never out of date.
  const key = manager.definition('document');
  const catalog = catalogs.get(key) ?? new ComponentCatalog(manager);
  catalogs.set(key, catalog);
  return catalog;
}
