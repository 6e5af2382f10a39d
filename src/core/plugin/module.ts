import { type DefinitionProblem, RelwayError, show } from '../base/error.js';
import { isObject } from '../base/record.js';
import type { Instantiate } from './instantiate.js';
import type { PluginSource } from './metadata.js';

/** Mutable definitions by plugin id. Add, change or delete them. */
export type Drafts<Draft = Record<string, unknown>> = Record<string, Draft>;

// A method's parameter is bivariant, so a hook may name the draft type of its own plugin type.
export type AlterHook = { hook(drafts: Drafts<object>): void }['hook'];

/** A unit that brings plugins and changes those of others. */
export interface PluginModule {
  /** The name by which other modules depend on it. It must be unique. */
  readonly id: string;
  /** The ids of modules that must be installed. They run first. */
  readonly dependencies?: readonly string[];
  /** Lighter modules run first, and their replacements win. The default is 0. */
  readonly weight?: number;
  /** Plugins of any type. */
  readonly plugins?: readonly PluginSource[];
  /** Hooks by the id of the plugin type whose definitions they change. */
  readonly alter?: Readonly<Record<string, AlterHook | undefined>>;
}

/** What the plugins of one type are built from. `modules` are in running order. */
export interface PluginSources {
  readonly plugins?: readonly PluginSource[];
  readonly modules: readonly PluginModule[];
  readonly alter?: AlterHook;
  readonly instantiate?: Instantiate;
}

function fault(module: unknown): string | undefined {
  if (!isObject(module) || typeof module.id !== 'string' || module.id === '') {
    return `${show(module)} is not a module. Pass the result of defineModule({ id: '…' }).`;
  }
  const { id, dependencies = [], weight = 0, alter = {} } = module;
  if (!Array.isArray(dependencies)) return `Module "${id}": "dependencies" must be a list of module ids.`;
  if (!Number.isFinite(weight)) return `Module "${id}": "weight" must be a number.`;
  return isObject(alter) ? undefined : `Module "${id}": "alter" must be an object of hooks by plugin type.`;
}

/** Declares a module. It is installed by being listed in `modules`. */
export function defineModule(module: PluginModule): PluginModule {
  const message = fault(module);
  if (message) throw new RelwayError('INVALID_MODULE', message);
  return Object.freeze({ ...module });
}

export function byWeightThenId(a?: PluginModule, b?: PluginModule): number {
  const [left, right] = [a?.id ?? '', b?.id ?? ''];
  return (a?.weight ?? 0) - (b?.weight ?? 0) || Number(left > right) - Number(left < right);
}

/** Modules in running order: by dependency, then weight, then id. */
export function orderModules<M extends PluginModule>(listed: readonly M[], problems: DefinitionProblem[]): M[] {
  const report = (message: string) => problems.push({ code: 'INVALID_MODULE', message });
  const waiting = new Map<string, M>();
  for (const module of [...new Set(listed)].sort(byWeightThenId)) {
    const message = fault(module);
    if (message) report(message);
    else if (waiting.has(module.id)) report(`Two modules have the id "${module.id}". Remove or rename one.`);
    else waiting.set(module.id, module);
  }
  for (const { id, dependencies = [] } of waiting.values()) {
    for (const missing of dependencies.filter((dependency) => !waiting.has(dependency))) {
      report(`Module "${id}" depends on ${show(missing)}, which is not installed. Add it to "modules".`);
    }
  }

  const blocker = (module: M) => waiting.get(module.dependencies?.find((id) => waiting.has(id)) as string);
  const ordered: M[] = [];
  while (waiting.size > 0) {
    const candidates = [...waiting.values()];
    let next = candidates.find((module) => !blocker(module));
    if (!next) {
      const trail: M[] = [];
      for (next = candidates[0] as M; !trail.includes(next); next = blocker(next) as M) trail.push(next);
      const cycle = [...trail.slice(trail.indexOf(next)), next].map(({ id }) => id).join(' → ');
      report(`Modules depend on each other in a cycle: ${cycle}. Remove one of these dependencies.`);
    }
    ordered.push(next);
    waiting.delete(next.id);
  }
  return ordered;
}
