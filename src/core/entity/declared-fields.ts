// Completes and checks the fields of a type, once all field types and entity types are known.
import { messageOf, show } from '../base/error.js';
import { isPlainObject, own } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import { MAX_DIGITS } from '../field/decimal.js';
import { frozenCopy } from '../plugin/data.js';
import type { BuiltPlugin } from '../plugin/draft.js';
import type { EntityTypeDefinition } from './definition.js';
import type { FieldOptions } from './field.js';
import { FALLBACK_TYPES, type FieldTypes, kindOfType } from './field-type.js';
import type { HandlerSource } from './handler.js';
import { identityOf } from './identity.js';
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

function limitsFault({ precision, scale }: FieldOptions): string | undefined {
  const isCount = (value: number | undefined, least: number, most: number) =>
    value === undefined || (Number.isInteger(value) && value >= least && value <= most);
  if (!isCount(precision, 1, MAX_DIGITS))
    return `has the precision ${show(precision)}. Give a whole number from 1 to ${MAX_DIGITS}.`;
  const most = precision ?? MAX_DIGITS;
  return isCount(scale, 0, most) ? undefined : `has the scale ${show(scale)}. Give a whole number from 0 to ${most}.`;
}

/** Checks what a type's fields say of field types and of other entity types. */
export function checkFields(
  { fields }: EntityTypeDefinition,
  fieldTypes: FieldTypes,
  entityTypes: ReadonlyMap<string, { readonly definition: EntityTypeDefinition }>,
  report: (path: readonly string[], cause: string) => void,
): void {
  for (const [name, field] of Object.entries(fields)) {
    const { type, target, rel } = field ?? {};
    const fail = (cause: string) => report(['fields', name], `field "${name}" ${cause}`);
    if (type === undefined) continue;
    // On a field of any other kind, these options may be a module's own.
    const limits = kindOfType(type, fieldTypes)?.forField && limitsFault(field);
    if (limits) fail(limits);
    if (!fieldTypes.has(type) && !FALLBACK_TYPES.includes(type))
      fail(`has the unknown type ${show(type)}. ${suggest(type, new Set([...fieldTypes.keys(), ...FALLBACK_TYPES]))}`);
    else if (type !== 'reference') {
      if (target !== undefined || rel !== undefined) fail('has a "target" or a "rel". Give it the type "reference".');
    } else if (target === undefined) fail('is a reference with no "target". Give it the id of an entity type.');
    else if (!entityTypes.has(target))
      fail(`has the unknown target ${show(target)}. ${suggest(target, entityTypes.keys())}`);
    else if (!identityOf(entityTypes.get(target)?.definition as EntityTypeDefinition).single)
      fail(`cannot hold the composite id of ${show(target)}. Declare a field for each part, and link with @LinkTo.`);
  }
}
