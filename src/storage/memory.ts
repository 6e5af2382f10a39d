import type { EntityTypeDefinition } from '../core/entity/definition.js';
import type { EntityId } from '../core/entity/id-kind.js';
import type { EntityStorage, ListQuery, RevisionQuery, WriteOptions } from '../core/entity/storage.js';
import { OPERATORS, type Operator } from '../core/field/kind.js';
import { integerFromText } from '../core/field/number.js';
import { BUILT_IN_CLASS } from '../core/plugin/instantiate.js';
import { type Key, Layout, type Row } from './layout.js';
import { readListQuery, readRevisionQuery } from './query.js';
import { select } from './select.js';
import { checkExpected, finishSave, firstRow, nextRow, rowToSave } from './write.js';

/** A `storage` handler that keeps copies of entities in this process. For tests, demos and small fixed sets. */
export class MemoryStorage<Entity extends object = Record<string, unknown>, Id = EntityId>
  implements EntityStorage<Entity, Id>
{
  static readonly [BUILT_IN_CLASS] = true;
  /** A subclass that overrides `list` may drop `where`, so it has none until it sets this itself. */
  readonly operators: readonly Operator[] = this.list === MemoryStorage.prototype.list ? OPERATORS : [];
  readonly #layout: Layout;
  readonly #rows = new Map<string | undefined, Row>();
  readonly #past = new Map<string | undefined, Row[]>();
  #highestId = 0n;

  constructor(definition: EntityTypeDefinition, registry: object) {
    this.#layout = new Layout(definition, registry);
  }

  async load(id: Id): Promise<Entity | undefined> {
    const row = this.#rows.get(this.#key(id));
    return row && (this.#layout.toEntity(row) as Entity);
  }

  async loadMany(ids: readonly Id[]): Promise<Entity[]> {
    return this.#entities(
      [...new Set(ids.map((id) => this.#key(id)))].flatMap<Row>((key) => this.#rows.get(key) ?? []),
    );
  }

  async list(query: ListQuery = {}): Promise<Entity[]> {
    return this.#entities(select(this.#rows.values(), readListQuery(this.#layout, query)));
  }

  async save(entity: Entity, options: WriteOptions<Entity> = {}): Promise<Entity> {
    const layout = this.#layout;
    const given = rowToSave(layout, entity, options);
    const key = layout.keyIn(given);
    const stored = this.#rows.get(key && layout.keyText(key));
    checkExpected(layout, key, stored, options.expected);

    const row = stored ? (nextRow(layout, stored, given) ?? stored) : this.#numbered(firstRow(layout, given));
    const text = layout.keyText(layout.keyIn(row) as Key);
    if (!stored && layout.revision) this.#past.set(text, []);
    if (stored && row !== stored) this.#past.get(text)?.push(stored);
    this.#rows.set(text, row);
    return finishSave(layout, entity, row) as Entity;
  }

  async delete(id: Id, options: WriteOptions<Entity> = {}): Promise<boolean> {
    const key = this.#key(id);
    checkExpected(this.#layout, this.#layout.keyOf(id), this.#rows.get(key), options.expected);
    this.#past.delete(key);
    return this.#rows.delete(key);
  }

  async loadRevision(id: Id, revision: EntityId): Promise<Entity | undefined> {
    const name = this.#layout.revision?.name;
    return this.#entities(this.#history(id).filter((row) => name && String(row[name]) === String(revision)))[0];
  }

  async listRevisions(id: Id, query: RevisionQuery = {}): Promise<Entity[]> {
    return this.#entities(select(this.#history(id), readRevisionQuery(this.#layout, id, query)));
  }

  /** Counts up for an integer id, above any that was ever used. */
  #numbered(row: Row): Row {
    const { single } = this.#layout.identity;
    if (single?.kind.storedAs !== 'integer') return row;
    row[single.key] ??= integerFromText(String(this.#highestId + 1n));
    if ((row[single.key] as number) > this.#highestId) this.#highestId = BigInt(row[single.key] as number);
    return row;
  }

  #key(id: Id): string | undefined {
    const key = this.#layout.keyOf(id);
    return key && this.#layout.keyText(key);
  }

  #history(id: Id): Row[] {
    const current = this.#rows.get(this.#key(id));
    return current ? [...(this.#past.get(this.#key(id)) ?? []), current] : [];
  }

  #entities(rows: readonly Row[]): Entity[] {
    return rows.map((row) => this.#layout.toEntity(row) as Entity);
  }
}
