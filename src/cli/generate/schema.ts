// What the generator knows of a database, whichever kind it is.

import { sql } from 'kysely';
import { MAX_DIGITS } from '../../core/field/decimal.js';
import type { KindName } from '../../core/field/kind.js';
import { KINDS } from '../../core/field/kinds.js';
import type { Column, ColumnInfo } from '../../storage/sql/column.js';
import type { Connection, Dialect, TableName } from '../../storage/sql/dialect.js';

/** The options of the field that reads a column. */
export interface FieldShape {
  readonly type: KindName;
  readonly many?: true;
  /** The column's type holds nothing but UUIDs. */
  readonly isUuid?: boolean;
  readonly precision?: number;
  readonly scale?: number;
  readonly options?: readonly (string | number)[];
}

export interface SourceColumn {
  readonly name: string;
  /** As it was declared, in lower case. */
  readonly type: string;
  readonly notNull: boolean;
  /** The SQL of its default. */
  readonly default: string | null;
  /** The database numbers new rows in it. */
  readonly isIdentity: boolean;
  /** The database computes it, and takes no value for it. */
  readonly isGenerated: boolean;
  /** A trigger sets it in a new row. */
  readonly isFilled?: boolean;
  /** A trigger replaces whatever a user would give. */
  readonly isOverwritten?: boolean;
  /** A trigger sets it only after the insert, and no check could refuse the value that it has until then. */
  readonly takesStandIn?: boolean;
  /** It is never null, and a row holds empty text or an empty list in it. */
  readonly holdsEmpty?: boolean;
  /** Absent if no field can read it. */
  readonly shape: FieldShape | undefined;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  readonly table: string;
  readonly targetColumns: readonly string[];
}

export interface SourceTable {
  readonly name: string;
  readonly columns: readonly SourceColumn[];
  /** Empty if it has none. */
  readonly primaryKey: readonly string[];
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly foreignKeys: readonly ForeignKey[];
}

/** A part of the database, and what the user should know of it. */
export type Note = readonly [subject: string, reason: string];

/** A foreign key by which deleting a row of `parent` changes rows of `child`. */
export interface Cascade {
  readonly parent: string;
  readonly child: string;
  readonly columns: readonly string[];
  readonly action: 'cascade' | 'set null' | 'set default';
}

export interface Schema {
  readonly cascades: readonly Cascade[];
  readonly tables: readonly SourceTable[];
  readonly leftOut: readonly Note[];
}

export const VIEW_REASON = 'It is a view, which has no key. Write its class by hand.';

// Asks SQL storage's own mappings whether a field can read a column, so that the generator has no rules of its own.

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
