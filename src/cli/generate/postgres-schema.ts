// The tables that PostgreSQL's search path shows, with their columns and keys.
import { sql } from 'kysely';
import type { KindName } from '../../core/field/kind.js';
import type { ColumnInfo } from '../../storage/sql/column.js';
import type { Connection } from '../../storage/sql/dialect.js';
import { rowsOf } from '../../storage/sql/postgres/catalog.js';
import { postgres } from '../../storage/sql/postgres/dialect.js';
import { familyOf } from '../../storage/sql/postgres/mappings.js';
import { filledByTriggers, holdsEmpty, holdsNestedArray, rowTriggers } from './postgres-contents.js';
import {
  type Cascade,
  decimalShape,
  type FieldShape,
  type ForeignKey,
  mapColumn,
  type Note,
  type Schema,
  type SourceColumn,
  type SourceTable,
  tableName,
  VIEW_REASON,
} from './schema.js';
import { postgresAssignments, triggerEffects } from './triggers.js';

/** The field that is usual for a family of column types. Any other is read as its text. */
const USUAL_TYPES: Partial<Record<ReturnType<typeof familyOf>, KindName>> = {
  integer: 'integer',
  float: 'number',
  numeric: 'decimal',
  money: 'decimal',
  boolean: 'boolean',
  bit: 'boolean',
  timestamp: 'datetime',
  date: 'date',
  json: 'json',
  bytes: 'binary',
};

interface Relation {
  readonly oid: string;
  readonly name: string;
  readonly schema: string;
  readonly isVisible: boolean;
  readonly isView: boolean;
  readonly isPartition: boolean;
  readonly isReadable: boolean;
}

function usualShape({ type }: ColumnInfo, options: string[] | null): FieldShape {
  const many = type.endsWith('[]') ? { many: true as const } : {};
  if (options) return { type: 'string', options, ...many };
  const kind = USUAL_TYPES[familyOf(type.replace(/\[\]$/, ''))] ?? 'string';
  return { ...(kind === 'decimal' ? decimalShape(type) : { type: kind, isUuid: familyOf(type) === 'uuid' }), ...many };
}

/** A list has one dimension, so an array of more is JSON, or its text where a JSON field would not keep the items. */
function nestedShape({ type }: ColumnInfo): FieldShape | undefined {
  const family = familyOf(type.replace(/\[\]$/, ''));
  if (family === 'json') return undefined;
  return { type: family === 'numeric' || family === 'bytes' ? 'string' : 'json' };
}

/** The names of the columns that have these numbers, in their order. */
const namesOf = (table: string, numbers: string) =>
  sql.raw(`array(select attname from unnest(${numbers}) with ordinality part (number, place)
    join pg_attribute on attrelid = ${table} and attnum = number order by place)`);

