// Asks SQL storage's own mappings whether a field can read a column, so that the generator has no rules of its own.
import { sql } from 'kysely';
import { MAX_DIGITS } from '../../core/field/decimal.js';
import { KINDS } from '../../core/field/kinds.js';
import type { Column, ColumnInfo } from '../../storage/sql/column.js';
import type { Connection, Dialect, TableName } from '../../storage/sql/dialect.js';
import type { FieldShape } from './schema.js';

export const tableName = (db: Connection, bare: string): TableName => ({ bare, sql: sql.id(bare).compile(db).sql });

/** The column as storage would read it into such a field, or `undefined` if storage would refuse the pair. */
export async function mapColumn(
  db: Connection,
  dialect: Dialect,
  table: TableName,
  info: ColumnInfo,
  { type, many }: FieldShape,
): Promise<Column | undefined> {
  const field = { name: info.name, label: info.name, type, many, kind: type, valueKind: KINDS[type] };
  // A sample only decides how new values are spelled.
  const source = { ...info, field, ref: sql.id(table.bare, info.name), sample: async () => undefined };
  const mapping = await dialect.mapping(source, db, table);
  return mapping && { ...source, mapping };
}

/** A decimal with the limits of a type such as `numeric(10, 2)`, if a field can have those. */
export function decimalShape(type: string): FieldShape {
  const [, digits, places = 0] = /\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)/.exec(type) ?? [];
  const [precision, scale] = [Number(digits), Number(places)];
  const isValid = precision >= Math.max(scale, 1) && precision <= MAX_DIGITS;
  return isValid ? { type: 'decimal', precision, scale } : { type: 'decimal' };
}
