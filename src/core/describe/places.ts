// Finds the entities in the schema of a response, by the rules with which `present` finds them in its body.
import { RelwayError } from '../base/error.js';
import { type Bag, own } from '../base/record.js';
import { isRow } from '../link/id-of.js';
import { memberOf } from '../present/relation-types.js';
import { type RowTypes, rowTypesOf } from '../present/row-types.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { ApiDocument } from './api-document.js';

/** What is known of a value from where it stands. */
export interface Place {
  /** It is the whole body. */
  readonly isRoot?: boolean;
  /** An entity here is the one that the response is about. */
  readonly isMain?: boolean;
  /** What the handler returns is here, or in an envelope here. */
  readonly result?: { readonly type?: string | undefined; readonly nested?: unknown } | undefined;
  readonly rows?: RowTypes | undefined;
}

/** An object at a place: its type if it is an entity, and the places of its members. */
export interface Reading {
  readonly type: RuntimeType | undefined;
  readonly members: ReadonlyMap<string, Place>;
}

/** An entity in a body. */
export interface Found {
  readonly type: RuntimeType;
  readonly schema: Bag;
  /** For the main entity, the members that lead to it. */
  readonly mainPath: readonly string[] | undefined;
}

/** A value that holds places as text, for telling whether it has been met. */
export const keyOf = (value: unknown): string =>
  JSON.stringify(value, (key, it) =>
    it instanceof Map ? [...it] : key === 'type' && it?.plugin?.definition ? it.id : it,
  );

const rowsOf = (type: RuntimeType | undefined): RowTypes => ({ type, members: new Map() });

export class Places {
  constructor(
    private readonly document: ApiDocument,
    readonly core: Core,
    /** By the name of a schema. */
    private readonly typeIds: ReadonlyMap<string, string>,
    /** Gives the member in which an envelope holds what the response is about. */
    private readonly contentOf: (envelope: Bag) => string | undefined = () => undefined,
  ) {}

  /** The place of the items of a list. */
  ofItems({ result, rows }: Place): Place {
    return { rows: result ? rowTypesOf(this.core, [], result.type, result.nested) : rows };
  }

  read(schema: Bag, place: Place): Reading {
    const { document, core } = this;
    const names = document.partsOf(schema).map((part) => document.nameOf(part));
    const named = core.types.get(names.map((name) => this.typeIds.get(name as string)).find(Boolean) as string);
    const sample = this.sampleOf(schema, 2);
    const rows = place.result ? this.rowsOfResult(sample, place.result, named) : place.rows;
    const type = named ?? (document.isOfObject(schema) ? rows?.type : undefined);
    const content = type ? undefined : this.contentOf(sample);
    const placeOf = (name: string): Place => {
      const isMain = name === content && place.isMain;
      const inner = rows?.members.get(name);
      // An interceptor may have put the handler's result in an envelope.
      if (name === content && !inner && place.result) return { isMain, result: place.result };
      const related = type?.links.references.find((it) => memberOf(it) === name) ?? own(type?.definition.fields, name);
      const innerType = inner?.type ?? core.types.get(related?.target as string);
      return { isMain, rows: inner || innerType ? { ...(inner ?? rowsOf(undefined)), type: innerType } : undefined };
    };
    return { type, members: new Map(Object.keys(sample).map((name) => [name, placeOf(name)])) };
  }

  /** The entities that a value may hold, but not those inside them. */
  entitiesIn(schema: Bag, place: Place, path: readonly string[] = [], seen = new Set<string>()): Found[] {
    const { document } = this;
    const key = keyOf([schema, place]);
    if (seen.has(key)) return [];
    seen.add(key);
    const search = (inner: Bag, at: Place, innerPath = path) => this.entitiesIn(inner, at, innerPath, seen);
    const items = document.itemsOf(schema);
    if (items) return search(items, this.ofItems(place));
    const { type, members } = this.read(schema, place);
    if (type) return [{ type, schema, mainPath: place.isMain ? path : undefined }];
    return [
      ...document.choicesOf(schema).flatMap((choice) => search(choice, place)),
      ...[...document.propertiesOf(schema)].flatMap(([name, it]) =>
        search(it, members.get(name) ?? {}, [...path, name]),
      ),
    ];
  }

  /** A value with the members that the schema names. */
  private sampleOf(schema: Bag, depth: number): Bag {
    const { document } = this;
    const memberFor = (it: Bag) =>
      document.itemsOf(it) ? [] : depth > 1 && document.isOfObject(it) ? this.sampleOf(it, depth - 1) : 1;
    return Object.fromEntries([...document.propertiesOf(schema)].map(([name, it]) => [name, memberFor(it)]));
  }

  private rowsOfResult(sample: Bag, { type, nested }: NonNullable<Place['result']>, named?: RuntimeType): RowTypes {
    const ofMembers = rowTypesOf(this.core, undefined, undefined, nested);
    if (named) return ofMembers;
    try {
      const rows = rowTypesOf(this.core, sample, type, nested);
      const definition = rows.type?.definition;
      const isOther =
        definition && !isRow(sample, definition) && !Object.keys(sample).some((it) => own(definition.fields, it));
      return isOther ? ofMembers : rows;
    } catch (error) {
      if (error instanceof RelwayError && error.code === 'MISSING_VALUE') return ofMembers;
      throw error;
    }
  }
}
