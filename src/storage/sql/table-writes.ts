// The statements that change a table. Each throws unless it changed exactly the row that it was meant for, and its
// caller's transaction then rolls back.
import { sql } from 'kysely';
import { type RelwayError, show } from '../../core/base/error.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { Key, Row } from '../layout.js';
import { changedFields } from '../write.js';
import { bind, type Column, type Sql } from './column.js';
import type { Connection } from './dialect.js';
import { refuseRoundedNumbers } from './rounded-numbers.js';
import type { Table } from './table.js';
import { holdsJson } from './text-forms.js';

async function affectedRows(db: Connection, statement: Sql): Promise<number> {
  return Number((await statement.execute(db)).numAffectedRows ?? 0);
}

const keyword = ({ traits }: Table, verb: string) => sql.raw(traits.replacesOnConflict ? `${verb} or abort` : verb);

/** Row-level security filters a row out of a write with no error, just as a trigger that skips it does. */
export function skippedError({ layout, name, traits }: Table, verb: string): RelwayError {
  if (traits.hasRowSecurity) {
    const cause = `row-level security on ${name.sql} does not let this role ${verb} the row`;
    return layout.error('STORAGE_FORBIDDEN', `${cause}. Use another role, or change the policy.`);
  }
  const cause = `a trigger or a rule on ${name.sql} skipped the ${verb}, so nothing was changed`;
  return layout.error('STORAGE_CONSTRAINT', `${cause}. Change the values, or that trigger or rule.`, {
    constraint: { kind: 'other', fields: [] },
  });
}

function refuseAlteredValues({ layout }: Table, columns: readonly Column[], row: Row): void {
  for (const { field, mapping, name, type } of columns) {
    const value = row[field.name];
    if (value == null || (mapping.keeps?.(value) ?? true)) continue;
    const cause = `the column "${name}" (${type}) cannot hold ${show(value)} as it is, so nothing was stored`;
    throw layout.error('INVALID_VALUE', `${cause}. Correct "${field.name}", or change the column's type.`, {
      invalidFields: [{ name: field.name, fault: 'would be altered by its column. Choose another' }],
    });
  }
}

function valuesClause(columns: readonly Column[], row: Row, copyOf?: (column: Column) => Sql | undefined): Sql {
  const values = columns.map((column) => copyOf?.(column) ?? bind(column.mapping, row[column.field.name]));
  return sql`(${sql.join(columns.map(({ name }) => sql.id(name)))}) values (${sql.join(values)})`;
}

/** Gives the stored row, or `undefined` if the id is taken. A field that was never set gets its column's default. */
export async function insertRow(db: Connection, table: Table, wanted: Row): Promise<Row | undefined> {
  const { ids, singleId, layout, traits } = table;
  const row: Row = Object.assign(Object.create(null), wanted);
  for (const { field, mapping } of table.columns)
    if (row[field.name] === undefined) row[field.name] = mapping.initial?.();
  const given = table.columns.filter(({ field }) => row[field.name] !== undefined);
  refuseAlteredValues(table, given, row);
  const idNames = sql.join(ids.map(({ name }) => sql.id(name)));
  const unlessTaken = traits.acceptsOnConflict ? sql`on conflict (${idNames}) do nothing` : sql``;
  const values = given.length === 0 ? sql`default values` : sql`${valuesClause(given, row)} ${unlessTaken}`;
  const insert = sql`${keyword(table, 'insert')} into ${table.target} ${values}`;

  const chosen = layout.keyIn(row);
  let key = chosen as Key;
  // A rule that redirects the insert may not support RETURNING.
  if (traits.redirectsWrites && chosen) await insert.execute(db);
  else {
    const [returned] = (await sql<Row>`${insert} returning ${table.selectKey()}`.execute(db)).rows;
    if (!returned && (!chosen || (await table.byKey(db, chosen)))) return undefined;
    if (!returned) throw skippedError(table, 'insert');
    key = table.keyFrom(returned);
  }
  const [id] = key;
  if (singleId && id == null) {
    const cause = `the column "${singleId.name}" (${singleId.type}) of ${table.name.sql} generates no id`;
    throw layout.error('STORAGE_SCHEMA', `${cause}. Pass one, or give the column a default.`);
  }
  if (singleId && chosen && !(await table.dialect.reserveId(db, table.name, singleId, id))) {
    throw layout.error('INVALID_VALUE', `the id ${id} would leave few to generate in its column. Use a lower one.`, {
      invalidFields: [{ name: singleId.field.name, fault: 'is too high. Choose a lower one' }],
    });
  }
  const inserted = await table.byKey(db, key);
  if (!inserted) throw skippedError(table, 'insert');
  return inserted;
}

/** Writes only the fields that changed, so that the others keep any precision that a field cannot read. */
export async function updateRow(db: Connection, table: Table, stored: Row, row: Row): Promise<Row> {
  const { layout, traits } = table;
  const names = changedFields(layout, stored, row);
  const columns = table.columns.filter(({ field }) => names.includes(field.name));
  refuseAlteredValues(table, columns, row);
  const changes = columns.map(({ name, mapping, field }) => sql`${sql.id(name)} = ${bind(mapping, row[field.name])}`);
  const key = layout.keyIn(stored) as Key;
  await refuseRoundedNumbers(db, table, key, columns, row);
  const update = sql`${keyword(table, 'update')} ${table.target} set ${sql.join(changes)} where ${table.isKey(key)}`;
  const count = await affectedRows(db, update);
  if (count > 1 && !traits.redirectsWrites) throw table.sharedIdError(key);
  // RETURNING would miss what some triggers do. The row is absent if this change took it out of a view.
  const updated = await table.byKey(db, key);
  const isCounted = count === 1 && !traits.redirectsWrites;
  const hasChanged = !updated || changedFields(layout, stored, updated).some((name) => names.includes(name));
  if (!isCounted && !hasChanged) throw skippedError(table, 'update');
  return updated ?? row;
}

export async function deleteRow(db: Connection, table: Table, key: Key): Promise<void> {
  const count = await affectedRows(db, sql`delete from ${table.target} where ${table.isKey(key)}`);
  if (count > 1 && !table.traits.redirectsWrites) throw table.sharedIdError(key);
  if (await table.byKey(db, key)) throw skippedError(table, 'delete');
}

export async function deleteRevisions(db: Connection, history: Table, key: Key): Promise<void> {
  await sql`delete from ${history.target} where ${history.isKey(key)}`.execute(db);
}

/**
 * Keeps a row as a past revision, before it is updated. Any revision that is not older belongs to a row with this id that
 * others deleted, and is removed.
 */
export async function appendRevision(db: Connection, current: Table, history: Table, row: Row): Promise<void> {
  const { layout, target, columns, traits } = history;
  const revision = history.column(layout.revision as StoredField);
  const isLeftOver = sql`${revision.mapping.comparable} >= ${sql.lit(Number(row[revision.field.name]))}`;
  await sql`delete from ${target} where ${history.isKey(layout.keyIn(row) as Key)} and ${isLeftOver}`.execute(db);
  // JSON is copied inside the database, as reading it may have rounded its numbers.
  const copyOf = ({ field, type }: Column) => {
    const source = current.column(field);
    if (!holdsJson(field) || row[field.name] == null || source.type !== type) return undefined;
    return sql`(select ${source.ref} from ${current.target} where ${current.isKey(layout.keyIn(row) as Key)})`;
  };
  const count = await affectedRows(db, sql`insert into ${target} ${valuesClause(columns, row, copyOf)}`);
  if (count === 0 && !traits.redirectsWrites) throw skippedError(history, 'insert');
}
