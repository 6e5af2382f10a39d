import type { StoredField } from '../../entity/stored-field.js';
import { integerFromText } from '../../registry/plain-value.js';
import { holdsJson } from './dialect.js';

function decodeItem({ kind }: StoredField, raw: unknown): unknown {
  if (kind === 'json' || raw === null) return raw;
  if (kind === 'integer') return typeof raw === 'number' ? raw : integerFromText(String(raw));
  if (kind === 'number') return Number(raw);
  if (kind === 'boolean') return raw === 'true' || Number(raw) === 1;
  return kind === 'datetime' ? new Date(raw as string | Date) : String(raw);
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // A key with no field is taken for JSON, but its column may hold plain text.
    return text;
  }
}

/** From what a driver gives to a field's plain value. */
export function decode(field: StoredField, raw: unknown): unknown {
  if (raw == null) return null;
  const value = holdsJson(field) ? parse(raw as string) : raw;
  return field.many && Array.isArray(value) ? value.map((item) => decodeItem(field, item)) : decodeItem(field, value);
}
