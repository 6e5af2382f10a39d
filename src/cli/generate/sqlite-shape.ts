// A SQLite column may hold anything. Its declared type suggests fields, and the first that reads its values is taken.
import { sql } from 'kysely';
import type { KindName } from '../../core/field/kind.js';
import type { ColumnInfo } from '../../storage/sql/column.js';
import { decode } from '../../storage/sql/decode.js';
import type { Connection, TableName } from '../../storage/sql/dialect.js';
import { sqlite } from '../../storage/sql/sqlite/dialect.js';
import type { FieldShape } from './schema.js';
import { decimalShape, mapColumn } from './schema.js';

const SUGGESTED: readonly (readonly [declared: RegExp, types: readonly KindName[]])[] = [
  [/bool|^bit\b/, ['boolean', 'integer']],
  [/datetime|timestamp/, ['datetime', 'integer', 'number']],
  [/^(?:iso.?)?date\b|\bdate$/, ['date', 'datetime', 'integer', 'number']],
  [/json/, ['json']],
  [/int(?!erval)(?<!point)/, ['integer', 'number']],
  [/real|floa|doub/, ['number']],
  [/^dec|numeric|number|money/, ['decimal']],
  [/blob.*text/, ['text']],
  [/blob|binary/, ['binary']],
];

/** SQLite's storage classes, where `lines` is long text and `large` an integer that can be milliseconds since 1970. */
type Content = 'integer' | 'large' | 'real' | 'text' | 'lines' | 'blob';

const NUMBERS: readonly Content[] = ['integer', 'large', 'real'];

/** What a column may hold under each type. A time in a small integer is likely in seconds, which `datetime` misreads. */
const CONTENTS: Record<KindName, readonly Content[]> = {
  boolean: ['integer', 'real', 'text'],
  date: ['text'],
  datetime: ['text', 'large', 'real'],
  json: [...NUMBERS, 'text', 'lines'],
  integer: ['integer', 'large'],
  number: NUMBERS,
  decimal: NUMBERS,
  string: [...NUMBERS, 'text'],
  text: [...NUMBERS, 'text', 'lines'],
  binary: [...NUMBERS, 'text', 'lines', 'blob'],
};

/** The types that take only some of the text or numbers that `CONTENTS` lets through. */
const PARSED: readonly KindName[] = ['boolean', 'date', 'datetime'];
const MAX_PARSED_VALUES = 100_000;

async function contentsOf(db: Connection, table: TableName, { name }: ColumnInfo): Promise<Content[]> {
  const ref = sql.id(table.bare, name);
  const { rows } = await sql<{ content: Content }>`select distinct case
      when typeof(${ref}) = 'integer' and ${ref} not between -1e11 and 1e11 then 'large'
      when typeof(${ref}) = 'text' and (length(${ref}) > 255 or instr(${ref}, char(10)) or instr(${ref}, char(13))) then 'lines'
      else typeof(${ref}) end as content
    from ${sql.raw(table.sql)} where ${ref} collate binary <> ''`.execute(db);
  return rows.map(({ content }) => content);
}

async function readsValues(db: Connection, table: TableName, info: ColumnInfo, type: KindName): Promise<boolean> {
  const column = await mapColumn(db, sqlite, table, info, { type });
  if (!column) return false;
  const { rows } = await sql<{ value: unknown }>`select distinct ${column.mapping.read} as value
    from ${sql.raw(table.sql)} where ${column.ref} <> '' limit ${sql.lit(MAX_PARSED_VALUES)}`.execute(db);
  return rows.every(({ value }) => decode(column, value) != null);
}

export async function sqliteShape(db: Connection, table: TableName, info: ColumnInfo): Promise<FieldShape> {
  const contents = await contentsOf(db, table, info);
  const isUntyped = /^(?:any)?$/.test(info.type) && contents.length > 0;
  const suggested = SUGGESTED.find(([declared]) => declared.test(info.type))?.[1] ?? [];
  const candidates: readonly KindName[] = [
    ...(isUntyped ? (['integer', 'number'] as const) : suggested),
    'string',
    'text',
  ];
  for (const type of candidates) {
    if (!contents.every((content) => CONTENTS[type].includes(content))) continue;
    if (PARSED.includes(type) && !(await readsValues(db, table, info, type))) continue;
    return type === 'decimal' ? decimalShape(info.type) : { type };
  }
  return { type: 'binary' };
}
