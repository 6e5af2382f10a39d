import { type Bag, isObject, own } from '../base/record.js';
import { lineage, ownDeclarations } from './metadata.js';
import type { PluginModule } from './module.js';
import type { PluginType } from './plugin-type.js';

/** The plugin type of this id, if a module lists a plugin of it. */
export function listedPluginType(id: string, modules: readonly PluginModule[]): PluginType | undefined {
  return modules
    .flatMap((module) => [own(module as unknown as Bag, id) ?? [], module.plugins ?? []].flat())
    .flatMap((source) => (typeof source === 'function' || isObject(source) ? lineage(source) : []))
    .flatMap((ancestor) => ownDeclarations(ancestor, id))[0]?.type as PluginType | undefined;
}
