// Copies a value as JSON, and notes which objects in the copy stand for which entities.
import { ignoreIfPending } from '../base/awaitable.js';
import { RelwayError } from '../base/error.js';
import { type Bag, isObject, own, put } from '../base/record.js';
import { isRow } from '../link/id-of.js';
import type { Core } from '../runtime/core.js';
import { typesOfRows } from '../runtime/instance.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { originalInWrapper, originalItems, originalMember } from './originals.js';
import type { RowTypes } from './row-types.js';

/** One place in the copy where an entity stands. */
export interface EntityNode {
  readonly json: Bag;
  readonly entity: object;
  readonly type: RuntimeType;
  /** The nearest entity around it. */
  readonly parent: EntityNode | undefined;
  /** It has only its id, as writing it out would go round a cycle. */
  readonly isStub: boolean;
  /** It is part of a cycle and was written out before, so the cycle is not followed from here. */
  readonly isRepeat: boolean;
  /** The objects in `json` that its serializer made up, such as `attributes`. They may hold its fields too. */
  wrappers: Bag[] | undefined;
  /** The types of the rows that its links to other entities point at. */
  targets: Map<unknown, RuntimeType> | undefined;
}

/** The field that a member holds. TypeORM keeps a lazy relation that was loaded in `__name__`. */
export const fieldOf = (member: string): string => (member[0] === '_' ? member.replace(/^__(.+)__$/, '$1') : member);

/** Far more than any data has, and less than the call stack takes. */
const MAX_DEPTH = 1000;

/** What `JSON.stringify` would see of an object, with maps and sets as objects and lists. */
function serialize(value: Bag, key: string): unknown {
  const json: unknown = typeof value.toJSON === 'function' ? value.toJSON(key) : value;
  if (json instanceof Map) return Object.fromEntries(json);
  if (json instanceof Set) return [...json];
  return json instanceof String || json instanceof Number || json instanceof Boolean ? json.valueOf() : json;
}

function scalar(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'function' || typeof value === 'symbol' ? undefined : value;
}

export class JsonCopier {
  /** Outer ones first. */
  readonly nodes: EntityNode[] = [];
  private readonly inCycles = new Set<object>();
  private depth = 0;

  constructor(private readonly core: Core) {}

  /** `original` is what `value` was serialized from, or `value` itself, or `undefined` if a serializer made it up. */
  copy(value: unknown, original: unknown, key: string, rows: RowTypes | undefined, parent?: EntityNode): unknown {
    if (!isObject(value)) return scalar(value);
    // A lazy relation, or a query that would run if it were awaited.
    if (ignoreIfPending(value)) return undefined;
    const json = serialize(value, key);
    if (!isObject(json)) return scalar(json);
    if (++this.depth > MAX_DEPTH) {
      const fix = 'If they are plain rows, name their types with "type" and "nested". Otherwise remove the cycle.';
      throw new RelwayError('INVALID_VALUE', `present: objects near "${key}" contain each other. ${fix}`);
    }
    const source = this.sourceOf(json, value, original);
    const copy = Array.isArray(json)
      ? this.copyList(json, source, key, rows, parent)
      : this.copyObject(json, source, key, rows, parent);
    this.depth--;
    return copy;
  }

  /** An entity stands for itself, even where a `toJSON` put it in another object's place. */
  private sourceOf(json: object, value: object, original: unknown): unknown {
    if (json === original || this.core.typeOfEntity(json)) return json;
    return json === value ? original : value;
  }

  private copyList(items: unknown[], source: unknown, key: string, rows: RowTypes | undefined, parent?: EntityNode) {
    const originals = items === source ? items : originalItems(this.core, items, source);
    return Array.from(items, (item, at) => this.copy(item, originals[at], key, rows, parent) ?? null);
  }

  private copyObject(json: Bag, source: unknown, key: string, rows: RowTypes | undefined, parent?: EntityNode): Bag {
    const { core, inCycles } = this;
    const entity = isObject(source) ? source : json;
    // Like a list, a map holds rows and is none itself.
    const isMapOfRows = source instanceof Map && rows?.type !== undefined;
    let enclosing = parent;
    while (enclosing && enclosing.entity !== entity) enclosing = enclosing.parent;
    const type =
      enclosing?.type ??
      core.typeOfEntity(entity) ??
      (isMapOfRows ? undefined : rows?.type) ??
      this.typeOfRow(entity) ??
      (parent && this.targetType(parent, key, entity));

    const copy: Bag = {};
    let node = parent;
    const wrapped = !type && source === undefined ? parent : undefined;
    if (type) {
      const wasInCycle = parent !== undefined && inCycles.has(entity);
      const isStub = enclosing !== undefined || (wasInCycle && parent.isRepeat);
      if (isStub || wasInCycle) for (let outer = parent; outer; outer = outer.parent) inCycles.add(outer.entity);
      node = {
        json: copy,
        entity,
        type,
        parent,
        isStub,
        isRepeat: wasInCycle,
        wrappers: undefined,
        targets: undefined,
      };
      this.nodes.push(node);
    } else if (wrapped) {
      wrapped.wrappers ??= [];
      wrapped.wrappers.push(copy);
    }

    for (const name of type && node?.isStub ? type.identity.keys : Object.keys(json)) {
      // An entity's hidden fields are not even read.
      if (type?.definition.fields[fieldOf(name)]?.hidden) continue;
      const member = json[name];
      let value = scalar(member);
      if (isObject(member)) {
        let original: unknown = member;
        if (wrapped) original = originalInWrapper(core, wrapped.entity, name, member);
        else if (json !== source) original = originalMember(core, source, name, member);
        value = this.copy(member, original, name, isMapOfRows ? rows : rows?.members.get(name), node);
      }
      if (value !== undefined) put<unknown>(copy, name, value);
    }
    return copy;
  }

  /** A Nest app has a registry for each version. They share their storage, so a row may be noted with another's type. */
  private typeOfRow(row: object): RuntimeType | undefined {
    const noted = typesOfRows.get(row);
    return noted && (this.core.types.get(noted.id) ?? noted);
  }

  /** A row in a reference field, or one that a `@LinkTo` reads, is of the type that the declaration names. */
  private targetType(parent: EntityNode, key: string, row: object): RuntimeType | undefined {
    const { types } = this.core;
    const { entity, type } = parent;
    parent.targets ??= new Map(
      type.links.references.flatMap((reference) =>
        [reference.read(entity)].flat().map((it) => [it, types.get(reference.target) as RuntimeType] as const),
      ),
    );
    const target = parent.targets.get(row) ?? types.get(own(type.definition.fields, key)?.target ?? '');
    return target && isRow(row, target.definition) ? target : undefined;
  }
}
