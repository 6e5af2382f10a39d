// Finds the tables of an entity type and, on request, adds what they lack. Nothing here drops or alters what exists.

import { type Kysely, sql } from 'kysely';
import { declareTenant } from '../../core/access/tenancy.js';
import { fingerprint } from '../../core/base/fingerprint.js';
import { own } from '../../core/base/record.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { Layout } from '../layout.js';
import type { Column, ColumnInfo, ColumnSource, Sql } from './column.js';
import { asText } from './decode.js';
import type { Connection, Dialect, TableName } from './dialect.js';
import { misfitError } from './failure.js';
import { Table } from './table.js';
import { atomically } from './transaction.js';

export interface Naming {
  readonly table: string | readonly string[];
  /** False where the names are those of a SQLite table that exists, which may have any length. */
  readonly limitsLength: boolean;
  readonly columns: Readonly<Record<string, string>> | undefined;
}

/** What one table should hold. */
export interface TableSpec {
  readonly name: TableName;
  readonly isHistory: boolean;
  readonly columns: readonly { readonly field: StoredField; readonly name: string }[];
}

/** PostgreSQL would cut a longer name short, in silence. */
const MAX_NAME_BYTES = 63;

const unquote = (text: string) => (text.match(/"(?:[^"]|"")*"/g)?.at(-1) ?? '').slice(1, -1).replaceAll('""', '"');

/** Names go through `db`, so that its plugins, such as CamelCasePlugin and withSchema, apply. */
export function tableSpecs(
  db: Connection,
  layout: Layout,
  { table, columns: renamed, limitsLength }: Naming,
): TableSpec[] {
  for (const name of Object.keys(renamed ?? {})) layout.field(name);
  const columns = layout.fields.map((field) => ({
    field,
    name: unquote(sql.id(own(renamed, field.name) ?? field.name).compile(db).sql),
  }));
  return (layout.revision ? ['', '_revision'] : ['']).map((suffix, at) => {
    const name =
      typeof table === 'string' ? sql.table(table + suffix) : sql.id(...table.slice(0, -1), table.at(-1) + suffix);
    const written = name.compile(db).sql;
    const bare = unquote(written);
    const long = [bare, ...columns.map((it) => it.name)].find(
      (it) => new TextEncoder().encode(it).length > MAX_NAME_BYTES,
    );
    if (long && limitsLength) {
      const fix = 'Give sqlStorage a shorter one in "table" or "columns".';
      throw layout.error('STORAGE_SCHEMA', `the name "${long}" is over ${MAX_NAME_BYTES} bytes. ${fix}`);
    }
    return { name: { sql: written, bare }, isHistory: at > 0, columns };
  });
}

function find(existing: readonly ColumnInfo[], name: string): ColumnInfo | undefined {
  return existing.find((it) => it.name === name) ?? existing.find((it) => it.name.toLowerCase() === name.toLowerCase());
}

function additions(layout: Layout, dialect: Dialect, spec: TableSpec, existing: readonly ColumnInfo[]): Sql[] {
  const { name: table, isHistory, columns } = spec;
  const target = sql.raw(table.sql);
  const missing = columns.filter(({ name }) => !find(existing, name));
  const nameOf = (field: StoredField | undefined) => sql.id(columns.find((it) => it.field === field)?.name as string);
  const { idFields, revision } = layout;
  const namesOf = (fields: readonly (StoredField | undefined)[]) => sql.join([...new Set(fields)].map(nameOf));
  const keyFields = isHistory ? [...idFields, revision] : idFields;
  const define = ({ field, name }: TableSpec['columns'][number]) => {
    let type = dialect.typeOf(field, existing.length === 0);
    if (field === revision) type += ' not null default 1';
    else if (keyFields.includes(field) && keyFields.length > 1) type += ' not null';
    else if (keyFields.includes(field))
      type = field.kind === 'integer' ? dialect.generatedId : `${type} not null primary key`;
    return sql`${sql.id(name)} ${sql.raw(type)}`;
  };
  // A nested collection filters by its parent and pages by id. The primary key serves for the id's first part.
  const indexes = missing
    .filter(({ field }) => !isHistory && field.target && !field.many && field !== idFields[0])
    .map(({ field, name }) => {
      const index = sql.id(`relway_${fingerprint(JSON.stringify([table.bare, name]))}`);
      return sql`create index if not exists ${index} on ${target} (${namesOf([field, ...idFields])})`;
    });
  if (existing.length > 0) {
    const addable = missing.some(({ field }) => idFields.includes(field)) ? undefined : missing;
    return addable ? [...addable.map((it) => sql`alter table ${target} add column ${define(it)}`), ...indexes] : [];
  }
  const key = keyFields.length > 1 ? [sql`primary key (${namesOf(keyFields)})`] : [];
  return [sql`create table ${target} (${sql.join([...columns.map(define), ...key])})`, ...indexes];
}

