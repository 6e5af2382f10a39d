import { isObject } from '../../core/base/record.js';
import { idOf, isRow } from '../../core/link/id-of.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { otherSidesOf } from './foreign-keys.js';
import { entityCacheTag, listTag, ROOT_TAG, typeTag } from './tags.js';

/** What one response was made from. */
export class Dependencies {
  /** The tags of single entities, by type. */
  private readonly entities = new Map<RuntimeType, Set<string>>();
  private readonly lists = new Set<RuntimeType>();
  private readonly own = new Set<string>();
  private readonly seen = new WeakSet<object>();

  constructor(private readonly core: Core) {}

  addTag(tag: string): void {
    this.own.add(tag);
  }

  addList(type: RuntimeType): void {
    this.lists.add(type);
  }

  /** The entity need not exist: creating it purges this tag too. */
  addId(type: RuntimeType, id: unknown): void {
    if (id == null) this.addList(type);
    else this.entities.set(type, (this.entities.get(type) ?? new Set<string>()).add(entityCacheTag(type, id)));
  }

  /** An ORM may have loaded related entities with this one. Links and titles read those without asking storage. */
  addEntity(type: RuntimeType, entity: object): void {
    if (this.seen.has(entity)) return;
    this.seen.add(entity);
    this.addId(type, type.identity.of(entity));
    for (const value of Object.values(entity)) {
      for (const item of [value].flat()) {
        const related = this.core.typeOfEntity(item);
        if (related) this.addRelated(related, item, Array.isArray(value));
      }
    }
    for (const reference of type.links.references) {
      // A `via` function is the app's own, and may throw on an entity that is not in the link's state.
      if (reference.fields.length === 0) continue;
      const [target, value] = [this.core.type(reference.target), reference.read(entity)];
      const isLoadedList = Array.isArray(value) && !reference.fields.every((name) => type.fields.has(name));
      if (isLoadedList) this.addList(target);
      for (const item of [value].flat())
        if (isRow(item, target.definition)) this.addRelated(target, item, Array.isArray(value));
    }
  }

  /**
   * The tags, in at most `maxLength` characters with their separators, or `undefined` if they cannot fit. Every write
   * purges its type's list tag, so that tag can stand for the entities of a type when they are too many.
   */
  toTags(maxLength: number): string[] | undefined {
    const read = [...this.entities.keys(), ...this.lists];
    const lists = new Set([...this.lists, ...read.flatMap((type) => otherSidesOf(this.core, type))]);
    const types = [...new Set([...this.entities.keys(), ...lists])];
    const countOf = (type: RuntimeType) => this.entities.get(type)?.size ?? 0;
    const tagsOf = (type: RuntimeType) => (lists.has(type) ? [listTag(type)] : [...(this.entities.get(type) ?? [])]);
    const largestLast = types.filter((type) => !lists.has(type)).sort((a, b) => countOf(a) - countOf(b));
    for (;;) {
      const tags = [...new Set([ROOT_TAG, ...types.flatMap((type) => [typeTag(type), ...tagsOf(type)]), ...this.own])];
      if (tags.join(' ').length <= maxLength) return tags;
      const largest = largestLast.pop();
      if (!largest) return undefined;
      lists.add(largest);
    }
  }

  /** A write to the other side can add a member to a list of relations. */
  private addRelated(type: RuntimeType, related: unknown, isInList: boolean): void {
    if (isInList) this.addList(type);
    if (isObject(related) && type.identity.of(related) !== undefined) this.addEntity(type, related);
    else this.addId(type, idOf(related, type.definition, this.core));
  }
}
