import { isPlainObject, own } from '../base/record.js';
import { BINARY } from './binary.js';
import { DATE, DATETIME } from './date.js';
import { DECIMAL } from './decimal.js';
import { defineKind, EQUALITY_OPERATORS, type KindName, type ValueKind } from './kind.js';
import { INTEGER, NUMBER } from './number.js';
import { STRING, TEXT, textFault } from './string.js';

export const BOOLEAN: ValueKind = defineKind({
  name: 'boolean',
  fault: (value) => (typeof value === 'boolean' ? undefined : 'must be true or false'),
  fromText: (text) => own({ true: true, false: false, 1: true, 0: false }, text) ?? text,
  operators: EQUALITY_OPERATORS,
  schema: { type: 'boolean' },
  control: 'checkbox',
});

function jsonFault(value: unknown, depth: number): string | undefined {
  if (typeof value === 'string') return textFault(value);
  if (value == null || typeof value === 'boolean' || Number.isFinite(value)) return undefined;
  if (depth > 512 || !(Array.isArray(value) || isPlainObject(value))) return 'must be JSON data';
  for (const [key, item] of Object.entries(value)) {
    const fault = textFault(key) ?? jsonFault(item, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}

const JSON_DATA: ValueKind = defineKind({
  name: 'json',
  fault: (value) => jsonFault(value, 0),
  toText: (value) => JSON.stringify(value, null, 2),
  compare: undefined,
  operators: [],
  schema: {},
  control: 'textarea',
  isStructured: true,
});

/** The built-in kinds. Each is a field type of the same name. */
export const KINDS: Readonly<Record<KindName, ValueKind>> = {
  string: STRING,
  text: TEXT,
  integer: INTEGER,
  number: NUMBER,
  boolean: BOOLEAN,
  datetime: DATETIME,
  date: DATE,
  decimal: DECIMAL,
  binary: BINARY,
  json: JSON_DATA,
};
