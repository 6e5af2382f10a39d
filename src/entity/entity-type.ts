import { createPluginType, type PluginType } from '../plugin/plugin-type.js';
import { checkEntityType } from './check.js';
import type { EntityTypeOptions } from './definition.js';
import { fileOverrides, fillEntityDefaults, normalizeEntityType } from './normalize.js';

/** The plugin type of entity types, which users know as `@EntityType`. */
export const ENTITY_TYPE: PluginType<EntityTypeOptions> = createPluginType('entityTypes', '@EntityType', {
  noun: 'Entity type',
  inherited: ['keys', 'idType', 'fields', 'handlers'],
  writtenOnce: 'links',
  isForeign: (path) =>
    (path.length === 2 && path[0] === 'handlers') ||
    (path.length === 3 && path[0] === 'fields' && path[2] === 'schema'),
  normalize: normalizeEntityType,
  beforeAlter: fileOverrides,
  fillDefaults: fillEntityDefaults,
  validate: checkEntityType,
});
