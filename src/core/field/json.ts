import { isPlainObject } from '../base/record.js';
import { defineKind, type ValueKind } from './kind.js';
import { textFault } from './string.js';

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

export const JSON_DATA: ValueKind = defineKind({
  name: 'json',
  fault: (value) => jsonFault(value, 0),
  toText: (value) => JSON.stringify(value, null, 2),
  compare: undefined,
  operators: [],
  schema: {},
  control: 'textarea',
  isStructured: true,
});
