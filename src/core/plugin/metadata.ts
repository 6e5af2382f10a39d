import { type Bag, isObject } from '../base/record.js';

/** A class that can carry decorators. */
export type PluginClass = abstract new (...args: never[]) => object;

/** A class decorator that works as a standard one and under `experimentalDecorators`. */
export type PluginDecorator = (target: PluginClass, context?: ClassDecoratorContext) => void;

/** What a plugin decorator leaves on a class. */
export interface Declaration {
  readonly pluginType: string;
  readonly decorator: string;
  readonly options: Bag;
  /** The plugin type itself, for code that checks its plugins and must not import it. */
  readonly type?: object;
}

/** What a property decorator leaves on a class. */
export interface Property {
  readonly decorator: string;
  readonly path: readonly string[];
  readonly value: unknown;
  readonly allowed?: readonly { readonly id: string; readonly decorator: string }[];
  readonly moduleDependencies?: readonly string[];
  readonly write?: (definition: Bag) => void;
}

export type Entry = Declaration | Property;

/**
 * A plugin declared without a class. The parameter carries its options for `registry.of`. No member uses it, so all such
 * plugins have one structure and fit in one list.
 */
export interface ClasslessPlugin<_Options = unknown> {
  /** The id that it was declared with. */
  readonly id: string;
  /** The id of its plugin type, such as `'entityTypes'`. */
  readonly pluginType: string;
}

/** What goes in a list of plugins. */
export type PluginSource = PluginClass | ClasslessPlugin;

export const ON_CLASS = Symbol.for('relway.class');
export const ON_MEMBERS = Symbol.for('relway.members');

export function storedEntries(key: symbol, holder: object): Entry[] {
  // Where reflect-metadata was never loaded, nothing was declared.
  return Reflect.getOwnMetadata?.(key, holder) ?? [];
}

export function isDeclaration(entry: Entry): entry is Declaration {
  return 'pluginType' in entry;
}

/** What was written on this very class, in written order. */
export function ownEntries(source: object): Entry[] {
  const shared: unknown = Object.getOwnPropertyDescriptor(source, Symbol.metadata)?.value;
  const members = isObject(shared) ? storedEntries(ON_MEMBERS, shared) : [];
  return [...storedEntries(ON_CLASS, source), ...storedEntries(ON_MEMBERS, source), ...members];
}

/** The class and its ancestors, nearest first. */
export function lineage(source: object): object[] {
  const parent: unknown = Object.getPrototypeOf(source);
  return typeof parent === 'function' && parent !== Function.prototype ? [source, ...lineage(parent)] : [source];
}

export function ownDeclarations(source: object, pluginType: string): Declaration[] {
  return storedEntries(ON_CLASS, source)
    .filter(isDeclaration)
    .filter((declaration) => declaration.pluginType === pluginType);
}

export function idOf({ options }: Declaration): unknown {
  return typeof options?.replaces === 'string' ? options.replaces : options?.id;
}

/** The plugin id of a class, which may come from an ancestor. */
export function declaredId(source: object, pluginType: string): string | undefined {
  const declaration = lineage(source).flatMap((ancestor) => ownDeclarations(ancestor, pluginType))[0];
  return declaration && String(idOf(declaration));
}
