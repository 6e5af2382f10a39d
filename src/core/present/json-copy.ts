// The one walk of a value: it copies the value as JSON, and notes which objects in the copy stand for which entities.
import { ignoreIfPending } from '../base/awaitable.js';
import { RelwayError } from '../base/error.js';
import { type Bag, isObject, isPlainObject, own, put } from '../base/record.js';
import { isRow } from '../link/id-of.js';
import { isStore, loadedValue, propertyOf, unwrapped } from '../link/loaded.js';
import type { Core } from '../runtime/core.js';
import { origins } from '../runtime/origins.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { type Source, trace } from '../runtime/trace.js';
import { type EntityNode, propertyBehind } from './entity-node.js';
import { flatRelationsOf } from './flat-relations.js';
import { type Match, Originals } from './originals.js';
import { relationType } from './relation-types.js';
import type { RowTypes } from './row-types.js';
import { Strays } from './strays.js';

export interface CopyOptions {
  /** What the value was made from, latest first, if interceptors or a serializer have been at it. */
  readonly stages?: readonly unknown[];
  /** Where entities stood in an earlier answer, by member. An object there that matches no stage is in doubt. */
  readonly expected?: ReadonlyMap<string, EntityNode>;
  /** Names the response in warnings, such as `PostsController.list`. */
  readonly name?: string;
  /** Dates stay as they are, for a page or a serializer that formats them. */
  readonly keepsDates?: boolean;
  readonly keepsBigints?: boolean;
  /** The value is not sent as it is, so objects of no known type need no warning. */
  readonly allowsStrays?: boolean;
  /** The type of a plain row that the caller knows of. */
  readonly typeOf?: (row: object) => RuntimeType | undefined;
  /** An entity that is no copy is left empty, for the caller to fill. */
  readonly stopsAtEntities?: boolean;
}

/** Far more than any data has, and less than the call stack takes. */
const MAX_DEPTH = 1000;

/** Back references may end in this many stubs, and in ten more for each entity that is written out. */
const MAX_STUBS = 100_000;

/** What `JSON.stringify` would see of an object, with maps and sets as objects and lists. */
function serialize(value: Bag, key: string): unknown {
  const json: unknown = typeof value.toJSON === 'function' ? value.toJSON(key) : value;
  if (json instanceof Map) return Object.fromEntries(json);
  if (json instanceof Set) return [...json];
  return json instanceof String || json instanceof Number || json instanceof Boolean ? json.valueOf() : json;
}

/** What is known of the object or the list whose members are being copied. */
interface Holder {
  readonly sources: readonly Source[];
  /** The nearest entity around the members. */
  readonly node: EntityNode | undefined;
  /** The length of a list. */
  readonly length: number;
}

export class JsonCopier {
  /** Outer ones first. */
  readonly nodes: EntityNode[] = [];
  private readonly inCycles = new Set<object>();
  /** The names of the members that lead to the object at hand. A list repeats the name that holds it. */
  private readonly path: string[] = [];
  private readonly strays: Strays;
  private originals: Originals | undefined;
  private stubs = 0;

  constructor(
    private readonly core: Core,
    private readonly options: CopyOptions = {},
  ) {
    this.strays = new Strays(core, options.name);
  }

  copy(value: unknown, rows?: RowTypes): unknown {
    const sources: Source[] = [];
    for (const object of this.options.stages ?? [])
      if (isObject(object) && object !== value) sources.push({ object, isLoose: true });
    const copy = isObject(value) ? this.copyValue(value, '', '', { sources, node: undefined, length: 0 }, rows) : value;
    this.strays.checkPlaces();
    return this.scalar(copy);
  }

