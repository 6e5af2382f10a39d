import type { Operator } from '../field/kind.js';
import type { EntityId } from './id-kind.js';

/** Values by property. All must be equal; a `many` field must contain its value. */
export type Filter = Readonly<Record<string, unknown>>;

export interface SortKey {
  /** The name of the property. */
  readonly field: string;
  /** Sorts from high to low. */
  readonly descending?: boolean;
}

/** A test of one field. `in` takes a list, and `null` takes true or false. `contains` and `startsWith` ignore case. */
export interface ListCondition {
  /** The name of the property. */
  readonly field: string;
  /** How the property is compared with `value`. */
  readonly operator: Operator;
  /** The operand: a list for `in`, a boolean for `null`, and else one value. */
  readonly value: unknown;
}

/** What `list` is asked for. */
export interface ListQuery {
  /** The values that a row must have, by property. A `many` field must contain its value. */
  readonly filter?: Filter;
  /** A row must meet all of these. A handler is given only those that its `operators` list. */
  readonly where?: readonly ListCondition[];
  /** A row must also meet one condition of each of these lists. It only saves work, so a handler may ignore it. */
  readonly whereAny?: readonly (readonly ListCondition[])[];
  /** A row must also match one of these. It only saves work, so a handler may ignore it. */
  readonly anyOf?: readonly Filter[];
  /** Null sorts lowest. The id breaks ties. */
  readonly sort?: readonly SortKey[];
  /** Only rows that sort after these values. It has one for each sort key and the id, so an entity will do. */
  readonly after?: object;
  /** The most rows to give. */
  readonly limit?: number;
}

/** A condition that storage checks and acts on in one atomic step. */
export interface WriteOptions<Entity> {
  /** The entity as it was loaded; if it has changed or gone since, `ENTITY_CHANGED`. With `null` it must be new, or `ENTITY_EXISTS`. */
  readonly expected?: Entity | null;
}

/** Which revisions `listRevisions` gives. */
export interface RevisionQuery {
  /** Those older than this revision, newest first. Without `before` and `after`, the current one comes first. */
  readonly before?: EntityId;
  /** Those newer than this revision, oldest first. */
  readonly after?: EntityId;
  /** The most revisions to give. */
  readonly limit?: number;
}

/** The `storage` handler of an entity type. For a composite id, `Id` is an object of its parts. */
export interface EntityStorage<Entity extends object = Record<string, unknown>, Id = EntityId> {
  /** The operators that `list` understands in `where`. Without this, it is given none. */
  readonly operators?: readonly Operator[];
  /** The entity with this id, or `undefined` if there is none. */
  load(id: Id): Promise<Entity | undefined>;
  /** The entities with these ids, in one query. An id that has none is left out. */
  loadMany(ids: readonly Id[]): Promise<Entity[]>;
  /** The entities that match the query, in its order. */
  list(query?: ListQuery): Promise<Entity[]>;
  /** Inserts or updates, and gives back what is now stored. An entity without an id gets one. */
  save(entity: Entity, options?: WriteOptions<Entity>): Promise<Entity>;
  /** Gives whether there was such an entity. */
  delete(id: Id, options?: WriteOptions<Entity>): Promise<boolean>;
  /** An entity as it was at one revision. Only a type with a revision key needs it. */
  loadRevision?(id: Id, revision: EntityId): Promise<Entity | undefined>;
  /** The revisions of an entity. Without this method, its history has the current one alone. */
  listRevisions?(id: Id, query?: RevisionQuery): Promise<Entity[]>;
}
