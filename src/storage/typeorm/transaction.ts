// Keeps a write apart from the other reads and writes, in this process and in others.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, EntityManager } from 'typeorm';
import { retryDeadlocks } from '../deadlock.js';
import type { Key } from '../layout.js';
import { Clauses } from './clauses.js';
import type { ColumnField, Mapping } from './mapping.js';
import { isPostgres } from './metadata.js';
import { queryOf } from './read.js';

type Work<T> = (manager: EntityManager) => Promise<T>;

/** The write under way. Storage calls from its listeners join it, as they would otherwise wait for it forever. */
const current = new AsyncLocalStorage<{ source: DataSource; manager: EntityManager | undefined }>();

/** The last call on each SQLite file. TypeORM has one connection to it, on which transactions would mix. */
const queues = new Map<unknown, Promise<unknown>>();

export async function withManager<T>(source: DataSource, work: Work<T>): Promise<T> {
  const outer = current.getStore();
  if (outer?.source === source && outer.manager) return work(outer.manager);
  const run = () => work(source.manager);
  if (isPostgres(source)) return run();
  const { database } = source.options;
  const file = database === ':memory:' ? source : database;
  const queued = queues.get(file)?.then(run, run) ?? run();
  queues.set(file, queued);
  try {
    return await queued;
  } finally {
    if (queues.get(file) === queued) queues.delete(file);
  }
}

export function inTransaction<T>(source: DataSource, outer: EntityManager, work: Work<T>): Promise<T> {
  const write: { source: DataSource; manager: EntityManager | undefined } = { source, manager: outer };
  const run = () =>
    outer.transaction((manager) => {
      write.manager = manager;
      return work(manager);
    });
  // A listener's write is a part of another, which keeps its locks until that one is rolled back.
  const done = current.run(write, () => (outer.queryRunner?.isTransactionActive ? run() : retryDeadlocks(run)));
  return done.finally(() => {
    write.manager = undefined;
  });
}

/** Keeps other writers from the key until the transaction ends. Gives whether a row has it, even a soft-deleted one. */
export async function lockKey(mapping: Mapping, manager: EntityManager, key: Key | undefined): Promise<boolean> {
  const { source, layout, metadata, ids } = mapping;
  const { driver } = source;
  if (!isPostgres(source)) {
    // TypeORM begins no immediate transaction, and a statement that writes nothing takes the same lock.
    const column = driver.escape((ids[0] as ColumnField).column.databaseName);
    const table = metadata.tablePath.split('.').map((part) => driver.escape(part));
    await manager.query(`update ${table.join('.')} set ${column} = ${column} where 0`);
  } else if (key) {
    // A row that does not exist yet cannot be locked.
    await manager.query('select pg_advisory_xact_lock(hashtext($1), hashtext($2))', [
      metadata.tablePath,
      layout.keyText(key),
    ]);
  }
  if (!key) return false;
  const clauses = new Clauses(mapping);
  const query = queryOf(mapping, manager)
    .select('1', 'found')
    .withDeleted()
    .where(clauses.hasKey([key]), clauses.parameters);
  const { length } = await (isPostgres(source) ? query.setLock('for_no_key_update') : query).getRawMany();
  if (length <= 1) return length === 1;
  const fix = 'Make the id the primary key of the table.';
  throw layout.error(
    'STORAGE_SCHEMA',
    `${length} rows have the id ${layout.showKey(key)}, so none was written. ${fix}`,
  );
}
