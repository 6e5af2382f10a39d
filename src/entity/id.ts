import type { IdType } from './definition.js';

/** An id as storage takes it. An integer may come as its decimal text. */
export type EntityId = string | number | bigint;

/** One spelling for each integer, so that one entity has one URL. */
export function isIntegerText(text: string): boolean {
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  if (text.charCodeAt(start) === 48) return text.length === 1;
  for (let index = start; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 48 || code > 57) return false;
  }
  return text.length > start;
}

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function fitsIdType(text: string, idType: IdType | undefined): boolean {
  if (idType === 'integer') return isIntegerText(text);
  return idType !== 'uuid' || UUID.test(text);
}

export function describeIdType(idType: IdType): string {
  return { integer: 'an integer', uuid: 'a UUID', string: 'text' }[idType];
}
