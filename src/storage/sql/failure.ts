import { type ErrorCode, messageOf, RelwayError } from '../../base/error.js';
import type { Layout } from '../layout.js';

/** By SQLSTATE, SQLite result code or Node error code. Drivers report a lost connection in words alone. */
const KINDS: readonly (readonly [ErrorCode, RegExp, RegExp | undefined, string])[] = [
  [
    'STORAGE_UNAVAILABLE',
    /^(?:08|53|57P0|57014|55P03|40001|40P01|25006|E(?:CONN|PIPE|TIMEDOUT|HOST|NET|NOTFOUND|NOENT|AI_AGAIN)|SQLITE_(?:BUSY|LOCKED|IOERR|FULL|CANTOPEN|READONLY))/,
    /^(?:connection terminated|client (?:has encountered a connection error|was closed)|timeout exceeded when|query read timeout|cannot use a pool|driver has already been destroyed|the database connection is not open)/i,
    'Try again once it is back.',
  ],
  ['STORAGE_CONSTRAINT', /^(?:23|P0001|SQLITE_CONSTRAINT)/, undefined, 'Change the values, or the constraint.'],
  [
    'INVALID_VALUE',
    /^(?:22(?!00H)|428C9|54000|SQLITE_(?:MISMATCH|TOOBIG))/,
    undefined,
    'Pass a value that fits its column.',
  ],
  [
    'STORAGE_SCHEMA',
    /^42(?:P01|703|P10)/,
    /^(?:no such (?:table|column)|on conflict clause)/i,
    'Make the table fit the fields, with the id as its primary key.',
  ],
];

/** A driver's error as a RelwayError, where callers can act on its kind. */
export function translate(layout: Layout, error: unknown): unknown {
  if (error instanceof RelwayError) return error;
  const [code, message] = [String((error as { code?: unknown } | null)?.code), messageOf(error)];
  const kind = KINDS.find(([, codes, words]) => codes.test(code) || words?.test(message));
  return kind ? layout.error(kind[0], `the database failed with "${message || code}". ${kind[3]}`, error) : error;
}
