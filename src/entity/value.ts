import { isPlainObject } from '../base/record.js';
import { isWellFormed } from '../template/encode.js';
import { describeIdType, fitsIdType } from './id.js';
import type { StoredField } from './stored-field.js';

const RFC_3339 = /^(\d{4}-\d\d-\d\d)[T ](?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)$/i;

/** A Date, or text with a time zone, in the years 1 to 9999. */
export function toDate(value: unknown): Date | undefined {
  const day = typeof value === 'string' ? RFC_3339.exec(value)?.[1] : undefined;
  // The Date constructor would roll 30 February over into March.
  if (!(value instanceof Date) && !(day && new Date(day).getUTCDate() === Number(day.slice(8)))) return undefined;
  const date = new Date(typeof value === 'string' ? value.toUpperCase().replace(' ', 'T') : (value as Date));
  return date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999 ? date : undefined;
}

/** Every database must be able to store the text as it is. */
function textFault(text: string): string | undefined {
  if (text.includes('\0')) return 'must not hold a NUL character';
  return isWellFormed(text) ? undefined : 'must be well-formed Unicode';
}

function jsonFault(value: unknown, depth = 0): string | undefined {
  if (typeof value === 'string') return textFault(value);
  if (value == null || typeof value === 'boolean' || Number.isFinite(value)) return undefined;
  if (depth > 512 || !(Array.isArray(value) || isPlainObject(value))) return 'must be JSON data';
  for (const [key, item] of Object.entries(value)) {
    const fault = textFault(key) ?? jsonFault(item, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}

/** Why one value, not null, does not fit the kind of its field. */
export function kindFault({ kind, idType }: Pick<StoredField, 'kind' | 'idType'>, value: unknown): string | undefined {
  switch (kind) {
    case 'string':
    case 'text':
      if (typeof value !== 'string' || !fitsIdType(value, idType))
        return `must be ${describeIdType(idType ?? 'string')}`;
      return textFault(value);
    case 'integer':
      if (Number.isSafeInteger(value) || (typeof value === 'bigint' && BigInt.asIntN(64, value) === value))
        return undefined;
      return Number.isInteger(value) || typeof value === 'bigint' ? 'is out of range' : 'must be an integer';
    case 'number':
      return Number.isFinite(value) ? undefined : 'must be a number';
    case 'boolean':
      return typeof value === 'boolean' ? undefined : 'must be true or false';
    case 'datetime':
      return toDate(value) ? undefined : 'must be a date and time with a zone, such as 2030-01-31T09:00:00Z';
    case 'json':
      return jsonFault(value);
  }
}
