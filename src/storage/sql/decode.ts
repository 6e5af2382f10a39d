// From what a mapping's `read` gives to a field's plain value.

import { isObject } from '../../core/base/record.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { fromBase64 } from '../../core/field/binary.js';
import { NOT_FINITE, shortestDecimal } from '../../core/field/decimal.js';
import type { KindName } from '../../core/field/kind.js';
import { integerFromText } from '../../core/field/number.js';
import type { Column } from './column.js';
import { fromJsonText, holdsJson, NUMBER_TEXT, parseDay, parseTime, wordsFor } from './text-forms.js';

/** What a mapping reads in place of bytes. No field may hold a NUL character. */
export const BYTES = '\0';

const UTF8 = new TextDecoder('utf-8', { ignoreBOM: true });
const isBytes = (raw: unknown): raw is ArrayBuffer => typeof raw === 'object' && raw !== null;

/** Text that was selected as bytes. Any other value stays as it is. */
export const asText = (raw: unknown): unknown => (isBytes(raw) ? UTF8.decode(raw) : raw);

/** Each gives `undefined` for a value that is not of its kind. */
const DECODERS: Record<KindName, (raw: unknown, field: StoredField) => unknown> = {
  string: (raw, { valueKind }) => valueKind.normalize(String(raw)),
  text: String,
  date: (raw) => parseDay(String(raw)),
  decimal(raw, { valueKind }) {
    if (NOT_FINITE.includes(String(raw))) return String(raw);
    const digits = shortestDecimal(String(raw).trim());
    return digits && valueKind.normalize(digits);
  },
  binary: (raw) => (isBytes(raw) ? new Uint8Array(raw) : fromBase64(String(raw))),
  // Other text stays as it is, so that the rest of its row can still be read and edited.
  integer: (raw) => (typeof raw === 'number' ? raw : integerFromText(String(raw).replace(/(?<=\d)\.0+$/, ''))),
  number(raw) {
    const text = String(raw).trim();
    return NUMBER_TEXT.test(text) || NOT_FINITE.includes(text) ? Number(text) : undefined;
  },
  boolean: (raw) =>
    [true, false].find((value) => wordsFor(value).includes(String(raw).toLowerCase().replace(/\.0+$/, ''))),
  datetime: (raw) => (typeof raw === 'number' ? new Date(raw) : parseTime(String(raw))),
  json: (raw) => raw,
};

/** Gives `undefined` if the field cannot hold the value. */
export function decode({ field, mapping }: Column, given: unknown): unknown {
  const raw = field.kind === 'binary' && !field.many ? given : asText(given);
  if (raw == null) return null;
  if (raw === BYTES || mapping.fits?.(raw) === false) return undefined;
  const decodeItem = (item: unknown) => (item === null ? null : DECODERS[field.kind](item, field));
  const value = holdsJson(field) && typeof raw === 'string' ? fromJsonText(raw) : raw;
  if (!field.many || value === null) return decodeItem(value);
  if (!Array.isArray(value)) return undefined;
  const items = value.map((item) => (isObject(item) && !field.valueKind.isStructured ? undefined : decodeItem(item)));
  return items.includes(undefined) ? undefined : items;
}
