import { RelwayError } from '../base/error.js';
import type { EntityId } from '../entity/id-kind.js';
import type { ListQuery } from '../entity/storage.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { type RequestObserver, storageOf } from './observer.js';

const MAX_BUNDLES = 1000;

type Batch = { readonly ids: EntityId[]; readonly loaded: Promise<Map<string, object>> };

/** How a route's entities are read. */
export interface EntityReader {
  /** Whether it can read a type's entities. By default, that is so if the type has storage. */
  reads?(type: RuntimeType): boolean;
  /** Whether `list` filters this type by properties that are no declared fields, which storage cannot do. */
  filtersByProperties?(type: RuntimeType): boolean;
  load(type: RuntimeType, id: unknown): Promise<object | undefined>;
  list(type: RuntimeType, query: ListQuery): Promise<object[]>;
}

/** Asks each type's storage, and remembers nothing. */
export const FROM_STORAGE: EntityReader = {
  // An app with an ORM of its own may give a storage that has only `loadMany`.
  load(type, id) {
    const storage = type.requireStorage();
    return typeof storage.load === 'function' ? storage.load(type.identity.normalize(id)) : new Loader().load(type, id);
  },
  list(type, query) {
    const storage = type.requireStorage();
    if (typeof storage.list === 'function') return storage.list(query);
    const fix = 'To find an entity by other values than its id, add list(query), or give this type a "load".';
    throw new RelwayError('INVALID_HANDLER', `Entity type "${type.id}": its storage has no list(). ${fix}`);
  },
};

/** Loads entities by id for one request. Those asked for in one tick share a query, and none is loaded twice. */
export class Loader implements EntityReader {
  private readonly known = new Map<string, Promise<object | undefined>>();
  private readonly listed = new Map<RuntimeType, Promise<string[]>>();
  private readonly open = new Map<RuntimeType, Batch>();

  constructor(private readonly observer?: RequestObserver) {}

  list(type: RuntimeType, query: ListQuery): Promise<object[]> {
    return storageOf(type, this.observer).list(query);
  }

  /** Adds an entity that the caller has loaded, so that `load` gives it with no query. */
  prime(type: RuntimeType, entity: object): void {
    this.known.set(`${type.id} ${type.identity.keyOf(type.identity.of(entity))}`, Promise.resolve(entity));
  }

  /** An entity that was primed or asked for before. It needs no storage. */
  atHand(type: RuntimeType, id: unknown): Promise<object | undefined> | undefined {
    return this.known.size === 0 ? undefined : this.known.get(`${type.id} ${type.identity.keyOf(id)}`);
  }

  /** For a type with no storage: each id costs one call of `reader`. */
  loadWith(reader: EntityReader, type: RuntimeType, id: unknown): Promise<object | undefined> {
    const key = `${type.id} ${type.identity.keyOf(id)}`;
    const entity = this.known.get(key) ?? reader.load(type, id);
    this.known.set(key, entity);
    return entity;
  }

  load(type: RuntimeType, id: unknown): Promise<object | undefined> {
    const text = type.identity.keyOf(id);
    const key = `${type.id} ${text}`;
    let entity = this.known.get(key);
    if (!entity) {
      const batch = this.open.get(type) ?? this.start(type);
      batch.ids.push(type.identity.normalize(id));
      entity = batch.loaded.then((found) => found.get(text));
      this.known.set(key, entity);
    }
    return entity;
  }

  /** The ids of a type's stored bundles. */
  bundles(source: RuntimeType): Promise<string[]> {
    const list = async () => {
      const rows = source.storage ? await this.list(source, { limit: MAX_BUNDLES }) : [];
      return rows.map((row) => String(source.identity.of(row)));
    };
    if (!this.listed.has(source)) this.listed.set(source, list());
    return this.listed.get(source) as Promise<string[]>;
  }

  private start(type: RuntimeType): Batch {
    const ids: EntityId[] = [];
    const loaded = Promise.resolve().then(async () => {
      this.open.delete(type);
      const storage = storageOf(type, this.observer);
      if (typeof storage.loadMany !== 'function') {
        const fix = 'Add loadMany(ids), which gives those entities. Links to them need no other method.';
        throw new RelwayError('INVALID_HANDLER', `Entity type "${type.id}": its storage has no loadMany(). ${fix}`);
      }
      const found = await storage.loadMany(ids);
      const entities = found.filter((entity) => entity != null);
      return new Map(entities.map((entity) => [type.identity.keyOf(type.identity.of(entity)), entity]));
    });
    this.open.set(type, { ids, loaded });
    return { ids, loaded };
  }
}
