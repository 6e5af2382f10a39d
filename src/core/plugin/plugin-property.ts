import type { Bag } from '../base/record.js';
import { classDecorator } from './decorate.js';
import type { PluginDecorator } from './metadata.js';

/**
 * The types of custom properties, by key. Extend it by declaration merging:
 * `declare module 'relway' { interface PluginProperties { fieldUiBaseRoute: string } }`.
 */
// biome-ignore lint/suspicious/noEmptyInterface: users merge their own members into it
export interface PluginProperties {}

export type DefinitionKey = string | readonly string[];

export type PropertyValue<Key> = Key extends keyof PluginProperties ? PluginProperties[Key] : unknown;

/** The argument of `@PluginProperty`. */
export interface PluginPropertyOptions<Key extends DefinitionKey = DefinitionKey, Value = PropertyValue<Key>> {
  /** A key of the definition, or a nested path with the outermost key first. */
  readonly key: Key;
  /** What to store at `key`. */
  readonly value: Value;
  /** The plugin decorators that this may stand beside. By default, any. */
  readonly allowedPluginClasses?: readonly { readonly id: string; readonly decorator: string }[];
  /** The property is skipped unless all of these modules are installed. */
  readonly moduleDependencies?: readonly string[];
  /** Replaces the default write. Change `definition` in place, or return the new one. */
  readonly addToDefinitionCallback?: (definition: Record<string, unknown>, key: Key, value: Value) => unknown;
  /** What errors and provenance call a decorator that you derive from this one, such as `'@Icon'`. */
  readonly decorator?: string;
}

/** Sets a property on the definition of the plugin that the class declares. */
export function PluginProperty<const Key extends DefinitionKey, Value extends PropertyValue<Key>>(
  options: PluginPropertyOptions<Key, Value>,
): PluginDecorator {
  const { key, value, addToDefinitionCallback: callback } = options;
  const write = (definition: Bag) => {
    const result = callback?.(definition, key, value) as Bag | undefined;
    // An arrow function returns whatever it assigned, so only a result with the plugin's id is a definition.
    if (result?.id !== definition.id || result === definition) return;
    for (const name of Object.keys(definition)) delete definition[name];
    Object.assign(definition, result);
  };
  return classDecorator({
    decorator: options.decorator ?? '@PluginProperty',
    path: [key].flat() as string[],
    value,
    allowed: options.allowedPluginClasses,
    moduleDependencies: options.moduleDependencies,
    write: callback && write,
  });
}