  /** `key` is the value's name or index in its holder, and `name` the nearest name. */
  private copyValue(value: Bag, key: string | number, name: string, holder: Holder, rows?: RowTypes): unknown {
    // A lazy relation, or a query that would run if it were awaited.
    if (ignoreIfPending(value)) return undefined;
    const isBytes = ArrayBuffer.isView(value);
    if (this.options.keepsDates && value instanceof Date) return value;
    const json = serialize(value, name);
    if (!isObject(json) || isBytes) return this.scalar(json);
    if (this.path.push(name) > MAX_DEPTH) {
      const fix = 'If they are plain rows, name their types with "type" and "nested". Otherwise remove the cycle.';
      throw new RelwayError('INVALID_VALUE', `present: objects near "${name}" contain each other. ${fix}`);
    }
    const match = this.matchOf(value, json, key, holder);
    const copy = Array.isArray(json)
      ? this.copyList(json, name, { sources: match.sources, node: holder.node, length: json.length }, rows)
      : this.copyObject(value, json, name, match, holder.node, rows);
    this.path.pop();
    return copy;
  }

  private scalar(value: unknown): unknown {
    if (typeof value === 'bigint') return this.options.keepsBigints ? value : String(value);
    return typeof value === 'function' || typeof value === 'symbol' ? undefined : value;
  }

  private matchOf(value: Bag, json: Bag, key: string | number, { sources, node, length }: Holder): Match {
    const { core } = this;
    let match: Match = trace(core, json);
    // An entity stands for itself, even where a `toJSON` put it in another object's place.
    if (json !== value && !match.type) {
      const object = unwrapped(value);
      match = trace(core, isObject(object) ? object : value);
      match.sources = [{ object: isObject(object) ? object : value }, ...match.sources];
    }
    if (!match.type && sources.length > 0) {
      this.originals ??= new Originals(core);
      this.originals.extend(match, json, sources, key, length, node?.entity);
    }
    return match;
  }

  private copyList(items: unknown[], name: string, holder: Holder, rows: RowTypes | undefined): unknown[] {
    const copy: unknown[] = [];
    for (let at = 0; at < items.length; at++) {
      const item = items[at];
      copy.push((isObject(item) ? this.copyValue(item, at, name, holder, rows) : this.scalar(item)) ?? null);
    }
    return copy;
  }

  private copyObject(value: Bag, json: Bag, name: string, match: Match, parent?: EntityNode, rows?: RowTypes): Bag {
    // Like a list, a map holds rows and is none itself.
    const isMapOfRows = value instanceof Map && rows?.type !== undefined;
    const copy: Bag = {};
    const node = this.nodeFor(copy, json, name, match, parent, isMapOfRows ? undefined : rows?.type);
    if (node && this.options.stopsAtEntities && node.entity === value) {
      node.isLeftEmpty = true;
      return copy;
    }
    // An object that a serializer made up, such as `attributes`, may hold the entity's fields too.
    const isWrapper = parent && match.sources.some(({ object, isLoose }) => isLoose && object === parent.entity);
    const owner = node ?? (isWrapper ? parent : undefined);
    if (!node && !this.options.allowsStrays) this.strays.checkObject(value, json, match, this.path, owner?.type);
    if (rows && !isMapOfRows) this.strays.notePlace(rows, json, node?.type);

    const holder: Holder = { sources: match.sources, node: node ?? parent, length: 0 };
    const isCopy = owner !== undefined && (json !== owner.entity || owner.suspects !== undefined);
    let hasDots = false;
    for (const key of node?.isStub ? node.type.identity.keys : Object.keys(json)) {
      // An entity's hidden fields are not even read.
      if (node?.type.hasHiddenFields && own(node.type.definition.fields, propertyBehind(node, key))?.hidden) continue;
      const member = json[key];
      const first = this.nodes.length;
      const written = isObject(member)
        ? this.copyValue(member, key, key, holder, isMapOfRows ? rows : rows?.members.get(key))
        : this.scalar(member);
      if (written === undefined) continue;
      put<unknown>(copy, key, written);
      hasDots ||= key.includes('.');
      if (!isCopy) continue;
      const related = this.nodes[first];
      const isRelated = related !== undefined && related.json === (Array.isArray(written) ? written[0] : written);
      owner.copied.push({ holder: copy, name: key, value: member, related: isRelated ? related.entity : undefined });
    }
    if (node && hasDots) this.noteFlatRelations(node, rows);
    return copy;
  }

