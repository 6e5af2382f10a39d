import { isObject } from '../base/record.js';
import type { ValueKind } from './kind.js';
import { EQUALITY_OPERATORS } from './operator.js';
import { STRING } from './string.js';

export const isObjectIdText = (text: string): boolean => /^[\da-f]{24}$/i.test(text);

function toHex(value: unknown): unknown {
  const text = isObject(value) && typeof value.toHexString === 'function' ? value.toHexString() : value;
  return typeof text === 'string' ? text.toLowerCase() : text;
}

/** The value of a MongoDB id, and of a reference to one: 24 hex digits in lower case. A BSON ObjectId gives its digits. */
export const OBJECT_ID: ValueKind = {
  ...STRING,
  fault(value) {
    const text = toHex(value);
    return typeof text === 'string' && isObjectIdText(text) ? undefined : 'must be an ObjectId of 24 hex digits';
  },
  normalize: toHex,
  fromText: toHex,
  fromJson: toHex,
  operators: EQUALITY_OPERATORS,
  schema: { type: 'string', pattern: '^[0-9a-fA-F]{24}$' },
};
