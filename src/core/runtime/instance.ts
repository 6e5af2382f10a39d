import { type Bag, isPlainObject, own, read } from '../base/record.js';
import { isInBundle } from '../entity/bundle.js';
import type { PluginClass } from '../plugin/metadata.js';
import { typeIdsOfRows } from './origins.js';
import type { RuntimeType } from './runtime-type.js';

function newOrBare(Class: PluginClass): Bag {
  try {
    return new (Class as new () => Bag)();
  } catch {
    return Object.create(Class.prototype);
  }
}

/**
 * A new entity of the bundle's class or else the type's, with its initial values but none for another bundle's fields.
 * A class whose constructor needs arguments is not run.
 */
export function blankEntity(type: RuntimeType, bundle?: string): Bag {
  const { definition, plugin } = type;
  const Class = own(definition.bundleClasses, bundle ?? '') ?? plugin.class;
  const entity = Class ? newOrBare(Class) : {};
  if (!Class || plugin.provenance.derivedFrom !== undefined) typeIdsOfRows.set(entity, type.id);
  if (bundle === undefined || !type.hasBundleFields) return entity;
  for (const [name, field] of Object.entries(definition.fields))
    if (!isInBundle(field, bundle)) Reflect.deleteProperty(entity, name);
  return entity;
}

/** Sets a property, unless the class computes it and so has no setter. */
export function assign(entity: object, name: string, value: unknown): void {
  try {
    (entity as Bag)[name] = value;
  } catch (error) {
    if (Reflect.set(entity, name, value)) throw error;
  }
}

/** A copy to change, so that a rejected change never reaches an entity that storage may still hold. */
export function copyEntity(type: RuntimeType, entity: object): Bag {
  const bundle = type.links.bundleOf(entity);
  const copy = blankEntity(type, bundle);
  const fields = [...type.fields.values()].flatMap((field) => (isInBundle(field, bundle) ? field.name : []));
  for (const name of new Set([...Object.keys(entity), ...fields])) {
    if (name !== '__proto__') assign(copy, name, copyValue(read(entity, name)));
  }
  return copy;
}

/** Copies dates, bytes, lists and plain objects. An instance of another class, such as a related entity, is shared. */
export function copyValue(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? copyObject(value, []) : value;
}

function copyObject(value: unknown, enclosing: readonly unknown[]): unknown {
  if (typeof value !== 'object' || value === null || enclosing.includes(value)) return value;
  if (value instanceof Date) return new Date(value);
  // A Buffer's own `slice` would share its bytes.
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  const inner = [...enclosing, value];
  if (Array.isArray(value)) return value.map((item) => copyObject(item, inner));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyObject(item, inner)]));
}
