import type { Bag } from '../base/record.js';
import { declareWithoutClass } from '../plugin/decorate.js';
import type { ClasslessPlugin, PluginDecorator } from '../plugin/metadata.js';
import { defineModule as definePluginModule } from '../plugin/module.js';
import {
  type DefinitionKey,
  PluginProperty,
  type PluginPropertyOptions,
  type PropertyValue,
} from '../plugin/plugin-property.js';
import { createPluginType, type PluginType } from '../plugin/plugin-type.js';
import { checkEntityType } from './check.js';
import { ENTITY_TYPES, type Module } from './declarations.js';
import type { EntityTypeOptions } from './definition.js';
import type { HandlerSource } from './handler.js';
import { type LinkOptions, type LinkToOptions, linkKey } from './link.js';
import { addedLinkKey, fillEntityDefaults, normalizeEntityType, rekeyAssignedOverrides } from './normalize.js';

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

/** Declares an entity type with no class, for plain rows and plain JavaScript. List it in `entityTypes`. */
export function defineEntityType<const Options extends EntityTypeOptions>(options: Options): ClasslessPlugin<Options> {
  return declareWithoutClass({ pluginType: EntityType.id, decorator: 'defineEntityType', options: options as Bag });
}

/** Declares a module. It is installed by being listed in `modules`. */
export function defineModule(module: Module): Module {
  return definePluginModule(module);
}

/** `@PluginProperty` for entity types alone. */
export function EntityTypeProperty<const Key extends DefinitionKey, Value extends PropertyValue<Key>>(
  options: Omit<PluginPropertyOptions<Key, Value>, 'allowedPluginClasses'>,
): PluginDecorator {
  return PluginProperty<Key, Value>({
    decorator: '@EntityTypeProperty',
    ...options,
    allowedPluginClasses: [EntityType],
  });
}

/** Gives the entity type a link: a rel and an RFC 6570 template. `@Link('canonical', false)` drops the default one. */
export function Link(rel: string, template: string | false, options: LinkOptions = {}): PluginDecorator {
  const { moduleDependencies, ...rest } = options;
  const value = template === false ? false : { template, ...rest };
  return EntityTypeProperty({ decorator: '@Link', key: ['links', linkKey(rel, rest)], value, moduleDependencies });
}

/** Links to another type's canonical URL, from a foreign key or a loaded relation. With `by`, to its collection of those that refer to this entity. */
export function LinkTo(rel: string, target: string, options: LinkToOptions = {}): PluginDecorator {
  const { moduleDependencies, ...rest } = options;
  const value = { to: target ?? null, ...rest };
  return EntityTypeProperty({ decorator: '@LinkTo', key: ['links', rel], value, moduleDependencies });
}

interface HandlerDecoratorOptions {
  /** The handler is left out unless all of these modules are installed. */
  readonly moduleDependencies?: readonly string[];
}

/** Gives the entity type a handler: a class or a ready object. */
export function Handler(name: string, handler: HandlerSource, options: HandlerDecoratorOptions = {}): PluginDecorator {
  // An undefined value would read as "not set", and hide a circular import.
  return EntityTypeProperty({ decorator: '@Handler', ...options, key: ['handlers', name], value: handler ?? null });
}

/** Short for `@Handler('storage', handler)`. */
export function StorageHandler(handler: HandlerSource, options?: HandlerDecoratorOptions): PluginDecorator {
  return Handler('storage', handler, options);
}
