import type { Bag } from '../base/record.js';
import { declareWithoutClass } from '../plugin/decorate.js';
import type { ClasslessPlugin } from '../plugin/metadata.js';
import { defineModule as definePluginModule } from '../plugin/module.js';
import type { EntityTypeOptions } from './definition.js';
import { EntityType } from './entity-type.js';
import type { Module } from './module.js';

/** Declares an entity type with no class, for plain rows and plain JavaScript. List it in `entityTypes`. */
export function defineEntityType<const Options extends EntityTypeOptions>(options: Options): ClasslessPlugin<Options> {
  return declareWithoutClass({ pluginType: EntityType.id, decorator: 'defineEntityType', options: options as Bag });
}

/** Declares a module. It is installed by being listed in `modules`. */
export function defineModule(module: Module): Module {
  return definePluginModule(module);
}
