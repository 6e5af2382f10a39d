import { type Bag, isObject, own, put, read } from '../base/record.js';
import type { EntityTypeDefinition } from './definition.js';
import { type EntityId, ID_KINDS, type IdKind, type PublicIdType, publicIdKind } from './id-kind.js';

/** One property of an id. */
export interface IdPart {
  readonly key: string;
  readonly kind: IdKind;
}

/** The kind that an `idType` names. A faulty one counts as text here, and the definition's own check reports it. */
export function idKindOf(idType: unknown, name: string): IdKind {
  if (isObject(idType) && !Array.isArray(idType)) return publicIdKind(name, idType as unknown as PublicIdType);
  return own<IdKind>(ID_KINDS, String(idType)) ?? ID_KINDS.string;
}

/** Reads and compares the ids of one entity type. An id of several parts is an object of their values. */
export class Identity {
  readonly parts: readonly IdPart[];
  /** The property of each part. */
  readonly keys: readonly string[];
  /** The only part, unless the id is composite. */
  readonly single: IdPart | undefined;

  constructor({ id, keys, idType }: EntityTypeDefinition) {
    const idTypes: unknown[] = [idType].flat();
    this.parts = [keys.id]
      .flat()
      .map((key, at) => ({ key, kind: idKindOf(idTypes[at] ?? idTypes[0], `${id}.${key}`) }));
    this.keys = this.parts.map(({ key }) => key);
    this.single = this.parts.length === 1 ? this.parts[0] : undefined;
  }

  /** The part that this property holds, if it is one. */
  part(key: string | undefined): IdPart | undefined {
    return this.parts.find((part) => part.key === key);
  }

  /** The id of an entity as storage takes it, or `undefined` if it has none yet. */
  of(entity: object): EntityId | undefined {
    return this.fromValues(this.keys.map((key) => read(entity, key)));
  }

  /** The id that has these values, one for each part, or `undefined` if one is missing. */
  fromValues(values: readonly unknown[]): EntityId | undefined {
    if (values.some((value) => value == null)) return undefined;
    const id: unknown = this.single ? values[0] : Object.fromEntries(this.keys.map((key, at) => [key, values[at]]));
    return id as EntityId;
  }

  /** The value of each part of an id. */
  valuesOf(id: unknown): unknown[] {
    return this.single ? [id] : this.keys.map((key) => (isObject(id) ? read(id, key) : undefined));
  }

  /** A row that holds this id and nothing else. */
  toRow(id: unknown): Bag {
    const values = this.valuesOf(id);
    const row: Bag = {};
    for (let at = 0; at < values.length; at++) put(row, this.keys[at] as string, values[at]);
    return row;
  }

  /** The id in the one form that storage handlers are given: an integer as a number while that is exact, and so on. */
  normalize(id: unknown): EntityId {
    const values = this.textsOf(id).map((text, at) => this.parts[at]?.kind.valueKind.fromText(text));
    return this.fromValues(values) as EntityId;
  }

  /** Text that is the same for two ids exactly if they name the same entity. */
  keyOf(id: unknown): string {
    const texts = this.textsOf(this.normalize(id));
    return this.single ? (texts[0] as string) : JSON.stringify(texts);
  }

  /** The id for people to read, as in a message or a heading. */
  describe(id: unknown): string {
    return this.textsOf(id).join(', ');
  }

  private textsOf(id: unknown): string[] {
    return this.valuesOf(id).map((value, at) => (this.parts[at] as IdPart).kind.valueKind.toText(value));
  }
}

const identities = new WeakMap<object, Identity>();

/** The identity of a definition, built once. */
export function identityOf(definition: EntityTypeDefinition): Identity {
  let identity = identities.get(definition);
  if (!identity) {
    identity = new Identity(definition);
    identities.set(definition, identity);
  }
  return identity;
}
