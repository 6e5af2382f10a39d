// Reads from the database's catalog what it does to other rows when one is deleted. The queries are plain text, as
// Kysely and TypeORM both run them.

import type { RuntimeType } from '../core/runtime/runtime-type.js';

/** The method by which a storage handler names its table. */
export const STORED_TABLE = Symbol.for('relway.storedTable');

export interface StoredTable {
  readonly isPostgres: boolean;
  /** On PostgreSQL it is quoted, and has its schema if the storage gives one. On SQLite it is bare. */
  readonly name: string;
  /** The column of each field that has one. */
  readonly columns: readonly { readonly field: string; readonly name: string }[];
  /** A delete only marks the row, so no rule runs. */
  readonly deletesSoftly?: boolean;
  /** The names of the tables that only hold many-to-many relations. */
  readonly junctions?: readonly string[];
  query(text: string, parameters: unknown[]): Promise<readonly unknown[]>;
}

/** A foreign key of the database. `columns` and `targetColumns` are in step. */
export interface DeleteRule {
  /** Each spelling of the name of the table that has the key. */
  readonly names: readonly string[];
  readonly columns: readonly string[];
  readonly targetColumns: readonly string[];
  /** What a delete means for the rows that refer to the deleted one. */
  readonly effect: 'deleted' | 'changed' | 'blocks';
}

// In both queries, SET NULL on a column that takes no null blocks the delete.

const SQLITE_RULES = `
  select json_object(
    'names', json_array(child.name),
    'columns', json_group_array(list."from"),
    'targetColumns', json_group_array(
      coalesce(list."to", (select name from pragma_table_info(list."table") where pk = list.seq + 1), '')),
    'effect', case
      when list.on_delete = 'CASCADE' then 'deleted'
      when list.on_delete = 'SET DEFAULT' or (list.on_delete = 'SET NULL' and not max(info."notnull")) then 'changed'
      else 'blocks' end) as json
  from sqlite_master child join pragma_foreign_key_list(child.name) list
    join pragma_table_xinfo(child.name) info on info.name = list."from" collate nocase
  where child.type = 'table' and child.sql not like 'create virtual%' and list."table" = ? collate nocase
    and (select foreign_keys from pragma_foreign_keys)
  group by child.name, list.id`;

// A partition's key counts as its parent's. Since version 15, confdelsetcols may name the columns that SET NULL sets.
const POSTGRES_RULES = `
  select distinct json_build_object(
    'names', array_remove(array[schema_name || '.' || table_name,
      case when pg_table_is_visible(child.oid) then table_name end], null),
    'columns', names, 'targetColumns', target_names,
    'effect', case
      when confdeltype = 'c' then 'deleted'
      when confdeltype = 'd' or (confdeltype = 'n' and not refuses_null) then 'changed'
      else 'blocks' end)::text as json
  from pg_constraint fk
    join pg_class child on child.oid = coalesce(pg_partition_root(conrelid), conrelid)
    join pg_namespace on pg_namespace.oid = relnamespace,
    lateral (select '"' || replace(nspname, '"', '""') || '"' as schema_name,
      '"' || replace(relname, '"', '""') || '"' as table_name) quoted,
    lateral (
      select array_agg(own.attname order by place) as names, array_agg(target.attname order by place) as target_names,
        bool_or(own.attnotnull and coalesce(nullif(to_jsonb(fk) -> 'confdelsetcols', 'null') @> to_jsonb(own.attnum), true))
          as refuses_null
      from generate_subscripts(conkey, 1) place
        join pg_attribute own on own.attrelid = conrelid and own.attnum = conkey[place]
        join pg_attribute target on target.attrelid = confrelid and target.attnum = confkey[place]) pairs
  where contype = 'f' and confrelid = to_regclass($1)
  order by 1`;

export function tableOf({ storage }: RuntimeType): StoredTable | undefined {
  return (storage as { [STORED_TABLE]?(): StoredTable | undefined } | undefined)?.[STORED_TABLE]?.();
}

/** The foreign keys that point at a table, and that the database enforces. */
export async function deleteRulesOf(table: StoredTable): Promise<DeleteRule[]> {
  const rows = await table.query(table.isPostgres ? POSTGRES_RULES : SQLITE_RULES, [table.name]);
  const rules = rows.map((row): DeleteRule => JSON.parse((row as { json: string }).json));
  return rules.filter(({ names }) => !names.some((name) => table.junctions?.includes(name)));
}

const sameLetters = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();

export function hasRule({ isPostgres, name }: StoredTable, { names }: DeleteRule): boolean {
  return names.some((it) => (isPostgres ? it === name : sameLetters(it, name)));
}

/** The field of each column, or `undefined` if one has none. */
export function fieldsAt({ columns }: StoredTable, names: readonly string[]): string[] | undefined {
  const fields = names.flatMap(
    (name) => (columns.find((it) => it.name === name) ?? columns.find((it) => sameLetters(it.name, name)))?.field ?? [],
  );
  return fields.length === names.length ? fields : undefined;
}
