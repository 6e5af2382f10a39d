// Warns of objects that may be entities which relway could not recognise, and so go out with their secrets.
import { show } from '../base/error.js';
import { type Bag, isObject, own } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import { warnOnce } from '../base/warning.js';
import { declaredTypeId } from '../entity/declarations.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { Trace } from '../runtime/trace.js';
import { foldName } from './likeness.js';
import { memberOf } from './relation-types.js';
import type { RowTypes } from './row-types.js';

/** What a registry's types say of unknown objects. */
interface Signs {
  /** The types that hide a field, by its folded name. */
  readonly hiders: Map<string, RuntimeType[]>;
  /** The type id of each class that was met, or null. */
  readonly declared: WeakMap<object, string | null>;
}

const signsByCore = new WeakMap<Core, Signs>();

function signsOf(core: Core): Signs {
  const known = signsByCore.get(core);
  if (known) return known;
  const signs: Signs = { hiders: new Map(), declared: new WeakMap() };
  for (const type of core.types.values()) {
    for (const [name, field] of Object.entries(type.definition.fields))
      if (field?.hidden) signs.hiders.set(foldName(name), [...(signs.hiders.get(foldName(name)) ?? []), type]);
  }
  signsByCore.set(core, signs);
  return signs;
}

/** What was met at one place that `nested` has keys below. */
interface Sighting {
  type: RuntimeType | undefined;
  readonly members: Set<string>;
  /** Those members that hold an object or a list. */
  readonly holders: Set<string>;
}

export class Strays {
  private readonly sightings = new Map<RowTypes, Sighting>();

  /** `response` names the value in messages. */
  constructor(
    private readonly core: Core,
    private readonly response = 'the value',
  ) {}

  /** Takes an object of no known type. `owner` is the type whose secrets are removed from it anyway. */
  checkObject(value: object, json: Bag, { entity }: Trace, path: readonly string[], owner?: RuntimeType): void {
    const { hiders, declared } = signsOf(this.core);
    for (const { constructor: Class } of entity === value ? [value] : [value, entity]) {
      if (typeof Class !== 'function' || Class === Object) continue;
      if (!declared.has(Class)) declared.set(Class, declaredTypeId(Class) ?? null);
      const id = declared.get(Class);
      if (!id) continue;
      const cause = `${show(Class)} has @EntityType, but is no type of this registry, so it keeps its hidden fields`;
      const fix = `List it in "entityTypes". If types are derived from "${id}", give the registry "typeOf".`;
      warnOnce(this.core, 'RELWAY_UNKNOWN_OBJECT', `${cause}. ${fix}`);
      return;
    }
    for (const name of hiders.size > 0 ? Object.keys(json) : []) {
      const types = hiders.get(foldName(name));
      if (!types || json[name] == null || types.includes(owner as RuntimeType)) continue;
      const cause = `An object of no known type at ${this.place(path)} is sent with "${name}", which "${types[0]?.id}" hides`;
      const fix = 'If it is a row or a copy of one, name its type, or use represents(copy, entity) or @Represents.';
      warnOnce(this.core, 'RELWAY_UNKNOWN_OBJECT', `${cause}. ${fix}`);
      return;
    }
  }

  warnOfDoubt(type: RuntimeType, path: readonly string[]): void {
    const cause = `It is not known which "${type.id}" the copy at ${this.place(path)} stands for`;
    const effect = 'It gets no links, and loses each field that may be a secret';
    warnOnce(this.core, 'RELWAY_UNKNOWN_OBJECT', `${cause}. ${effect}. Use represents(copy, entity) where it is made.`);
  }

  notePlace(rows: RowTypes, json: Bag, type: RuntimeType | undefined): void {
    if (rows.members.size === 0) return;
    const sighting = this.sightings.get(rows) ?? { type, members: new Set(), holders: new Set() };
    this.sightings.set(rows, sighting);
    for (const name of Object.keys(json)) {
      sighting.members.add(name);
      if (isObject(json[name]) && !(json[name] instanceof Date)) sighting.holders.add(name);
    }
  }

  /** A key of `nested` that no object has may be a relation that was not loaded. It is a mistake if rows stand beside it. */
  checkPlaces(): void {
    // The keys are tried both on an envelope and on the rows in it.
    const isSeen = (place: RowTypes) =>
      [...this.sightings].some(([{ members }, seen]) =>
        [...members].some(([key, it]) => it === place && seen.members.has(key)),
      );
    for (const [{ members }, { type, holders }] of this.sightings) {
      const unnamed = [...holders].filter((name) => !members.has(name) && name !== '_links');
      const isDeclared = (key: string) =>
        type && (own(type.definition.fields, key) || type.links.references.some((it) => memberOf(it) === key));
      for (const [key, place] of unnamed.length > 0 ? members : []) {
        if (isSeen(place) || isDeclared(key)) continue;
        const cause = `present: "nested" has "${key}", but no object there has that member, so rows may keep their secrets`;
        warnOnce(this.core, 'RELWAY_UNUSED_OPTION', `${cause}. ${suggest(key, unnamed)}`);
      }
    }
  }

  private place(path: readonly string[]): string {
    // Keys that are data, such as ids, would make a new place of each.
    const names = path
      .filter((name, at) => name !== '' && name !== path[at - 1])
      .map((it) => (/^\D{1,40}$/.test(it) ? it : '*'));
    return names.length === 0 ? `the top of ${this.response}` : `"${names.join('.')}" in ${this.response}`;
  }
}
