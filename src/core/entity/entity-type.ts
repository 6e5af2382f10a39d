import { createPluginType, type PluginType } from '../plugin/plugin-type.js';
import { checkEntityType } from './check.js';
import { ENTITY_TYPES } from './declarations.js';
import { fillEntityDefaults } from './defaults.js';
import type { EntityTypeOptions } from './definition.js';
import { addedLinkKey, normalizeEntityType, rekeyAssignedOverrides } from './normalize.js';

/** Declares a class as an entity type. List it in `entityTypes`. */
export const EntityType: PluginType<EntityTypeOptions> = createPluginType(ENTITY_TYPES, '@EntityType', {
  noun: 'Entity type',
  inherited: ['keys', 'idType', 'fields', 'handlers'],
  writtenOnce: 'links',
  addedKey: addedLinkKey,
  isUserOwned: (path) =>
    (path.length === 2 && path[0] === 'handlers') ||
    (path.length === 3 && path[0] === 'fields' && path[2] === 'schema'),
  normalize: normalizeEntityType,
  beforeAlter: rekeyAssignedOverrides,
  fillDefaults: fillEntityDefaults,
  validate: checkEntityType,
});