async function sampleOf(db: Connection, dialect: Dialect, table: TableName, ref: Sql): Promise<string | undefined> {
  const { rows } = await sql<{ sample: unknown }>`select ${dialect.asText(ref)} as sample from ${sql.raw(table.sql)}
    where cast(${ref} as text) <> '' limit 1`.execute(db);
  return asText(rows[0]?.sample) as string | undefined;
}

const missingTable = (table: TableName) =>
  `there is no table ${table.sql}. If it has another name, give that in the "table" option of sqlStorage. For a new table, add it or pass { createSchema: true }.`;

/** `createSchema` is not advised: after a rename, it would add an empty column beside the one that has the data. */
function missingColumn(spec: TableSpec, existing: readonly ColumnInfo[], field: StoredField, name: string): string {
  const unused = existing.filter((info) => !spec.columns.some((it) => find(existing, it.name) === info));
  const hint = unused.length > 0 ? ` No field reads ${unused.map((it) => `"${it.name}"`).join(', ')}.` : '';
  const fix = `If it was renamed, give its name for "${field.name}" in the "columns" option of sqlStorage. Otherwise add the column, or remove the field.`;
  return `${spec.name.sql} has no column "${name}". ${fix}${hint}`;
}

/** Only fields are read, so the rows of a table whose tenant is no field would pass for shared ones. */
function refuseUnreadTenant(layout: Layout, spec: TableSpec, existing: readonly ColumnInfo[]): void {
  for (const { kind, placeholder, foreignKeys } of layout.tenancies()) {
    if (kind !== 'unstated' || foreignKeys.length === 0) continue;
    const column = [placeholder.name, ...foreignKeys].map((name) => find(existing, name)).find(Boolean);
    if (!column) continue;
    const cause = `${spec.name.sql} has the column "${column.name}", but the type has no tenant`;
    throw layout.error('STORAGE_SCHEMA', `${cause}. ${declareTenant(placeholder.name, column.name)}`);
  }
}

/** Checks a table against its spec, after adding what it lacks if `create` says so. */
export async function openTable(
  db: Kysely<unknown>,
  layout: Layout,
  dialect: Dialect,
  spec: TableSpec,
  create: boolean,
): Promise<Table> {
  const { name: table } = spec;
  let existing = await dialect.describe(db, table);
  if (create && additions(layout, dialect, spec, existing).length > 0) {
    existing = await atomically(dialect, db, async (locked) => {
      await dialect.lockSchema(locked);
      const statements = additions(layout, dialect, spec, await dialect.describe(locked, table));
      for (const statement of statements) await statement.execute(locked);
      return dialect.describe(locked, table);
    });
  }

  refuseUnreadTenant(layout, spec, existing);
  const sources = spec.columns.map(({ field, name }): ColumnSource => {
    const info = find(existing, name);
    if (info) {
      const ref = sql`${sql.id(table.bare)}.${sql.id(info.name)}`;
      return { ...info, field, ref, sample: () => sampleOf(db, dialect, table, ref) };
    }
    throw layout.error(
      'STORAGE_SCHEMA',
      existing.length === 0 ? missingTable(table) : missingColumn(spec, existing, field, name),
    );
  });
  const columns: Column[] = [];
  for (const column of sources) {
    const twin = columns.find(({ name }) => name === column.name);
    if (twin) {
      const cause = `"${twin.field.name}" and "${column.field.name}" would share the column "${column.name}"`;
      throw layout.error('STORAGE_SCHEMA', `${cause}. Give one another in the "columns" option of sqlStorage.`);
    }
    const mapping = await dialect.mapping(column, db, table);
    if (!mapping) throw misfitError(layout, table, column);
    columns.push({ ...column, mapping });
  }
  const traits = await dialect.traits(
    db,
    table,
    columns.filter(({ field }) => layout.idFields.includes(field)),
  );
  const opened = new Table(db, layout, dialect, table, columns, traits);
  if (!spec.isHistory && !traits.hasUniqueId) await opened.refuseSharedIds(db);
  return opened;
}
