import { type Kysely, sql } from 'kysely';
import { type RelwayError, show } from '../../core/base/error.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { alternativesTree, comparisonTree, leavesOf, selectionTree } from '../condition-tree.js';
import type { Key, Layout, Row } from '../layout.js';
import type { Selection } from '../query.js';
import { Clauses, joined } from './clauses.js';
import { type Column, matches, type Sql } from './column.js';
import { asText, BYTES, decode } from './decode.js';
import type { Connection, Dialect, TableName, TableTraits } from './dialect.js';
import { errorCodeOf, misfitError } from './failure.js';
import { recoverably } from './transaction.js';

/** Each key that is spelled out takes a few bound parameters, and SQLite allows 32,766. */
const KEYS_PER_QUERY = 1000;

/** One table or view, of current rows or of past revisions, and the queries that read it. */
export class Table {
  readonly target: Sql;
  /** The column of each part of the id. */
  readonly ids: readonly Column[];
  /** The id's column, unless it has several. */
  readonly singleId: Column | undefined;
  private readonly selectAll: Sql;

  constructor(
    db: Connection,
    readonly layout: Layout,
    readonly dialect: Dialect,
    readonly name: TableName,
    /** In the order of the layout's fields. */
    readonly columns: readonly Column[],
    readonly traits: TableTraits,
  ) {
    this.target = sql.raw(name.sql);
    this.ids = layout.idFields.map((field) => this.column(field));
    this.singleId = this.ids.length === 1 ? this.ids[0] : undefined;
    // Numbered aliases, as a field's name may be too long for one, or be "__proto__" to a driver.
    const selected = columns.map(({ mapping }, at) => sql`${mapping.read} as ${sql.id(`_${at}`)}`);
    this.selectAll = sql.raw(sql`select ${sql.join(selected)} from ${this.target}`.compile(db).sql);
  }

  column(field: StoredField): Column {
    return this.columns.find((column) => column.field === field) as Column;
  }

  isKey(key: Key): Sql {
    return joined(
      this.ids.map(({ ref, mapping }, at) => matches(ref, mapping, key[at])),
      'and',
    );
  }

  /** A select list of the id's columns, for `keyFrom`. */
  selectKey(): Sql {
    return sql.join(this.ids.map(({ mapping }, at) => sql`${mapping.read} as ${sql.id(`_${at}`)}`));
  }

  keyFrom(selected: Row): Key {
    return this.ids.map((column, at) => decode(column, selected[`_${at}`]));
  }

  /** Without a constraint to rely on, the rows themselves must show that each id is unique. */
  async refuseSharedIds(db: Connection): Promise<void> {
    const refs = this.ids.map(({ ref }) => ref);
    const hasId = joined(
      refs.map((ref) => sql`${ref} is not null`),
      'and',
    );
    const { rows } = await sql<Row>`select ${this.selectKey()} from ${this.target}
      where ${hasId} group by ${sql.join(refs)} having count(*) > 1 limit 1`.execute(db);
    if (rows[0]) throw this.sharedIdError(this.keyFrom(rows[0]));
  }

  sharedIdError(key: Key): RelwayError {
    const names = this.ids.map(({ name }) => `"${name}"`).join(', ');
    const subject = this.singleId ? `the column ${names}` : `the key (${names})`;
    const cause = `${subject} of ${this.name.sql} is not unique: several rows have the id ${this.layout.showKey(key)}`;
    const fix = "Name the table's primary key in keys.id, as a list if it has several columns, or add a unique index.";
    return this.layout.error('STORAGE_SCHEMA', `${cause}. ${fix}`);
  }

  /** Leaves out the keys with a part that is invalid for its column's type. */
  async validKeys(db: Kysely<unknown>, keys: readonly Key[]): Promise<readonly Key[]> {
    let valid = keys;
    for (const [at, { field, mapping }] of this.ids.entries()) {
      if (!mapping.parsesInput) continue;
      const values = new Set(
        await this.validValues(
          db,
          field,
          valid.map((key) => key[at]),
        ),
      );
      valid = valid.filter((key) => values.has(key[at]));
    }
    return valid;
  }

  /** Leaves out the values that are invalid for the column's type, such as "favicon.ico" for a date or an enum. */
  async validValues(db: Kysely<unknown>, field: StoredField, values: readonly unknown[]): Promise<unknown[]> {
    const column = this.column(field);
    const { ref, mapping } = column;
    if (!mapping.parsesInput || values.length === 0) return [...values];
    try {
      const tests = values.map((value) => matches(ref, mapping, value));
      const where =
        field.many || column.type.endsWith('[]') ? joined(tests, 'or') : this.dialect.isAmong(column, values);
      const probe = sql`select 1 from ${this.target} where ${where} limit 0`;
      await recoverably(db, (connection) => probe.execute(connection));
      return [...values];
    } catch (error) {
      if (errorCodeOf(error) !== 'INVALID_VALUE') throw error;
      if (values.length === 1) return [];
      const half = values.length >> 1;
      const first = await this.validValues(db, field, values.slice(0, half));
      return first.concat(await this.validValues(db, field, values.slice(half)));
    }
  }

