import type { DataSource, EntityManager } from 'typeorm';
import type { MemberLister } from '../../core/access/members.js';
import { RelwayError, show } from '../../core/base/error.js';
import type { FieldDescriber } from '../../core/entity/declared-fields.js';
import type { EntityTypeDefinition } from '../../core/entity/definition.js';
import type { EntityId } from '../../core/entity/id-kind.js';
import type { EntityStorage, ListQuery, WriteOptions } from '../../core/entity/storage.js';
import { OPERATORS } from '../../core/field/kind.js';
import { BUILT_IN_CLASS } from '../../core/plugin/instantiate.js';
import { coreOf } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { STORED_TABLE, type StoredTable } from '../delete-rules.js';
import { Layout } from '../layout.js';
import { readListQuery } from '../query.js';
import { rowToSave } from '../write.js';
import { describeField, listMembers } from './describe-field.js';
import { translateFailure } from './failure.js';
import { Mapping } from './mapping.js';
import { allowNativeSave } from './native-save.js';
import { type Loaded, readByKeys, readList, toEntity } from './read.js';
import { storedTable } from './stored-table.js';
import { inTransaction, withManager } from './transaction.js';
import { deleteRow, saveRow } from './write.js';

/** An object of its parts, if it is composite. */
type Id = EntityId | object;

type Work<T> = (mapping: Mapping, manager: EntityManager) => Promise<T>;

const DRIVERS = ['better-sqlite3', 'sqlite', 'postgres'];

class TypeormStorage implements EntityStorage<object, Id> {
  /** A subclass that overrides `list` may drop `where`, so it has none until it sets this itself. */
  readonly operators = this.list === TypeormStorage.prototype.list ? OPERATORS : [];
  readonly #source: DataSource;
  readonly #layout: Layout;
  readonly #type: RuntimeType;
  #mapping: Mapping | undefined;

  constructor(source: DataSource, definition: EntityTypeDefinition, registry: object) {
    this.#source = source;
    this.#layout = new Layout(definition, registry);
    this.#type = coreOf(registry, 'typeormStorage').type(definition.id);
    if (!this.#layout.revision) return;
    const fix = 'Remove keys.revision, or use sqlStorage. A @VersionColumn can be an ordinary field.';
    throw this.#layout.error('INVALID_DECLARATION', `typeormStorage keeps no past revisions. ${fix}`);
  }

  async load(id: Id): Promise<object | undefined> {
    return (await this.#loadAll([id]))[0];
  }

  loadMany(ids: readonly Id[]): Promise<object[]> {
    return this.#loadAll(ids);
  }

  async list(query: ListQuery = {}): Promise<object[]> {
    const selection = readListQuery(this.#layout, query);
    return this.#entities(await this.#run((mapping, manager) => readList(mapping, manager, selection)));
  }

  async save(entity: object, options: WriteOptions<object> = {}): Promise<object> {
    const row = rowToSave(this.#layout, entity, options);
    const saved = await this.#write(
      (mapping, manager) => saveRow(mapping, manager, entity, row, options.expected),
      true,
    );
    this.#layout.writeBack(entity, saved.row);
    return this.#entities([saved])[0] as object;
  }

  async delete(id: Id, { expected }: WriteOptions<object> = {}): Promise<boolean> {
    const key = this.#layout.keyOf(id);
    return this.#write((mapping, manager) => deleteRow(mapping, manager, key, expected), false);
  }

  [STORED_TABLE](): StoredTable | undefined {
    return storedTable(this.#source, this.#type, (...query) => this.#run((_, manager) => manager.query(...query)));
  }

  async #loadAll(ids: readonly Id[]): Promise<object[]> {
    const keys = this.#layout.keysOf(ids);
    return this.#entities(await this.#run((mapping, manager) => readByKeys(mapping, manager, keys)));
  }

  #entities(loaded: readonly Loaded[]): object[] {
    return loaded.map((it) => toEntity(this.#mapping as Mapping, it));
  }

  #write<T>(work: Work<T>, isSave: boolean): Promise<T> {
    return this.#run((mapping, outer) => inTransaction(this.#source, outer, (it) => work(mapping, it)), isSave);
  }

  async #run<T>(work: Work<T>, isSave = false): Promise<T> {
    const source = this.#source;
    if (!source.isInitialized || source.entityMetadatas.length === 0)
      throw this.#layout.error(
        'STORAGE_UNAVAILABLE',
        'its DataSource is not initialized. Await its initialize() first.',
      );
    // A DataSource that is initialized again has new metadata.
    if (!this.#mapping || !source.entityMetadatas.includes(this.#mapping.metadata)) {
      this.#mapping = new Mapping(source, this.#layout, this.#type);
      allowNativeSave(this.#mapping);
    }
    const mapping = this.#mapping;
    try {
      return await withManager(source, (manager) => work(mapping, manager));
    } catch (error) {
      throw translateFailure(mapping, error, isSave);
    }
  }
}

/**
 * A `storage` handler class for the entities of a TypeORM DataSource, on SQLite or PostgreSQL. With it, a bare
 * `@Field()` takes its type from the column. The DataSource must be initialized before the first load or save.
 */
export function typeormStorage(
  dataSource: DataSource,
): new (
  definition: EntityTypeDefinition,
  registry: object,
) => EntityStorage<object, Id> {
  const driver = Array.isArray(dataSource?.entityMetadatas) ? dataSource.options.type : undefined;
  if (!driver || !DRIVERS.includes(driver)) {
    const given = driver ? `one of type ${show(driver)}` : show(dataSource);
    throw new RelwayError(
      'INVALID_OPTION',
      `typeormStorage needs a DataSource on SQLite or PostgreSQL, not ${given}. The handler is what typeormStorage(dataSource) returns.`,
    );
  }
  const { cache } = dataSource.options;
  if (typeof cache === 'object' && cache.alwaysEnabled) {
    const cause = 'With "cache.alwaysEnabled", TypeORM compares a save with a cached row and may skip it';
    throw new RelwayError('INVALID_OPTION', `${cause}. Give typeormStorage a DataSource without that option.`);
  }
  return class extends TypeormStorage {
    static readonly [BUILT_IN_CLASS] = true;
    static readonly describeField: FieldDescriber['describeField'] = (...args) => describeField(dataSource, ...args);
    static readonly listMembers: MemberLister['listMembers'] = (...args) => listMembers(dataSource, ...args);

    constructor(definition: EntityTypeDefinition, registry: object) {
      super(dataSource, definition, registry);
    }
  };
}