async function readColumns(db: Connection, { oid, name }: Relation, hasKey: boolean): Promise<SourceColumn[]> {
  const table = tableName(db, name);
  const infos = await postgres.describe(db, table);
  const extras = await rowsOf<{ name: string; isGenerated: boolean; dimensions: number; options: string[] | null }>(
    db,
    sql`select attname as name, attgenerated <> '' as "isGenerated", greatest(attndims, typndims) as dimensions,
        (select array_agg(enumlabel order by enumsortorder) from pg_enum
          where enumtypid in (atttypid, typelem, typbasetype)) as options
      from pg_attribute join pg_type on pg_type.oid = atttypid
      where attrelid = ${oid} and attnum > 0 and not attisdropped order by attnum`,
  );
  const columns: SourceColumn[] = [];
  const triggers = await rowTriggers(db, oid);
  const filled = filledByTriggers(triggers);
  const assignments = triggers.flatMap(({ definition, source }) => postgresAssignments(definition, source));
  for (const { name, isGenerated, dimensions, options } of extras) {
    const info = infos.find((it) => it.name === name) as ColumnInfo;
    // A table with no key gets no class, so its rows are not read.
    const isNested =
      dimensions > 1 || (hasKey && info.type.endsWith('[]') && (await holdsNestedArray(db, table, info)));
    const shape = isNested ? nestedShape(info) : usualShape(info, options);
    const isFilled = filled.includes(name);
    const isIdentity = info.isIdentity || /^nextval\(/.test(info.default ?? '');
    const fits = shape && (await mapColumn(db, postgres, table, info, shape));
    columns.push({
      ...info,
      type: isNested ? `${info.type}[]` : info.type,
      isIdentity,
      // A search vector is derived from the row's text, so no one edits it.
      isGenerated: isGenerated || (isFilled && info.type === 'tsvector'),
      isFilled,
      isOverwritten: triggerEffects(assignments, name).isOverwritten,
      holdsEmpty: hasKey && (await holdsEmpty(db, table, info)),
      shape: fits && shape,
    });
  }
  return columns;
}

async function readTable(db: Connection, relation: Relation): Promise<SourceTable> {
  const keys = await rowsOf<{ isPrimary: boolean; columns: string[] }>(
    db,
    sql`select indisprimary as "isPrimary", ${namesOf('indrelid', 'indkey[0:indnkeyatts - 1]')} as columns
      from pg_index where indrelid = ${relation.oid} and indisunique and indisvalid and indpred is null and indexprs is null
      order by 2`,
  );
  // A key to a partitioned table has a copy for each partition, whose parent it is.
  const foreignKeys = await rowsOf<ForeignKey>(
    db,
    sql`select ${namesOf('conrelid', 'conkey')} as columns, ${namesOf('confrelid', 'confkey')} as "targetColumns",
        case when pg_table_is_visible(confrelid) then relname::text else confrelid::regclass::text end as "table"
      from pg_constraint join pg_class on pg_class.oid = confrelid
      where conrelid = ${relation.oid} and contype = 'f' and conparentid = 0 order by conkey, conname`,
  );
  return {
    name: relation.name,
    columns: await readColumns(db, relation, keys.length > 0),
    primaryKey: keys.find(({ isPrimary }) => isPrimary)?.columns ?? [],
    uniqueKeys: keys.map(({ columns }) => columns),
    foreignKeys,
  };
}

/** Also those of tables that get no class, as a delete reaches them all the same. */
const readCascades = (db: Connection) =>
  rowsOf<Cascade>(
    db,
    sql`select parent.relname as parent, ${namesOf('conrelid', 'conkey')} as columns,
        case when pg_table_is_visible(conrelid) then child.relname::text else conrelid::regclass::text end as child,
        case confdeltype when 'c' then 'cascade' when 'n' then 'set null' else 'set default' end as action
      from pg_constraint join pg_class parent on parent.oid = confrelid join pg_class child on child.oid = conrelid
      where contype = 'f' and confdeltype in ('c', 'n', 'd') and conparentid = 0 and pg_table_is_visible(confrelid)
      order by 1, 3, conkey`,
  );

function reasonToSkip({ isVisible, isView, isPartition, isReadable }: Relation): string | undefined {
  if (!isVisible) return 'The search path does not lead to it. Add ?options=-csearch_path=SCHEMA to the URL.';
  if (isView) return VIEW_REASON;
  if (isPartition) return 'It is a partition, whose rows its parent table has.';
  return isReadable ? undefined : 'This role may not read it. Grant it select.';
}

export async function readPostgres(db: Connection): Promise<Schema> {
  const relations = await rowsOf<Relation>(
    db,
    sql`select pg_class.oid, relname as name, nspname as schema, pg_table_is_visible(pg_class.oid) as "isVisible",
        relkind in ('v', 'm') as "isView", relispartition as "isPartition",
        has_table_privilege(pg_class.oid, 'select') as "isReadable"
      from pg_class join pg_namespace on pg_namespace.oid = relnamespace
      where relkind in ('r', 'p', 'f', 'v', 'm') and nspname !~ '^pg_' and nspname <> 'information_schema'
      order by relname, nspname`,
  );
  const [tables, leftOut]: [SourceTable[], Note[]] = [[], []];
  for (const relation of relations) {
    const reason = reasonToSkip(relation);
    if (reason) leftOut.push([relation.isVisible ? relation.name : `${relation.schema}.${relation.name}`, reason]);
    else tables.push(await readTable(db, relation));
  }
  return { tables, leftOut, cascades: await readCascades(db) };
}
