import { CompiledQuery, type Kysely, sql } from 'kysely';
import { RelwayError, show } from '../../core/base/error.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import type { EntityTypeDefinition } from '../../core/entity/definition.js';
import type { EntityId } from '../../core/entity/id-kind.js';
import type { EntityStorage, ListQuery, RevisionQuery, WriteOptions } from '../../core/entity/storage.js';
import { OPERATORS } from '../../core/field/kind.js';
import { BUILT_IN_CLASS } from '../../core/plugin/instantiate.js';
import { STORED_TABLE, type StoredTable } from '../delete-rules.js';
import { type Key, Layout, type Row } from '../layout.js';
import { readListQuery, readRevisionQuery, type Selection } from '../query.js';
import { select } from '../select.js';
import { changedFields, checkExpected, finishSave, firstRow, nextRow, rowToSave } from '../write.js';
import { generatesId } from './column.js';
import { brokenConstraint, invalidFields } from './constraint.js';
import type { Connection, Dialect } from './dialect.js';
import { errorCodeOf, translate } from './failure.js';
import { postgres } from './postgres/dialect.js';
import { openTable, type TableSpec, tableSpecs } from './schema.js';
import { sqlite } from './sqlite/dialect.js';
import type { Table } from './table.js';
import { appendRevision, deleteRevisions, deleteRow, insertRow, skippedError, updateRow } from './table-writes.js';
import { atomically } from './transaction.js';

/** Options of `sqlStorage`. */
export interface SqlStorageOptions {
  /** Creates missing tables and columns on first use. It never drops or changes one. */
  readonly createSchema?: boolean;
  /** The table of the type. By default it is named by the type's id. A list is a schema, if any, and a name that may hold dots. */
  readonly table?: string | readonly [name: string] | readonly [schema: string, name: string];
  /** Column names by property, where they differ. */
  readonly columns?: Readonly<Record<string, string>>;
}

/** Only some of Kysely's members, as the compiler takes a CommonJS app's Kysely class for a different one from ours. */
interface KyselyInstance {
  withoutPlugins(): unknown;
  transaction(): unknown;
  readonly schema: unknown;
}

/** An object of its parts, if it is composite. */
type Id = EntityId | object;

type Tables = readonly [current: Table, past?: Table];

/** A generated id can meet one that another writer chose a moment before. */
const INSERT_ATTEMPTS = 10;

/** Reads a row for a write. Row-level security hides from a locking read the rows that the role may not update. */
async function lockRow(db: Connection, table: Table, key: Key, verb: 'update' | 'delete'): Promise<Row | undefined> {
  const locked = await table.byKey(db, key, true);
  const visible = locked || !table.traits.hasRowSecurity ? locked : await table.byKey(db, key);
  if (visible === locked) return locked;
  // Another writer may have inserted the row between the two reads.
  const inserted = await table.byKey(db, key, true);
  if (!inserted && verb === 'update') throw skippedError(table, verb);
  // Deleting has a policy of its own.
  return inserted ?? visible;
}

/** An update writes only these values, so no other can be at fault. */
function changesIn(layout: Layout, before: object, row: Row): Row {
  const changes: Row = Object.create(null);
  for (const name of changedFields(layout, layout.rawRow(before), row)) changes[name] = row[name];
  return changes;
}

class SqlStorage implements Required<EntityStorage<object, Id>> {
  /** A subclass that overrides `list` may drop `where`, so it has none until it sets this itself. */
  readonly operators = this.list === SqlStorage.prototype.list ? OPERATORS : [];
  readonly #db: Kysely<unknown>;
  readonly #dialect: Dialect;
  readonly #layout: Layout;
  readonly #spec: TableSpec;
  readonly #open: () => Promise<Tables>;
  #tables: Promise<Tables> | undefined;

