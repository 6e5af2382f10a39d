// What an entity type holds beyond its fields, as far as its class and its storage tell.
import { isObject } from '../base/record.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import type { BuiltPlugin } from '../plugin/draft.js';
import { BUILT_IN_CLASS } from '../plugin/instantiate.js';
import { lineage } from '../plugin/metadata.js';
import type { Core } from '../runtime/core.js';
import { blankEntity } from '../runtime/instance.js';
import type { RuntimeType } from '../runtime/runtime-type.js';

/** A column or a to-one relation of an ORM's entity. */
export interface StoredMember {
  readonly name: string;
  /** Storage loads it even if it is no field. */
  readonly isLoaded: boolean;
  readonly isRelation: boolean;
  /** For a relation: the id of the entity type that it points at. */
  readonly target?: string;
}

/** A static method of a storage handler class that loads more than fields. It must not query. */
export interface MemberLister {
  listMembers(typeId: string, entityTypes: ReadonlyMap<string, BuiltPlugin<EntityTypeDefinition>>): StoredMember[];
}

export function storedMembers(core: Core, type: RuntimeType): StoredMember[] {
  const storage: Partial<MemberLister> | undefined = type.handlers.source('storage');
  return storage?.listMembers?.(type.id, core.declarations.entityTypes) ?? [];
}

/** Whether a type's storage gives and takes this property. The app's own storage may do so with any. */
export function isStored(core: Core, type: RuntimeType, name: string): boolean {
  const storage = type.handlers.source('storage');
  if (!storage || !(BUILT_IN_CLASS in storage) || type.fields.has(name)) return true;
  return storedMembers(core, type).some((member) => member.name === name && member.isLoaded);
}

/** How a new entity has the property, without running a getter. */
export function descriptorOf(type: RuntimeType, name: string): PropertyDescriptor | undefined {
  for (let holder = blankEntity(type); holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name);
    if (descriptor) return typeof descriptor.value === 'function' ? undefined : descriptor;
  }
  return undefined;
}

type Decorated = readonly { readonly target: object; readonly propertyName: string }[];

/** Without class fields, a property that was never assigned shows only in what its decorators recorded. */
function isDecorated(Class: object, name: string): boolean {
  const { hasMetadata } = Reflect as { hasMetadata?(key: string, on: object, name: string): boolean };
  const { prototype } = Class as { prototype?: unknown };
  if (isObject(prototype) && hasMetadata?.('design:type', prototype, name)) return true;
  // TypeORM keeps its records in a global, so they can be read in an app that has no typeormStorage.
  const { typeormMetadataArgsStorage: records } = globalThis as {
    typeormMetadataArgsStorage?: { columns: Decorated; relations: Decorated };
  };
  const classes = lineage(Class);
  return [...(records?.columns ?? []), ...(records?.relations ?? [])].some(
    ({ target, propertyName }) => propertyName === name && classes.includes(target),
  );
}

/** Whether a type's entities are known to have the property, be it loaded or not. */
export function hasMember(core: Core, type: RuntimeType, name: string): boolean {
  const { definition, plugin } = type;
  return (
    Object.hasOwn(definition.fields, name) ||
    type.identity.keys.includes(name) ||
    descriptorOf(type, name) !== undefined ||
    storedMembers(core, type).some((member) => member.name === name) ||
    [plugin.class, ...Object.values(definition.bundleClasses ?? {})].some((it) => it && isDecorated(it, name))
  );
}
