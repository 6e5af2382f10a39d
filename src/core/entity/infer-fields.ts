// Completes the fields that have no `type` from what their storage knows, such as an ORM's columns.
import { messageOf } from '../base/error.js';
import { isPlainObject, own } from '../base/record.js';
import { frozenCopy } from '../plugin/data.js';
import type { BuiltPlugin } from '../plugin/draft.js';
import type { EntityTypeDefinition } from './definition.js';
import type { HandlerSource } from './handler.js';
import type { DescribedField } from './stored-field.js';

type EntityTypes = ReadonlyMap<string, BuiltPlugin<EntityTypeDefinition>>;

/** What a storage handler class may offer as a static method. It runs in `createRegistry`, so it must not query. */
export interface FieldDescriber {
  /** The options of a field that names no type. An error that it throws is reported as the field's fault. */
  describeField(name: string, typeId: string, entityTypes: EntityTypes): DescribedField;
}

/** The type with each such field completed. Options that a field declares go before those of its storage. */
export function inferFields(
  plugin: BuiltPlugin<EntityTypeDefinition>,
  entityTypes: EntityTypes,
  defaultHandlers: Readonly<Record<string, HandlerSource>> | undefined,
  report: (path: readonly string[], cause: string) => void,
): BuiltPlugin<EntityTypeDefinition> {
  const { definition } = plugin;
  const untyped = Object.entries(definition.fields).filter(([, it]) => isPlainObject(it) && it.type === undefined);
  if (untyped.length === 0) return plugin;
  const storage: Partial<FieldDescriber> | undefined = definition.handlers.storage ?? own(defaultHandlers, 'storage');
  const fields = Object.assign(Object.create(Object.getPrototypeOf(definition.fields)), definition.fields);
  for (const [name, declared] of untyped) {
    const fail = (cause: string) => report(['fields', name], `field "${name}" has no type. ${cause}`);
    try {
      const described = storage?.describeField?.(name, definition.id, entityTypes);
      if (described) fields[name] = Object.freeze({ ...frozenCopy(described), ...declared });
      else fail("Give it { type: '…' }, or use typeormStorage, which reads the type from the column.");
    } catch (error) {
      fail(messageOf(error));
    }
  }
  return { ...plugin, definition: Object.freeze({ ...definition, fields: Object.freeze(fields) }) };
}
