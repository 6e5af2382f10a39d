// The last resort for a copy with no recorded origin, as a `toJSON` or an interceptor makes: its place in the source,
// borne out by equal values. Where several entities fit, or none, it says so and picks none.
import { type Bag, isObject, isPlainObject } from '../base/record.js';
import { unwrapped } from '../link/loaded.js';
import type { Core } from '../runtime/core.js';
import { origins } from '../runtime/origins.js';
import { type Source, type Trace, trace } from '../runtime/trace.js';
import { heldUnder, heldValues, type Likeness, likenessOf, textOf } from './likeness.js';

/** A trace that equal values may have extended. */
export interface Match extends Trace {
  /** The entities that the object may be a copy of, if it is not known which. */
  suspects?: readonly Trace[];
  /** Its last step is by equal values. */
  isGuess?: boolean;
}

/** The entities in one source, or copies of them, by each of their plain values. */
interface Pool {
  readonly all: readonly object[];
  readonly byText: Map<string, object[]>;
}

/** A value that more candidates share tells them apart no better than none. */
const MAX_RIVALS = 8;

const isList = (value: unknown): value is unknown[] | Set<unknown> => Array.isArray(value) || value instanceof Set;

const evidenceOf = ({ same, renamed, different }: Likeness) => (different.length > 0 ? -1 : same + renamed);

/** The original, or the objects that may be it. */
type Choice = object | readonly object[] | undefined;

export class Originals {
  private readonly pools = new Map<object, Pool>();
  private readonly suspects = new Map<readonly object[], Trace[]>();
  private readonly lists = new Map<object, unknown[]>();

  constructor(private readonly core: Core) {}

  /**
   * Extends the trace of a member, or of an item of a list of `length`, through the sources of what holds it. `json` is
   * the member as it is sent. `owner` is the entity around it, of which a part is no copy.
   */
  extend(match: Match, json: Bag, around: readonly Source[], key: string | number, length: number, owner?: object) {
    const [steps, loose] = [[...match.sources], [] as Source[]];
    const hasToJson = typeof (match.entity as Bag).toJSON === 'function' && !origins.has(json);
    const first = match.entity;
    let name = key;
    for (const source of around) {
      const { object, names, isLoose = false } = source;
      if (typeof name === 'string') name = names?.get(name) ?? name;
      const hint = typeof name === 'string' ? heldUnder(object, name) : this.itemOf(object, name, length);
      const isKnown = (it: unknown) => it === first || it === json || steps.some((step) => step.object === it);
      if (isKnown(hint) || isKnown(object)) continue;
      if (Array.isArray(json)) {
        if (isList(hint)) steps.push({ object: hint, isLoose });
        else loose.push({ object, isLoose: true });
        continue;
      }
      const copy = (match.entity === first && hasToJson ? json : match.entity) as Bag;
      const choice = this.choose(copy, isObject(hint) && !isList(hint) ? hint : undefined, source, name, owner);
      const suspects = Array.isArray(choice) ? this.suspectsAmong(choice) : undefined;
      if (suspects?.[0]) {
        const [{ type, entity, sources }] = suspects;
        const loosely = (sources.length > 0 ? sources : [{ object: entity }]).map((it) => ({ ...it, isLoose: true }));
        Object.assign(match, { suspects, type, sources: loosely });
        return;
      }
      if (choice === undefined || suspects) {
        loose.push({ object, isLoose: true });
        if (isObject(hint) && hint !== object) loose.push({ object: hint, isLoose: true });
        continue;
      }
      const found = trace(this.core, choice);
      steps.push({ object: choice }, ...found.sources);
      Object.assign(match, { entity: found.entity, type: found.type, isGuess: true });
      if (found.type) break;
    }
    match.sources = match.type ? steps : steps.concat(loose);
  }

  private itemOf(list: object, at: number, length: number): unknown {
    if (!isList(list)) return undefined;
    const items = Array.isArray(list) ? list : (this.lists.get(list) ?? [...list]);
    if (items !== list) this.lists.set(list, items);
    return items.length === length ? unwrapped(items[at]) : undefined;
  }

