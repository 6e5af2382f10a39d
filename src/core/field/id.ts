// The values of ids that are written in hex digits.

import { isObject } from '../base/record.js';
import { EQUALITY_OPERATORS, type ValueKind } from './kind.js';
import { STRING } from './string.js';

const DASH = 45;

/** By character code. */
const IS_HEX = /* @__PURE__ */ Uint8Array.from({ length: 128 }, (_, code) =>
  Number(/[\da-f]/i.test(String.fromCharCode(code))),
);

/** Every URL of such an id is checked with this, and a loop takes a third of the time of a regular expression. */
export function isUuid(text: string): boolean {
  if (text.length !== 36) return false;
  for (let at = 0; at < 36; at++) {
    const code = text.charCodeAt(at);
    const isDashPlace = at === 8 || at === 13 || at === 18 || at === 23;
    if (isDashPlace ? code !== DASH : code > 127 || IS_HEX[code] === 0) return false;
  }
  return true;
}

const toLowerCase = (value: unknown) => (typeof value === 'string' ? value.toLowerCase() : value);

/** The value of a UUID id, and of a reference to one. It is stored in lower case. */
export const UUID: ValueKind = {
  ...STRING,
  fault: (value) => (typeof value === 'string' && isUuid(value) ? undefined : 'must be a UUID'),
  normalize: toLowerCase,
  fromText: toLowerCase,
  fromJson: toLowerCase,
  operators: EQUALITY_OPERATORS,
  schema: { type: 'string', format: 'uuid' },
};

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
