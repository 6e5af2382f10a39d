import { isWellFormed } from '../template/encode.js';
import { defineKind, TEXT_OPERATORS, type ValueKind } from './kind.js';

/** Every database must be able to store the text as it is. */
export function textFault(text: string): string | undefined {
  if (text.includes('\0')) return 'must not hold a NUL character';
  return isWellFormed(text) ? undefined : 'must be well-formed Unicode';
}

/** By code point. JavaScript's own order would put an emoji before U+FF21. */
function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

export const STRING: ValueKind = defineKind({
  name: 'string',
  fault: (value) => (typeof value === 'string' ? textFault(value) : 'must be text'),
  compare: compareText,
  operators: TEXT_OPERATORS,
  schema: { type: 'string' },
  isText: true,
});

/** A string that may be long and have several lines. */
export const TEXT: ValueKind = { ...STRING, name: 'text', control: 'textarea' };
