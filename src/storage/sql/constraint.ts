import type { Kysely } from 'kysely';
import type { BrokenConstraint, RelwayError } from '../../core/base/error.js';
import type { Row } from '../layout.js';
import { bind } from './column.js';
import type { Table } from './table.js';
import { recoverably } from './transaction.js';

/** The fields of `written` whose values the types of their columns refuse. */
export async function invalidFields(
  db: Kysely<unknown>,
  { dialect, name, columns }: Table,
  error: unknown,
  written: Row,
): Promise<NonNullable<RelwayError['invalidFields']>> {
  const found = [];
  for (const column of columns) {
    const value = written[column.field.name];
    const fault = value !== undefined && (await dialect.valueFault(db, name, column, value, error));
    if (fault) found.push({ name: column.field.name, fault });
  }
  return found;
}

/** The kind and the fields of the constraint that a write broke. `row` was to be saved, and is absent for a delete. */
export async function brokenConstraint(
  db: Kysely<unknown>,
  table: Table,
  error: unknown,
  row: Row | undefined,
): Promise<BrokenConstraint | undefined> {
  const { dialect, name, columns } = table;
  const sent = columns.filter(({ field }) => row?.[field.name] != null);
  const written = new Map(sent.map((column) => [column.name, bind(column.mapping, row?.[column.field.name])]));
  // If the look-up fails too, the write's own error is still the one to report.
  const broken = await recoverably(db, (connection) =>
    dialect.brokenConstraint(connection, name, error, written),
  ).catch(() => undefined);
  // The constraint of a domain belongs to a type, so its error names no column.
  if (row && broken?.columns.length === 0 && ['check', 'not-null'].includes(broken.kind))
    return { kind: broken.kind, fields: (await invalidFields(db, table, error, row)).map((it) => it.name) };
  // A delete breaks the constraints of other rows, so none of this entity's fields is at fault.
  const atFault = row ? columns.filter((column) => broken?.columns.includes(column.name)) : [];
  return broken && { kind: broken.kind, fields: atFault.map(({ field }) => field.name) };
}