  async byKeys(db: Connection, keys: readonly Key[]): Promise<Row[]> {
    const { singleId } = this;
    // Only values that are compared just as they are stored can be sent as one array.
    if (singleId && !singleId.type.endsWith('[]') && (singleId.mapping.spellings || !singleId.mapping.operand))
      return this.rows(
        db,
        sql`${this.selectAll} where ${this.dialect.isAmong(
          singleId,
          keys.map(([id]) => id),
        )}`,
      );
    const rows: Row[] = [];
    for (let at = 0; at < keys.length; at += KEYS_PER_QUERY) {
      const tests = keys.slice(at, at + KEYS_PER_QUERY).map((key) => this.isKey(key));
      rows.push(...(await this.rows(db, sql`${this.selectAll} where ${joined(tests, 'or')}`)));
    }
    return rows;
  }

  async byKey(db: Connection, key: Key, lock = false): Promise<Row | undefined> {
    const rows = await this.rows(
      db,
      sql`${this.selectAll} where ${this.isKey(key)}${lock ? this.dialect.lock : sql``}`,
    );
    if (rows.length > 1) throw this.sharedIdError(key);
    return rows[0];
  }

  async select(db: Kysely<unknown>, selection: Selection): Promise<Row[]> {
    const { order, limit } = selection;
    const clauses = await this.clausesFor(db, selection);
    const page = clauses.where(selectionTree(selection, (field) => clauses.isNullable(field)));
    const tail = limit === undefined ? sql`` : sql` limit ${sql.lit(limit)}`;
    // The id only breaks ties, which matters once the list is cut into pages.
    const sortedBy = order
      .map(({ field }) => this.column(field))
      .filter((it) => limit !== undefined || !this.ids.includes(it));
    const rows = await this.rows(
      db,
      sql`${this.selectAll} where ${page} order by ${clauses.orderBy(order)}${tail}`,
      sortedBy,
    );
    for (const column of sortedBy) await this.refuseMalformedText(db, column, rows);
    return rows;
  }

  /** Asks the database which of the values sought are valid, and by which expression each field can be sorted. */
  private async clausesFor(db: Kysely<unknown>, { alternatives, where, order }: Selection): Promise<Clauses> {
    const clauses = new Clauses(this.dialect, (field) => this.column(field));
    const equalities = alternativesTree(alternatives);
    const leaves = [equalities, ...where.flat().map(comparisonTree)].flatMap(leavesOf);
    const sought = leaves.filter((it) => it.kind === 'anyOf');
    for (const field of new Set(sought.map((it) => it.field))) {
      const values = new Set(sought.flatMap((it) => (it.field === field ? it.values : [])));
      values.delete(null);
      clauses.validValues.set(field, new Set(await this.validValues(db, field, [...values])));
    }
    const filter = clauses.where(equalities);
    for (const field of new Set([...leaves.filter((it) => it.kind === 'range'), ...order].map((it) => it.field)))
      clauses.sortKeys.set(field, await this.orderKey(db, this.column(field), filter));
    return clauses;
  }

  /** The column itself, so that its index is used, unless the list has a row that would then be misplaced. */
  private async orderKey(db: Connection, { mapping }: Column, filter: Sql): Promise<Sql> {
    const { irregular, comparable } = mapping;
    const probe = irregular && sql`select 1 from ${this.target} where ${irregular.where} and ${filter} limit 1`;
    return probe && (await probe.execute(db)).rows.length > 0 ? irregular.sortKey : comparable;
  }

  /** Bytes that are not UTF-8 read as U+FFFD. No row equals the text that was read, so no page can start after it. */
  private async refuseMalformedText(db: Connection, column: Column, rows: readonly Row[]): Promise<void> {
    const values = rows.map((row) => row[column.field.name]);
    for (const text of new Set(values.filter((it) => typeof it === 'string' && it.includes('\ufffd')))) {
      const probe = sql`select 1 from ${this.target} where ${matches(column.ref, column.mapping, text)} limit 1`;
      if ((await probe.execute(db)).rows.length === 0) throw misfitError(this.layout, this.name, column, show(text));
    }
  }

  private async rows(db: Connection, query: Sql, sortedBy: readonly Column[] = []): Promise<Row[]> {
    const { layout } = this;
    const aliases = this.columns.map((_, at) => `_${at}`);
    return (await query.execute(db)).rows.map((selected) => {
      const row: Row = Object.create(null);
      for (const [at, column] of this.columns.entries()) {
        const raw = (selected as Row)[aliases[at] as string];
        const value = decode(column, raw);
        if (value === undefined || (sortedBy.includes(column) && !this.canStartPage(column, raw, value))) {
          const text = asText(raw);
          throw misfitError(layout, this.name, column, text === BYTES ? 'bytes' : show(text));
        }
        row[column.field.name] = value;
      }
      // A row from before the type kept revisions is its first.
      if (layout.revision) row[layout.revision.name] ??= 1;
      return row;
    });
  }

  /** The next page starts after this value. If that cannot be said in SQL, rows would be skipped or repeated. */
  private canStartPage({ field, mapping }: Column, raw: unknown, value: unknown): boolean {
    return mapping.sortsAsRead?.(raw) !== false && this.layout.sortValue(field, value) !== undefined;
  }
}
