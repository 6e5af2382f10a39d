import { defineKind, type ValueKind } from './kind.js';

/** Whether the text is a day of the years 1 to 9999, as RFC 3339 writes it. */
export function isDateText(text: string): boolean {
  // The Date constructor would roll 30 February over into March.
  return /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) && new Date(text).getUTCDate() === Number(text.slice(8));
}

/** A Date names a day only at midnight UTC. At any other time, its day depends on a zone that is not known. */
function normalize(value: unknown): unknown {
  const isMidnight = value instanceof Date && value.getTime() % 86_400_000 === 0;
  return isMidnight ? value.toISOString().replace(/T.*/, '') : value;
}

/** A day of the calendar, as text such as "2030-01-31". It has no time, so no time zone can shift it. */
export const DATE: ValueKind = defineKind({
  name: 'date',
  fault(value) {
    const day = normalize(value);
    return typeof day === 'string' && isDateText(day) ? undefined : 'must be a date, such as 2030-01-31';
  },
  normalize,
  schema: { type: 'string', format: 'date' },
  control: 'date',
});
