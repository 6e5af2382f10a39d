import { sql } from 'kysely';
import type { StoredField } from '../../entity/stored-field.js';
import type { Layout, Row } from '../layout.js';
import type { Condition, Selection } from '../query.js';
import { decode } from './decode.js';
import type { Column, Connection, Dialect, Sql, TableName } from './dialect.js';

/** A long list is halved, as SQLite counts each term of a chain towards its limit of 1,000 levels. */
function joined(parts: readonly Sql[], word: 'and' | 'or'): Sql {
  if (parts.length === 0) return sql.raw(word === 'and' ? '1 = 1' : '1 = 0');
  const half = parts.length >> 1;
  const terms = parts.length > 32 ? [joined(parts.slice(0, half), word), joined(parts.slice(half), word)] : parts;
  return sql`(${sql.join(terms, sql.raw(` ${word} `))})`;
}

/** The statements on one table, which holds current rows or past revisions. */
export class Table {
  private readonly target: Sql;
  private readonly selected: Sql;
  private readonly id: Column;

  constructor(
    private readonly layout: Layout,
    private readonly dialect: Dialect,
    private readonly name: TableName,
    private readonly columns: ReadonlyMap<string, Column>,
  ) {
    this.target = sql.raw(name.sql);
    // Numbered aliases, as a field's name may be too long for one, or be "__proto__" to a driver.
    this.selected = sql.join([...columns.values()].map((it, at) => sql`${dialect.select(it)} as ${sql.id(`_${at}`)}`));
    this.id = this.column(layout.id);
  }

  byIds(db: Connection, ids: readonly unknown[]): Promise<Row[]> {
    return this.rows(db, sql`select ${this.selected} from ${this.target} where ${this.dialect.isAmong(this.id, ids)}`);
  }

  async byId(db: Connection, id: unknown, lock = false): Promise<Row | undefined> {
    const query = sql`select ${this.selected} from ${this.target} where ${this.isId(id)}`;
    return (await this.rows(db, lock ? sql`${query}${this.dialect.lock}` : query))[0];
  }

  select(db: Connection, selection: Selection): Promise<Row[]> {
    const { alternatives, order, after, limit } = selection;
    const all = (conditions: readonly Condition[]) =>
      joined(
        conditions.map((it) => this.meets(it)),
        'and',
      );
    const where = [joined(alternatives.map(all), 'or'), ...(after ? [this.isAfter(selection, after, 0)] : [])];
    const keys = order.map(({ field, descending }) => {
      const column = this.column(field);
      const nulls = column.notNull ? '' : descending ? ' nulls last' : ' nulls first';
      return sql`${this.dialect.comparable(column)} ${sql.raw((descending ? 'desc' : 'asc') + nulls)}`;
    });
    const tail = limit === undefined ? sql`` : sql` limit ${sql.lit(limit)}`;
    return this.rows(
      db,
      sql`select ${this.selected} from ${this.target} where ${joined(where, 'and')} order by ${sql.join(keys)}${tail}`,
    );
  }

  /** Gives the stored row, or `undefined` if the id is taken. A field that was never set gets its column's default. */
  async insert(db: Connection, row: Row): Promise<Row | undefined> {
    const { id, dialect } = this;
    const unlessTaken = sql`on conflict (${sql.id(id.name)}) do nothing`;
    const given = [...this.columns.values()].filter(({ field }) => row[field.name] !== undefined);
    const values = given.length === 0 ? sql`default values` : sql`${this.values(given, row)} ${unlessTaken}`;
    const key = sql`${dialect.select(id)} as id`;
    const { rows } = await sql<Row>`insert into ${this.target} ${values} returning ${key}`.execute(db);
    const stored = decode(id.field, rows[0]?.id);
    if (stored === null) return undefined;
    if (id.field.kind === 'integer' && given.includes(id) && !(await dialect.reserveId(db, this.name, id, stored))) {
      throw this.layout.error(
        'INVALID_VALUE',
        `the id ${stored} would leave few to generate in its column. Use a lower one.`,
      );
    }
    return this.byId(db, stored);
  }

  /** Keeps a past revision. Any that is not older belongs to a row with this id that others deleted. */
  async append(db: Connection, row: Row): Promise<void> {
    const revision = this.column(this.layout.revision as StoredField);
    const isLeftOver = sql`cast(${revision.ref} as bigint) >= ${sql.lit(Number(row[revision.field.name]))}`;
    await sql`delete from ${this.target} where ${this.isId(row[this.id.field.name])} and ${isLeftOver}`.execute(db);
    await sql`insert into ${this.target} ${this.values([...this.columns.values()], row)}`.execute(db);
  }

  /** Writes only the fields named, so that precision that we cannot read stays in the others. */
  async update(db: Connection, row: Row, names: readonly string[]): Promise<Row> {
    const changes = names.map((name) => {
      const column = this.columns.get(name) as Column;
      return sql`${sql.id(column.name)} = ${this.dialect.bind(column, row[name] ?? null)}`;
    });
    const id = row[this.id.field.name];
    await sql`update ${this.target} set ${sql.join(changes)} where ${this.isId(id)}`.execute(db);
    // Not RETURNING, which misses what some triggers do.
    return (await this.byId(db, id)) ?? row;
  }

  async delete(db: Connection, id: unknown): Promise<void> {
    await sql`delete from ${this.target} where ${this.isId(id)}`.execute(db);
  }

  private column({ name }: StoredField): Column {
    return this.columns.get(name) as Column;
  }

  private isId(id: unknown): Sql {
    return this.dialect.equals(this.id, id);
  }

  private values(columns: readonly Column[], row: Row): Sql {
    const values = columns.map((column) => this.dialect.bind(column, row[column.field.name] ?? null));
    return sql`(${sql.join(columns.map(({ name }) => sql.id(name)))}) values (${sql.join(values)})`;
  }

  private meets({ field, value }: Condition): Sql {
    const column = this.column(field);
    if (value === null) return sql`${column.ref} is null`;
    return field.many ? this.dialect.contains(column, value) : this.dialect.equals(column, value);
  }

  /** The keyset condition from the sort key `at` on. It starts with a plain range, which an index can seek to. */
  private isAfter(selection: Selection, after: readonly unknown[], at: number): Sql {
    const { field, descending } = selection.order[at] as Selection['order'][number];
    const column = this.column(field);
    const key = this.dialect.comparable(column);
    const rest = at + 1 < after.length ? this.isAfter(selection, after, at + 1) : undefined;
    if (after[at] === null) {
      const tied = rest ? [sql`(${key} is null and ${rest})`] : [];
      return joined(descending ? tied : [sql`${key} is not null`, ...tied], 'or');
    }
    const [past, value] = [sql.raw(descending ? '<' : '>'), this.dialect.operand(column, after[at])];
    const range = rest
      ? sql`(${key} ${past}= ${value} and (${key} ${past} ${value} or ${rest}))`
      : sql`${key} ${past} ${value}`;
    return descending && !column.notNull ? sql`(${range} or ${key} is null)` : range;
  }

  private async rows(db: Connection, query: Sql): Promise<Row[]> {
    const { fields, revision } = this.layout;
    const aliases = fields.map((_, at) => `_${at}`);
    return (await query.execute(db)).rows.map((raw) => {
      const row: Row = Object.create(null);
      for (const [at, field] of fields.entries()) row[field.name] = decode(field, (raw as Row)[aliases[at] as string]);
      // A row from before the type kept revisions is its first.
      if (revision) row[revision.name] ??= 1;
      return row;
    });
  }
}
