import { defineKind, type ValueKind } from './kind.js';

// RFC 3339, and the offsets of ISO 8601 that Java ("+0000") and PostgreSQL ("+00") write.
const TIME_WITH_ZONE =
  /^(\d{4}-\d\d-\d\d)[T ]((?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?)(?:Z|([+-]\d\d)(?::?(\d\d))?)$/i;

function parseTime(text: string): Date | undefined {
  const [, day, time, hours = '+00', minutes = '00'] = TIME_WITH_ZONE.exec(text) ?? [];
  // The Date constructor would roll 30 February over into March.
  if (!day || new Date(day).getUTCDate() !== Number(day.slice(8))) return undefined;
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
