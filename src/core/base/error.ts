/** The stable name of a kind of failure. docs/reference/errors.md explains each. */
export type ErrorCode =
  | 'INVALID_TEMPLATE'
  | 'INVALID_DEFINITIONS'
  | 'INVALID_DECLARATION'
  | 'INVALID_MODULE'
  | 'INVALID_OPTION'
  | 'INVALID_MANIFEST'
  | 'INVALID_VALUE'
  | 'INVALID_HANDLER'
  | 'DUPLICATE_ID'
  | 'ALTER_FAILED'
  | 'ROUTE_CONFLICT'
  | 'ROUTE_DRIFT'
  | 'UNROUTABLE_TEMPLATE'
  | 'UNSUPPORTED_PATTERN'
  | 'UNKNOWN_PLUGIN'
  | 'UNKNOWN_ENTITY_TYPE'
  | 'UNKNOWN_LINK'
  | 'UNKNOWN_VARIANT'
  | 'UNKNOWN_HANDLER'
  | 'MISSING_VALUE'
  | 'NO_ROUND_TRIP'
  | 'STRICT_WARNING'
  | 'ENTITY_EXISTS'
  | 'ENTITY_CHANGED'
  | 'STORAGE_CONSTRAINT'
  | 'STORAGE_FORBIDDEN'
  | 'STORAGE_SCHEMA'
  | 'STORAGE_UNAVAILABLE'
  | 'PURGE_FAILED';

/** One fault in a declaration. */
export interface DefinitionProblem {
  /** The kind of fault. */
  readonly code: ErrorCode;
  /** What is wrong, where it was declared, and how to mend it. */
  readonly message: string;
}

/** The rule of the database that a write broke. */
export interface BrokenConstraint {
  /** Which kind of constraint refused the write. */
  readonly kind: 'unique' | 'foreign-key' | 'check' | 'not-null' | 'other';
  /** The fields that it is about. The list is empty if the database does not say. */
  readonly fields: readonly string[];
  /** The text that a trigger raised, if one did. Clients are shown it. */
  readonly message?: string;
}

/** A field whose value storage refused. */
interface InvalidField {
  readonly name: string;
  /** The rest of a sentence that starts with the field's label, such as "is too long". Clients are shown it. */
  readonly fault: string;
}

interface ErrorDetails {
  readonly invalidFields?: readonly InvalidField[];
  readonly constraint?: BrokenConstraint;
  readonly cause?: unknown;
  readonly problems?: readonly DefinitionProblem[];
  readonly position?: number;
}

const BRAND = Symbol.for('relway.error');

/** The one error class of relway. Tell errors apart by `code`; messages may be reworded. */
export class RelwayError extends Error {
  /** The kind of failure. It stays the same from one release to the next. */
  readonly code: ErrorCode;
  /** With `INVALID_DEFINITIONS`: every fault that was found. */
  declare readonly problems?: readonly DefinitionProblem[];
  /** With `INVALID_TEMPLATE`: the index of the fault in the template, from 0. */
  declare readonly position?: number;
  /** With `STORAGE_CONSTRAINT`, where storage can tell. */
  declare readonly constraint?: BrokenConstraint;
  /** With `INVALID_VALUE` from a save, where storage can tell. */
  declare readonly invalidFields?: readonly InvalidField[];

  constructor(code: ErrorCode, message: string, { cause, ...details }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, details);
    Object.defineProperties(this, { name: { value: 'RelwayError', writable: true }, [BRAND]: { value: true } });
    this.stack = this.stack?.replace(/^\w*Error/, `RelwayError [${code}]`);
  }

  override toString(): string {
    return `RelwayError [${this.code}]: ${this.message}`;
  }

  /** Makes `instanceof` hold across two copies of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

export function throwIfAny(problems: readonly DefinitionProblem[]): void {
  if (problems.length === 0) return;
  const list = problems.map(({ code, message }) => `\n  - [${code}] ${message}`).join('');
  const count = problems.length === 1 ? '1 problem' : `${problems.length} problems`;
  throw new RelwayError('INVALID_DEFINITIONS', `The declarations have ${count}:${list}`, { problems });
}

export function codeOf(error: unknown): ErrorCode | undefined {
  return error instanceof RelwayError ? error.code : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A value as it should read inside a message: quoted, on one line and short. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}…` : value);
  if (typeof value === 'function') return value.name || 'a function';
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return String(value);
}
