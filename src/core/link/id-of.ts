// From a value that stands for an entity, such as a loaded relation or an ObjectId, to its id.
import { ignoreIfPending } from '../base/awaitable.js';
import { isObject, isPlainObject, read } from '../base/record.js';
import { bundleOfClass } from '../entity/bundle.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { identityOf } from '../entity/identity.js';

/** What links need to know of the other entity types. */
export interface Catalog {
  definition(id: string): EntityTypeDefinition | undefined;
  /** The definition of an instance of a decorated class, or of an object that `typeOf` knows. */
  definitionOf(entity: object): EntityTypeDefinition | undefined;
}

/** The text of an id object with a `toString` of its own, such as an ObjectId. Bytes, lists and errors have none. */
function ownText(value: unknown): string | undefined {
  if (!isObject(value) || isPlainObject(value as unknown) || typeof value.toString !== 'function') return undefined;
  if (ArrayBuffer.isView(value) || [Array, Date, Error].some((Class) => value instanceof Class)) return undefined;
  const text = String(value);
  // These describe an object, as Object and Mongoose do, and do not identify it.
  return /^(?:\[object |\{)/.test(text) ? undefined : text;
}

/** The value in the id key of an entity or a row. A composite id is an object of its parts. */
function idProperty(value: object, definition: EntityTypeDefinition | undefined): unknown {
  // `id` is read again last, so that a null `id` gives null and not undefined.
  if (!definition) return read(value, 'id') ?? read(value, '_id') ?? read(value, 'id');
  const identity = identityOf(definition);
  return identity.single ? read(value, identity.single.key) : identity.of(value);
}

/** Whether the value is an entity or a row of the target type, and not a bare id. */
export function isRow(value: unknown, target: EntityTypeDefinition): value is object {
  const id = isObject(value) ? idProperty(value, target) : undefined;
  // An ObjectId has its bytes in `id`, and Mongoose makes its `_id` the ObjectId itself.
  return id !== undefined && id !== value && !(ArrayBuffer.isView(id) && ownText(value) !== undefined);
}

/** The id of an entity or a row, the text of an id object, and any other value as it is. Lists are mapped. */
export function idOf(value: unknown, target: EntityTypeDefinition | undefined, catalog: Catalog): unknown {
  if (!isObject(value) || value instanceof Date || ignoreIfPending(value)) return value;
  if (Array.isArray(value)) return value.map((item) => (Array.isArray(item) ? item : idOf(item, target, catalog)));
  const definition = catalog.definitionOf(value);
  const id = idProperty(value, definition ?? target);
  if (id === undefined) return definition ? undefined : (ownText(value) ?? value);
  if (!isObject(id) || id instanceof Date || ignoreIfPending(id)) return id;
  if (ArrayBuffer.isView(id)) return (definition ? undefined : ownText(value)) ?? id;
  return Array.isArray(id) ? value : (ownText(id) ?? id);
}

/** The bundle of an entity: that of its class, else the value of its bundle key, which may be a loaded relation. */
export function bundleOf(definition: EntityTypeDefinition, entity: object, catalog: Catalog): string | undefined {
  const { keys, bundleEntityType = '' } = definition;
  if (keys.bundle === undefined) return undefined;
  const value = bundleOfClass(definition, entity) ?? read(entity, keys.bundle);
  if (typeof value === 'string' || value == null) return value ?? undefined;
  return String(idOf(value, catalog.definition(bundleEntityType), catalog));
}
