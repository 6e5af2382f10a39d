import { defineKind, type ValueKind } from './kind.js';

/** Whether the text is the one spelling of an integer: no plus sign, no leading zero and no "-0". */
export function isIntegerText(text: string): boolean {
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  if (text.charCodeAt(start) === 48) return text.length === 1;
  for (let index = start; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 48 || code > 57) return false;
  }
  return text.length > start;
}

/** An integer in decimal text, as a number while that is exact and else as a bigint. Other text stays as it is. */
export function integerFromText(text: string): string | number | bigint {
  if (text.length > 40 || !/^-?\d+$/.test(text)) return text;
  const number = Number(text);
  return Number.isSafeInteger(number) ? number : BigInt(text);
}

const normalize = (value: unknown) =>
  typeof value === 'bigint' || typeof value === 'string' ? integerFromText(`${value}`) : value;

export const INTEGER: ValueKind = defineKind({
  name: 'integer',
  fault(value) {
    const fits = Number.isSafeInteger(value) || (typeof value === 'bigint' && BigInt.asIntN(64, value) === value);
    if (fits) return undefined;
    return Number.isInteger(value) || typeof value === 'bigint' ? 'is out of range' : 'must be an integer';
  },
  normalize,
  fromText: integerFromText,
  // Digits in a string stand only for an integer that a JSON number cannot hold.
  fromJson: (value) => (typeof normalize(value) === 'bigint' ? normalize(value) : value),
  toJson: (value) => (typeof value === 'bigint' ? String(value) : value),
  schema: { type: 'integer' },
  bodySchema: {
    anyOf: [{ type: 'integer' }, { type: 'string', pattern: '^-?[0-9]{16,}$', description: 'An integer beyond 2^53.' }],
  },
  control: 'number',
});

export const NUMBER: ValueKind = defineKind({
  name: 'number',
  fault: (value) => (Number.isFinite(value) ? undefined : 'must be a number'),
  fromText: (text) => (/^-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : text),
  schema: { type: 'number' },
  control: 'number',
});
