// From a driver's errors to RelwayErrors, whose code callers can act on.
import { type BrokenConstraint, type ErrorCode, messageOf, RelwayError } from '../../core/base/error.js';
import type { Layout } from '../layout.js';
import type { ColumnSource } from './column.js';
import type { TableName } from './dialect.js';

interface FailureKind {
  readonly code: ErrorCode;
  /** SQLSTATEs, SQLite result codes and Node error codes. */
  readonly driverCodes: RegExp;
  /** For what drivers report in words alone, such as a lost connection. */
  readonly messages?: RegExp;
  readonly fix: string;
}

const KINDS: readonly FailureKind[] = [
  {
    code: 'STORAGE_UNAVAILABLE',
    driverCodes:
      /^(?:08|53|57P0|57014|55P03|40001|40P01|25006|E(?:CONN|PIPE|TIMEDOUT|HOST|NET|NOTFOUND|NOENT|AI_AGAIN)|SQLITE_(?:BUSY|LOCKED|IOERR|FULL|CANTOPEN|READONLY))/,
    messages:
      /^(?:connection terminated|client (?:has encountered a connection error|was closed)|timeout exceeded when|query read timeout|cannot use a pool|driver has already been destroyed|the database connection is not open)/i,
    fix: 'Try again once it is back.',
  },
  {
    code: 'INVALID_VALUE',
    driverCodes: /^(?:22(?!00H)|428C9|54000|SQLITE_(?:MISMATCH|TOOBIG|CONSTRAINT_DATATYPE))/,
    messages: /^cannot (?:update|insert into) generated column/i,
    fix: 'Pass a value that fits its column.',
  },
  {
    code: 'STORAGE_CONSTRAINT',
    driverCodes: /^(?:23|44000|P0001|SQLITE_CONSTRAINT)/,
    fix: 'Change the values, or the constraint.',
  },
  {
    code: 'STORAGE_FORBIDDEN',
    driverCodes: /^(?:42501|SQLITE_AUTH)/,
    fix: 'Use another role, or change its privileges or the policy.',
  },
  {
    code: 'STORAGE_SCHEMA',
    driverCodes: /^(?:42(?:P01|703|P10|804|809|883)|55000|0A000)/,
    messages: /^(?:no such (?:table|column)|on conflict clause|cannot modify .* because it is a view)/i,
    fix: 'Make the table fit the fields, with the id as its primary key.',
  },
];

export const GENERATED_FAULT = 'is set by the database. Leave it out';

export const driverCodeOf = (error: unknown): string => String((error as { code?: unknown } | null)?.code);

/** The text of a trigger's `raise`. SQLite gives the same code for a foreign key with `restrict`. */
function raisedMessage(error: unknown): string | undefined {
  const [code, message] = [driverCodeOf(error), messageOf(error)];
  const isRaised =
    code === 'SQLITE_CONSTRAINT_TRIGGER'
      ? !message.endsWith('FOREIGN KEY constraint failed')
      : code === 'P0001' || (error as { routine?: unknown } | null)?.routine === 'exec_stmt_raise';
  return isRaised ? message : undefined;
}

function kindOf(error: unknown): FailureKind | undefined {
  if (error instanceof RelwayError) return undefined;
  const kind = KINDS.find((it) => it.driverCodes.test(driverCodeOf(error)) || it.messages?.test(messageOf(error)));
  // A trigger may raise any SQLSTATE. Unless that names another kind of failure, the trigger has refused the values.
  const isRefusal = (!kind || kind.code === 'INVALID_VALUE') && raisedMessage(error) !== undefined;
  return isRefusal ? KINDS.find(({ code }) => code === 'STORAGE_CONSTRAINT') : kind;
}

/** The code that `translate` would give a driver's error. */
export const errorCodeOf = (error: unknown): ErrorCode | undefined => kindOf(error)?.code;

/** An error of no known kind stays as it is. */
export function translate(
  layout: Layout,
  error: unknown,
  constraint?: BrokenConstraint,
  invalidFields?: RelwayError['invalidFields'],
): unknown {
  const kind = kindOf(error);
  if (!kind) return error;
  const message = `the database failed with "${messageOf(error) || driverCodeOf(error)}". ${kind.fix}`;
  if (kind.code !== 'STORAGE_CONSTRAINT')
    return layout.error(kind.code, message, { cause: error, ...(invalidFields && { invalidFields }) });
  const raised = raisedMessage(error);
  return layout.error(kind.code, message, {
    cause: error,
    constraint: { kind: 'other', fields: [], ...constraint, ...(raised && { message: raised }) },
  });
}

/** The error for a column whose type does not fit its field or, with `value`, that holds something that does not. */
export function misfitError(layout: Layout, table: TableName, column: ColumnSource, value?: string): RelwayError {
  const { field, name, type } = column;
  const subject = `the column "${name}" (${type || 'no type'}) of ${table.sql}`;
  const target = `the ${field.many ? 'many ' : ''}${field.kind} field "${field.name}"`;
  const otherField =
    field.kind !== 'binary' && (/blob|binary|bytea/.test(type) || value === 'bytes')
      ? 'give the field the type "binary"'
      : 'give the field a type that fits it';
  const message = value
    ? `${subject} holds ${value}, which does not fit ${target}. Correct that value, or ${otherField}.`
    : `${subject} does not fit ${target}. Change the column's type, or ${otherField}.`;
  return layout.error('STORAGE_SCHEMA', message);
}