  constructor(db: Kysely<unknown>, dialect: Dialect, layout: Layout, options: SqlStorageOptions) {
    const { table = layout.typeId.replaceAll('.', '_'), columns, createSchema = false } = options;
    const wanted = tableSpecs(db, layout, { table, columns, limitsLength: createSchema || dialect === postgres });
    this.#db = db.withoutPlugins();
    this.#dialect = dialect;
    this.#layout = layout;
    this.#spec = wanted[0] as TableSpec;
    this.#open = async () => {
      const tables: Table[] = [];
      for (const spec of wanted) tables.push(await openTable(this.#db, layout, dialect, spec, createSchema));
      return tables as unknown as Tables;
    };
  }

  async load(id: Id): Promise<object | undefined> {
    const [key] = await this.#validKeys([id]);
    const row = key && (await this.#run(([current]) => current.byKey(this.#db, key)));
    return row && this.#layout.toEntity(row);
  }

  async loadMany(ids: readonly Id[]): Promise<object[]> {
    const keys = await this.#validKeys(ids);
    const rows = keys.length === 0 ? [] : await this.#run(([current]) => current.byKeys(this.#db, keys));
    const layout = this.#layout;
    const byKey = new Map(rows.map((row) => [layout.keyText(layout.keyIn(row) ?? []), row]));
    return this.#entities(keys.flatMap<Row>((key) => byKey.get(layout.keyText(key)) ?? []));
  }

  async list(query: ListQuery = {}): Promise<object[]> {
    const selection = readListQuery(this.#layout, query);
    return this.#entities(await this.#run(([current]) => current.select(this.#db, selection)));
  }

  async save(entity: object, options: WriteOptions<object> = {}): Promise<object> {
    const layout = this.#layout;
    const row = rowToSave(layout, entity, options);
    const key = layout.keyIn(row);
    const saved = await this.#write(
      async (db, [current, past]) => {
        for (let attempt = 0; attempt < INSERT_ATTEMPTS; attempt++) {
          const stored = key && (await lockRow(db, current, key, 'update'));
          checkExpected(layout, key, stored, options.expected);
          if (stored) {
            const next = nextRow(layout, stored, row);
            if (!next) return stored;
            if (past) await appendRevision(db, current, past, stored);
            return updateRow(db, current, stored, next);
          }
          const generates = current.singleId && generatesId(current.singleId);
          const inserted = await insertRow(db, current, firstRow(layout, row, generates));
          if (!inserted) continue;
          // A row that others deleted has left its revisions behind, and its id may be in use again.
          if (past) await deleteRevisions(db, past, layout.keyIn(inserted) as Key);
          return inserted;
        }
        throw layout.error(
          'STORAGE_SCHEMA',
          'its table took no new row. Repair its sequence, or the trigger that skips the insert.',
        );
      },
      row,
      options.expected,
    );
    return finishSave(layout, entity, saved);
  }

  async delete(id: Id, options: WriteOptions<object> = {}): Promise<boolean> {
    const [key] = await this.#validKeys([id]);
    return this.#write(async (db, [current, past]) => {
      const stored = key && (await lockRow(db, current, key, 'delete'));
      checkExpected(this.#layout, key ?? [id], stored, options.expected);
      if (!key || !stored) return false;
      if (past) await deleteRevisions(db, past, key);
      await deleteRow(db, current, key);
      return true;
    });
  }

  async loadRevision(id: Id, revision: EntityId): Promise<object | undefined> {
    const { revision: field } = this.#layout;
    const value = field && this.#layout.searchValue(field, revision);
    if (!field || value == null) return undefined;
    const all = readRevisionQuery(this.#layout, id, {});
    const alternatives = all.alternatives.map((conditions) => [...conditions, { field, value }]);
    return (await this.#history(id, { ...all, alternatives }))[0];
  }

  async listRevisions(id: Id, query: RevisionQuery = {}): Promise<object[]> {
    return this.#history(id, readRevisionQuery(this.#layout, id, query));
  }

  [STORED_TABLE](): StoredTable {
    const { name, columns } = this.#spec;
    const isPostgres = this.#dialect === postgres;
    return {
      isPostgres,
      name: isPostgres ? name.sql : name.bare,
      columns: columns.map(({ field, name }) => ({ field: field.name, name })),
      query: async (text, parameters) => (await this.#db.executeQuery(CompiledQuery.raw(text, parameters))).rows,
    };
  }

  /** The current row is read first, so a save between the two reads can repeat a revision but never hide one. */
  #history(id: Id, selection: Selection): Promise<object[]> {
    return this.#run(async ([current, past]) => {
      const [key] = await this.#validKeys([id]);
      const now = key && (await current.byKey(this.#db, key));
      if (!now) return [];
      const name = this.#layout.revision?.name as string;
      const isOlder = (row: Row) => (row[name] as number) < (now[name] as number);
      const older = (await past?.select(this.#db, selection))?.filter(isOlder) ?? [];
      return this.#entities(select([now, ...older], selection));
    });
  }

  /** The distinct ids that a row could have, in the form in which they are stored. */
  async #validKeys(ids: readonly Id[]): Promise<readonly Key[]> {
    const keys = this.#layout.keysOf(ids);
    return keys.length === 0 ? [] : this.#run(([current]) => current.validKeys(this.#db, keys));
  }

  #entities(rows: readonly Row[]): object[] {
    return rows.map((row) => this.#layout.toEntity(row));
  }

  /** `row` holds the values to save, and is absent for a delete. */
  #write<T>(work: (db: Connection, tables: Tables) => Promise<T>, row?: Row, expected?: object | null): Promise<T> {
    return this.#run(async (tables) => {
      try {
        return await atomically(this.#dialect, this.#db, (db) => work(db, tables));
      } catch (error) {
        if (row && errorCodeOf(error) === 'INVALID_VALUE') {
          const written = expected ? changesIn(this.#layout, expected, row) : row;
          throw translate(this.#layout, error, undefined, await invalidFields(this.#db, tables[0], error, written));
        }
        if (errorCodeOf(error) !== 'STORAGE_CONSTRAINT') throw error;
        throw translate(this.#layout, error, await brokenConstraint(this.#db, tables[0], error, row));
      }
    });
  }

  async #run<T>(work: (tables: Tables) => Promise<T>): Promise<T> {
    // A failure is not kept: the database may be back, or migrated, by the next call.
    this.#tables ??= this.#open().catch((error) => {
      this.#tables = undefined;
      throw error;
    });
    try {
      return await work(await this.#tables);
    } catch (error) {
      throw translate(this.#layout, error);
    }
  }
}

function dialectOf(db: Kysely<unknown>): Dialect {
  const probe = typeof db?.withoutPlugins === 'function' && sql`${sql.id('a')} ${1}`.compile(db.withoutPlugins()).sql;
  if (probe === '"a" $1') return postgres;
  if (probe === '"a" ?') return sqlite;
  const given = probe ? 'one of another dialect' : show(db);
  throw new RelwayError(
    'INVALID_OPTION',
    `sqlStorage needs a Kysely instance on SQLite or PostgreSQL, not ${given}. The handler is what sqlStorage(db) returns.`,
  );
}

/** A `storage` handler class that keeps each entity type in a table, on SQLite or PostgreSQL. */
export function sqlStorage(
  db: KyselyInstance,
  options: SqlStorageOptions = {},
): new (
  definition: EntityTypeDefinition,
  registry: object,
) => Required<EntityStorage<object, Id>> {
  const connection = db as Kysely<unknown>;
  const dialect = dialectOf(connection);
  refuseUnknownOptions('sqlStorage', options, ['createSchema', 'table', 'columns']);
  return class extends SqlStorage {
    static readonly [BUILT_IN_CLASS] = true;

    constructor(definition: EntityTypeDefinition, registry: object) {
      super(connection, dialect, new Layout(definition, registry), options);
    }
  };
}