  private noteFlatRelations(node: EntityNode, rows: RowTypes | undefined): void {
    const onStray = (row: Bag, name: string) => {
      if (!this.options.allowsStrays) this.strays.checkObject(row, row, trace(this.core, row), [...this.path, name]);
    };
    this.nodes.push(...flatRelationsOf(this.core, node, rows, onStray));
  }

  /** Notes the object if it stands for an entity, by its trace or else by its place. */
  private nodeFor(copy: Bag, json: Bag, name: string, match: Match, parent?: EntityNode, named?: RuntimeType) {
    // class-transformer copies a model's own members, and with them the store that holds all of its columns.
    if (parent && isStore(parent.entity, name, match.entity))
      return this.note({ ...parent, json: copy, name, parent, hasLinks: false, copied: [] });
    const isPlaced = () => parent && !parent.suspects && this.typeInRelation(parent, name, match.entity);
    const earlier = match.type || !this.options.expected || isPlaced() ? undefined : this.options.expected.get(name);
    if (earlier) Object.assign(match, { type: earlier.type, sources: earlier.sources, suspects: [earlier] });
    const { entity, sources, suspects } = match;
    let enclosing = parent;
    while (enclosing && enclosing.entity !== entity) enclosing = enclosing.parent;
    // An envelope such as `{ id, data }` was taken for the entity in it, which is no cycle.
    if (enclosing?.isGuess && enclosing === parent && loadedValue(entity, name) === undefined) enclosing = undefined;
    const given = enclosing?.type ?? match.type ?? named ?? this.options.typeOf?.(entity);
    const type = given ?? (parent && this.typeInRelation(parent, name, entity));
    if (!type) return this.refuseIfStated(json);
    if (suspects) this.strays.warnOfDoubt(type, this.path);

    const wasInCycle = parent !== undefined && this.inCycles.has(entity);
    const isStub = enclosing !== undefined || (wasInCycle && parent.isRepeat);
    if (isStub || wasInCycle) for (let outer = parent; outer; outer = outer.parent) this.inCycles.add(outer.entity);
    if (isStub && ++this.stubs > MAX_STUBS + 10 * (this.nodes.length - this.stubs)) throw this.tooManyStubs();
    return this.note({
      json: copy,
      name,
      entity,
      type,
      parent,
      sources,
      suspects,
      hasLinks: suspects === undefined && (given !== undefined || isRow(entity, type.definition)),
      isGuess: match.isGuess === true,
      isStub,
      isRepeat: wasInCycle,
      isLeftEmpty: false,
      copied: [],
    });
  }

  private note(node: EntityNode): EntityNode {
    this.nodes.push(node);
    return node;
  }

  /** A row may lack its id, as after a partial select. It then gets no links, and still loses its secrets. */
  private typeInRelation(parent: EntityNode, name: string, row: object): RuntimeType | undefined {
    const type = relationType(this.core, parent.type, parent.entity, propertyOf(propertyBehind(parent, name)), row);
    return type && (isPlainObject(row) || isRow(row, type.definition)) ? type : undefined;
  }

  private refuseIfStated(json: Bag): undefined {
    if (origins.get(json)?.kind !== 'stated') return undefined;
    const fix = `Name its type: represents(copy, row, 'post').`;
    throw new RelwayError('UNKNOWN_ENTITY_TYPE', `represents was given a row whose type is not known. ${fix}`);
  }

  private tooManyStubs(): RelwayError {
    const cycle = [...new Set(this.path)].filter(Boolean).join('.');
    const cause = `each row repeats the others through the back reference "${cycle}", more than ${MAX_STUBS} times in all`;
    return new RelwayError('INVALID_VALUE', `present: ${cause}. Leave that relation out of the query, or hide it.`);
  }
}