  private choose(json: Bag, hint: object | undefined, source: Source, key: string | number, owner?: object): Choice {
    const { object, isLoose } = source;
    const isItem = typeof key === 'number' && isList(object);
    const inPlace = hint && this.compare(json, hint);
    const isOnlyOne = !isLoose && (!isItem || this.itemOf(object, 0, 1) !== undefined);
    if (inPlace && evidenceOf(inPlace) === inPlace.count && (inPlace.count > 0 || !isLoose)) return hint;
    if (inPlace && isOnlyOne && inPlace.different.length === 0) return hint;

    // An id alone proves nothing outside its own list, as other types have it too.
    const least = (candidate: object) => (candidate === hint || (isItem && !isLoose) ? 1 : 2);
    const pool = this.poolOf(object);
    const buckets = Object.values(json).map((it) => pool.byText.get(textOf(it) as string) ?? []);
    const whole = isLoose && !isList(object) && trace(this.core, object).entity !== owner ? object : undefined;
    const candidates = new Set([hint, whole, ...buckets.filter(({ length }) => length <= MAX_RIVALS).flat()]);
    const compared = [...candidates].flatMap((it) => (it ? { it, ...this.compare(json, it) } : []));
    const isWhole = ({ it, same, count }: (typeof compared)[number]) =>
      it === whole && same > 0 && (same === count || same === heldValues(it).filter(textOf).length);
    const fitting = compared.filter((each) => evidenceOf(each) >= (isWhole(each) ? 1 : least(each.it)));
    const most = Math.max(...fitting.map(evidenceOf));
    const best = fitting.filter((each) => evidenceOf(each) === most).map(({ it }) => it);
    if (best.length === 1 || (hint && best.includes(hint) && most === inPlace?.count)) return best[0];
    if (best.length > 1) return best;

    // The copy has altered some values. Its id still decides, unless those values are another candidate's.
    const isOthers = (name: string) =>
      pool.byText.get(textOf(json[name]) as string)?.some((it) => textOf(heldUnder(it, name)) === textOf(json[name]));
    const altered = compared.filter(
      ({ it, same, different, hasSameId }) => hasSameId && same >= least(it) && !different.some(isOthers),
    );
    if (altered.length === 1) return altered[0]?.it;
    if (hint && isOnlyOne && inPlace?.hasSameId !== false) return hint;
    if (isItem && !isLoose) return pool.all;
    const [common] = buckets.filter(({ length }) => length > MAX_RIVALS).sort((a, b) => a.length - b.length);
    if (common && evidenceOf(this.compare(json, common[0] as object)) >= 2) return common;
    // It has the members of an entity and other values, as a cache's answer of an earlier day has.
    const isLike = ({ it, same, different }: (typeof compared)[number]) =>
      (it === hint && !isLoose) || ((it === hint || it === whole) && same + different.length >= 2);
    return compared.some(isLike) ? compared.filter(isLike).map(({ it }) => it) : undefined;
  }

  /** An object's own `toJSON` may be what changed its values. */
  private compare(json: Bag, object: object): Likeness {
    const likeness = likenessOf(json, object);
    const { toJSON } = object as Bag;
    const form: unknown = likeness.different.length > 0 && typeof toJSON === 'function' && toJSON.call(object, '');
    const inForm = isObject(form) ? likenessOf(json, form) : undefined;
    return inForm && evidenceOf(inForm) > 0 ? inForm : likeness;
  }

  private suspectsAmong(objects: readonly object[]): Trace[] {
    const suspects = this.suspects.get(objects) ?? objects.map((it) => trace(this.core, it)).filter(({ type }) => type);
    this.suspects.set(objects, suspects);
    return suspects;
  }

  private poolOf(source: object): Pool {
    const known = this.pools.get(source);
    if (known) return known;
    const [all, byText, seen] = [[] as object[], new Map<string, object[]>(), new Set<object>([source])];
    // A set is iterated to its end, also over what is added meanwhile.
    for (const holder of seen) {
      const isEntity = holder !== source && trace(this.core, holder).type !== undefined;
      const values = isList(holder) ? [...holder].map(unwrapped) : heldValues(holder);
      if (isEntity) all.push(holder);
      for (const text of isEntity ? new Set(values.map(textOf)) : []) {
        if (text !== undefined) (byText.get(text) ?? byText.set(text, []).get(text))?.push(holder);
      }
      if (isEntity) continue;
      for (const value of values) if (isObject(value) && this.mayHoldEntities(value)) seen.add(value);
    }
    this.pools.set(source, { all, byText });
    return { all, byText };
  }

  /** Other instances, such as an ORM's connection, may lead anywhere. */
  private mayHoldEntities(value: object): boolean {
    return isList(value) || value instanceof Map || isPlainObject(value) || trace(this.core, value).type !== undefined;
  }
}
