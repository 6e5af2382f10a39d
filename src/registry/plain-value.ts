import { isObject, own, read } from '../base/record.js';
import { isIntegerText } from '../entity/id.js';
import type { StoredField } from '../entity/stored-field.js';
import { toDate } from '../entity/value.js';
import { type Catalog, idOf } from '../link/source.js';

/** An integer in decimal text, as a number while that is exact and else as a bigint. Other text stays as it is. */
export function integerFromText(text: string): string | number | bigint {
  if (text.length > 40 || !(isIntegerText(text) || /^-?\d+$/.test(text))) return text;
  const number = Number(text);
  return Number.isSafeInteger(number) ? number : BigInt(text);
}

/** Reads text from a URL or a form as a plain value. Text that is no such value stays text, for validation to find. */
export function valueFromText({ kind, idType }: Pick<StoredField, 'kind' | 'idType'>, text: string): unknown {
  if (kind === 'integer') return integerFromText(text);
  if (kind === 'number') return /^-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : text;
  if (kind === 'boolean') return own({ true: true, false: false, 1: true, 0: false }, text) ?? text;
  if (kind === 'datetime') return toDate(text) ?? text;
  return idType === 'uuid' ? text.toLowerCase() : text;
}

/** One item in the one form in which it is stored and compared. What does not fit its kind stays, for validation to find. */
export function plainItem(field: StoredField, item: unknown, catalog: Catalog): unknown {
  const { kind, idType, target } = field;
  // An entity is never spelled out in another, where its hidden fields would go with it.
  const isReference = target !== undefined || (isObject(item) && catalog.definitionOf(item) !== undefined);
  const value = isReference ? idOf(item, catalog.definition(target ?? ''), catalog) : item;
  if (value == null) return null;
  if (kind === 'datetime') return toDate(value) ?? value;
  if (kind === 'integer' && (typeof value === 'bigint' || typeof value === 'string'))
    return integerFromText(`${value}`);
  return idType === 'uuid' && typeof value === 'string' ? value.toLowerCase() : value;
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
