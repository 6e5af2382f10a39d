// Writes what decorators declare. Reading it back needs no polyfill, so `relway/manifest` goes without this file.
// The "lite" build is the one without `eval`, which Workers and strict pages forbid.
import 'reflect-metadata/lite';
import { requireClass } from './decorator-target.js';
import {
  type ClasslessPlugin,
  type Declaration,
  type Entry,
  isDeclaration,
  ON_CLASS,
  ON_MEMBERS,
  type PluginDecorator,
  type Property,
  storedEntries,
} from './metadata.js';

// tsc gives standard field decorators no `context.metadata` unless this symbol exists. esbuild and SWC fall back to the same one.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');

const SUBCLASSES = Symbol.for('relway.subclasses');
const IS_PLUGIN = Symbol.for('relway.isPlugin');

/** Records a subclass on each of its ancestors, so that `relway check` can find one that was never listed. */
function registerWithAncestors(holder: object): void {
  for (
    let parent = Object.getPrototypeOf(holder);
    parent && parent !== Function.prototype;
    parent = Object.getPrototypeOf(parent)
  ) {
    const known: object[] = Reflect.getOwnMetadata(SUBCLASSES, parent) ?? [];
    if (parent !== Object.prototype && !known.includes(holder))
      Reflect.defineMetadata(SUBCLASSES, [...known, holder], parent);
  }
}

export function classDecorator(entry: Entry): PluginDecorator {
  return (target, context) => {
    requireClass(entry.decorator, target, context);
    // Decorators run from the bottom up, so prepending keeps the written order.
    Reflect.defineMetadata(ON_CLASS, [entry, ...storedEntries(ON_CLASS, target)], target);
    if (!isDeclaration(entry)) return;
    // Mark the ancestors too: this plugin inherits their decorated members, so `relway check` must not report those.
    for (
      let holder = context?.metadata ?? target;
      holder && holder !== Function.prototype && holder !== Object.prototype;
      holder = Object.getPrototypeOf(holder)
    )
      Reflect.defineMetadata(IS_PLUGIN, true, holder);
  };
}

/** `holder` is the class under `experimentalDecorators`, and its `context.metadata` otherwise. */
export function addMemberProperty(holder: object, property: Property): void {
  Reflect.defineMetadata(ON_MEMBERS, [...storedEntries(ON_MEMBERS, holder), property], holder);
  registerWithAncestors(holder);
}

/** The decorated members of those subclasses that declare no plugin themselves, and so never reach a definition. */
export function membersOfPlainSubclasses(Class: object): Property[] {
  const holders = [Class, Object.getOwnPropertyDescriptor(Class, Symbol.metadata)?.value].filter(Boolean);
  return holders
    .flatMap((holder): object[] => Reflect.getOwnMetadata(SUBCLASSES, holder) ?? [])
    .filter((subclass) => !Reflect.getOwnMetadata(IS_PLUGIN, subclass))
    .flatMap((subclass) => storedEntries(ON_MEMBERS, subclass) as Property[]);
}

export function declareWithoutClass(declaration: Declaration): ClasslessPlugin {
  const plugin = { id: declaration.options?.id as string, pluginType: declaration.pluginType };
  Reflect.defineMetadata(ON_CLASS, [declaration], plugin);
  return Object.freeze(plugin);
}
