import type { PluginDecorator } from '../plugin/metadata.js';
import {
  type DefinitionKey,
  PluginProperty,
  type PluginPropertyOptions,
  type PropertyValue,
} from '../plugin/plugin-property.js';
import { EntityType } from './entity-type.js';
import type { HandlerSource } from './handler.js';
import { type LinkOptions, type LinkToOptions, linkKey } from './link.js';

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
