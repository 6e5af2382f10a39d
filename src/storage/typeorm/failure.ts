// From TypeORM's errors to RelwayErrors.
import { type BrokenConstraint, messageOf } from '../../core/base/error.js';
import { isObject } from '../../core/base/record.js';
import { errorCodeOf, translate } from '../sql/failure.js';
import type { Mapping } from './mapping.js';

/** By PostgreSQL's SQLSTATE, and by SQLite's message. */
const KINDS: readonly (readonly [BrokenConstraint['kind'], RegExp])[] = [
  ['unique', /^23505|UNIQUE constraint failed/],
  ['foreign-key', /^23503|^23001|FOREIGN KEY constraint failed/],
  ['not-null', /^23502|NOT NULL constraint failed/],
  ['check', /^23514|CHECK constraint failed/],
];

/** The text in which the error names the columns at fault, if they are of this entity's table. */
function columnText({ metadata }: Mapping, error: unknown): string {
  const { table, column, constraint, detail } = error as Record<string, string | undefined>;
  if (table !== undefined && table !== metadata.tableName) return '';
  const reported = constraint ?? column ?? /constraint failed: (.*)/s.exec(messageOf(error))?.[1] ?? '';
  const check = metadata.checks.find(({ name }) => name === reported);
  if (check) return check.expression;
  if (table !== undefined) return column ?? /\((.*?)\)=/.exec(detail ?? '')?.[1] ?? '';
  const prefix = `${metadata.tableName}.`;
  if (/^[^\s."]+\./.test(reported)) return reported.startsWith(prefix) ? reported.replaceAll(prefix, '') : '';
  return reported;
}

/** A delete breaks the constraints of other rows, so only a save has fields at fault. */
export function translateFailure(mapping: Mapping, failure: unknown, isSave: boolean): unknown {
  const error = (isObject(failure) && failure.driverError) || failure;
  const code = errorCodeOf(error);
  if (code !== 'STORAGE_CONSTRAINT') return code ? translate(mapping.layout, error) : failure;
  const text = `${(error as { code?: unknown }).code} ${messageOf(error)}`;
  const kind = KINDS.find(([, pattern]) => pattern.test(text))?.[0] ?? 'other';
  const tokens = isSave ? (columnText(mapping, error).match(/'[^']*'|"[^"]*"|[\p{L}\d_$]+/gu) ?? []) : [];
  const names = tokens.map((token) => token.replaceAll('"', ''));
  const atFault = mapping.fields.filter(({ column, embedded }) =>
    (embedded?.columnsFromTree ?? [column]).some((it) => it && names.includes(it.databaseName)),
  );
  return translate(mapping.layout, error, { kind, fields: atFault.map(({ field }) => field.name) });
}
