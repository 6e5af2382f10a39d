import { isObject, read } from '../base/record.js';
import type { StoredField } from '../entity/stored-field.js';
import { type Catalog, idOf } from '../link/id-of.js';

/**
 * One value in the normal form that is stored and compared. An invalid value is kept as it is, so that validation
 * reports it.
 */
export function plainItem(field: StoredField, item: unknown, catalog: Catalog): unknown {
  const { valueKind, target } = field;
  // A nested entity becomes its id. Copying it whole would expose its hidden fields.
  const isReference = target !== undefined || (isObject(item) && catalog.definitionOf(item) !== undefined);
  const value = isReference ? idOf(item, catalog.definition(target ?? ''), catalog) : item;
  return value == null ? null : valueKind.normalize(value);
}

/** A field's value with entities as their ids, times as dates, and null for none. */
export function plainValue(field: StoredField, value: unknown, catalog: Catalog): unknown {
  if (value == null) return null;
  if (!field.many) return plainItem(field, value, catalog);
  return Array.isArray(value) ? value.map((item) => plainItem(field, item, catalog)) : value;
}

/** The plain value that an entity holds in a field. */
export function fieldValue(field: StoredField, entity: object, catalog: Catalog): unknown {
  return plainValue(field, read(entity, field.name), catalog);
}
