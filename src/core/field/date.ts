import { defineKind, type ValueKind } from './kind.js';

/** The Date constructor would roll 30 February over into March. */
const isRealDay = (day: string) => new Date(day).getUTCDate() === Number(day.slice(8));

/** Whether the text is a day of the years 1 to 9999, as RFC 3339 writes it. */
export function isDateText(text: string): boolean {
  return /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) && isRealDay(text);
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

// RFC 3339, and the offsets of ISO 8601 that Java ("+0000") and PostgreSQL ("+00") write.
const TIME_WITH_ZONE =
  /^(\d{4}-\d\d-\d\d)[T ]((?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?)(?:Z|([+-]\d\d)(?::?(\d\d))?)$/i;

function parseTime(text: string): Date | undefined {
  const [, day, time, hours = '+00', minutes = '00'] = TIME_WITH_ZONE.exec(text) ?? [];
  if (!day || !isRealDay(day)) return undefined;
  return new Date(`${day}T${time}${hours}:${minutes}`);
}

/** A Date, or text with a time zone, in the years 1 to 9999. */
export function toDate(value: unknown): Date | undefined {
  const date = typeof value === 'string' ? parseTime(value) : value instanceof Date ? new Date(value) : undefined;
  return date && date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999 ? date : undefined;
}

export const DATETIME: ValueKind = defineKind({
  name: 'datetime',
  fault: (value) => (toDate(value) ? undefined : 'must be a date and time with a zone, such as 2030-01-31T09:00:00Z'),
  normalize: (value) => toDate(value) ?? value,
  fromText: (text) => toDate(text) ?? text,
  toText: (value) => (value instanceof Date ? value.toISOString() : String(value)),
  schema: { type: 'string', format: 'date-time' },
  control: 'datetime-local',
});
