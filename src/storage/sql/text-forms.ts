// How values are spelled in a column that has no type for them. The app's own SQL compares that text, so a new value
// is spelled like those that the column holds.

import type { StoredField } from '../../core/entity/stored-field.js';
import { toBase64 } from '../../core/field/binary.js';
import { isDateText } from '../../core/field/date.js';
import { isIntegerText } from '../../core/field/number.js';

export const holdsJson = ({ many, valueKind }: StoredField): boolean => many === true || valueKind.isStructured;

/** A bigint goes in as text, since JSON.parse would round it, and bytes as base64. */
export const toJson = (value: unknown): string =>
  JSON.stringify(value, (_, item) =>
    typeof item === 'bigint' ? String(item) : item instanceof Uint8Array ? toBase64(item) : item,
  );

/** Text that is no JSON stays as it is. */
export function fromJsonText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** As JSON, but text goes without quotes wherever `fromJsonText` reads it back the same. */
export function toBareJson(value: unknown): string {
  return typeof value === 'string' && fromJsonText(value) === value ? value : toJson(value);
}

/** Pairs of false and true. Case is ignored in reading. */
const BOOLEAN_WORDS = [
  ['0', '1'],
  ['0.0', '1.0'],
  ['false', 'true'],
  ['f', 't'],
  ['no', 'yes'],
  ['n', 'y'],
] as const;

export const wordsFor = (value: unknown): string[] => BOOLEAN_WORDS.map((pair) => pair[value ? 1 : 0]);

/** Gives a function that spells a boolean as `sample` is spelled, or `undefined` if that is no boolean. */
export function booleanWriter(sample: string): ((value: unknown) => string) | undefined {
  const pair = BOOLEAN_WORDS.find((words) => words.some((word) => word === sample.toLowerCase()));
  const inCase = (word: string) =>
    sample === sample.toUpperCase()
      ? word.toUpperCase()
      : word.replace(/^./, (it) => (/^[A-Z]/.test(sample) ? it.toUpperCase() : it));
  return pair && ((value) => inCase(pair[value ? 1 : 0]));
}

const TIME = /^(\d{4}-\d\d-\d\d)(?:([T ])(\d\d:\d\d)(:\d\d)?(\.\d+)?( ?(?:Z|[+-]\d\d(?::?\d\d)?))?)?$/i;

/** Reads ISO 8601 and its SQL variants. A time with no zone is in UTC. */
export function parseIsoTime(text: string): Date | undefined {
  const [, day, , minutes = '00:00', seconds = ':00', fraction = '', zone = 'Z'] = TIME.exec(text) ?? [];
  const offset = zone.trim().replace(/^([+-]\d\d):?(\d\d)?$/, (_, hours, rest = '00') => `${hours}:${rest}`);
  const date = new Date(`${day}T${minutes}${seconds}${fraction}${offset.toUpperCase()}`);
  return day && !Number.isNaN(date.getTime()) ? date : undefined;
}

// These two are also given to PostgreSQL, so they keep to the syntax that it shares with JavaScript.
/** The text has a year, and a month by name or number. `Date` alone would find a day even in "room 1". */
export const NAMES_A_DAY =
  /^(?=.*[0-9]{4})(?!0000)(?:(?:.*[^a-z])?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)| *[0-9]{4}[-/.][0-9]| *[0-9]{1,2}[/][0-9]{1,2}[/][0-9]{4})/i;
export const NAMES_A_ZONE = /[0-9 ](?:Z|UTC?|GMT|[ECMP][SD]T)(?![a-z])|:[0-9]{2}.*[+-][0-9]/i;

/** Also reads the other forms that `Date` does, such as "Mon, 04 Jul 2016 09:00:00 GMT" and "2016/07/04 09:00". */
export function parseTime(text: string): Date | undefined {
  if (TIME.test(text)) return parseIsoTime(text);
  if (!NAMES_A_DAY.test(text)) return undefined;
  const date = new Date(NAMES_A_ZONE.test(text) ? text : `${text} UTC`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** The day as it is written, whatever its zone. A time other than midnight would be lost, so it is no day. */
export function parseDay(text: string): string | undefined {
  const [, day = '', , minutes = '', seconds = '', fraction = ''] = TIME.exec(text) ?? [];
  return isDateText(day) && !/[1-9]/.test(minutes + seconds + fraction) ? day : undefined;
}

/** Gives a function that spells a time as `sample` is spelled, in UTC, and with more digits only if it needs them. */
export function timeWriter(sample: string | undefined): (value: unknown) => string {
  const [whole, , separator = ' ', minutes, seconds, fraction, zone = ''] = TIME.exec(sample ?? '') ?? [];
  const utc = zone.replace(/\d/g, '0').replace('-', '+');
  return (value) => {
    const iso = (value as Date).toISOString();
    if (!whole) return iso;
    let time = iso.slice(11, -1);
    if (!fraction) time = time.replace(/\.000$/, '');
    if (!seconds) time = time.replace(/^(\d\d:\d\d):00$/, '$1');
    if (minutes) return iso.slice(0, 10) + separator + time + utc;
    return time === '00:00' ? iso.slice(0, 10) : `${iso.slice(0, 10)} ${time.length === 5 ? `${time}:00` : time}`;
  };
}

export const isInt64Text = (text: string): boolean =>
  isIntegerText(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);

export const NUMBER_TEXT = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

/** Whether a default is the present time or day, which SQLite gives as text such as "2030-01-31 09:00:00". */
export const isClockText = (expression: string | null): boolean =>
  /^(?:current_(?:timestamp|date)|date(?:time)?\(\s*(?:'now')?\s*\))$/i.test(expression ?? '');
