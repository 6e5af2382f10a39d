import type { Bag } from '../base/record.js';
import { type ClasslessPlugin, declaredId, declareWithoutClass } from '../plugin/metadata.js';
import { defineModule as definePluginModule } from '../plugin/module.js';
import { createPluginType, type PluginType } from '../plugin/plugin-type.js';
import { checkEntityType } from './check.js';
import { provideReader } from './declarations.js';
import type { EntityTypeOptions } from './definition.js';
import type { Module } from './module.js';
import { fillEntityDefaults, normalizeEntityType } from './normalize.js';
import { readDeclarations } from './read-declarations.js';

/** Declares a class as an entity type. List it in `entityTypes`. */
export const EntityType: PluginType<EntityTypeOptions> = createPluginType('entityTypes', '@EntityType', {
  noun: 'Entity type',
  inherited: ['keys', 'idType', 'fields', 'handlers'],
  writtenOnce: 'links',
  isForeign: (path) =>
    (path.length === 2 && path[0] === 'handlers') ||
    (path.length === 3 && path[0] === 'fields' && path[2] === 'schema'),
  normalize: normalizeEntityType,
  fillDefaults: fillEntityDefaults,
  validate: checkEntityType,
});

/** Declares an entity type with no class, for plain rows and plain JavaScript. List it in `entityTypes`. */
export function defineEntityType(options: EntityTypeOptions): ClasslessPlugin {
  return declareWithoutClass({ pluginType: EntityType.id, decorator: 'defineEntityType', options: options as Bag });
}

/** Declares a module. It is installed by being listed in `modules`. */
export function defineModule(module: Module): Module {
  return definePluginModule(module);
}

provideReader({
  read: (sources, problems) => readDeclarations(EntityType, sources, problems),
  typeIdOf: (source) => declaredId(source, EntityType.id),
});
