// All the links of a type, worked out once: the values that they share, and the entries that give them, in order.
import type { CompiledLink } from './compiled-link.js';
import type { Placeholder } from './placeholder.js';
import type { ReferenceLink } from './reference.js';
import type { Relations } from './relations.js';
import type { Slot } from './slots.js';

/** One step of the plan. It gives links of one relation. */
export interface Entry {
  readonly kind: 'self' | 'canonical' | 'declared' | 'shortlink' | 'translations' | 'reference';
  /** As it goes out, so that a filter can skip the entry before any work is done. */
  readonly rel: string;
  readonly slot: Slot | undefined;
  readonly reference: ReferenceLink | undefined;
}

export interface Plan {
  readonly entries: readonly Entry[];
  /** How many distinct values the placeholders have. */
  readonly valueCount: number;
}

interface PlanParts {
  readonly slots: readonly Slot[];
  readonly canonical: Slot | undefined;
  readonly references: readonly ReferenceLink[];
  readonly translationsOf: unknown;
  find(rel: string): Slot | undefined;
  compiled(): CompiledLink[];
}

/** What decides a placeholder's value and its checks. */
const SOURCE_KEYS = 'name role key get target idKind constant inPath inBase inHost optional explode'.split(
  ' ',
) as (keyof Placeholder)[];

/** Gives placeholders with one value one number, so that an entity's id is read, checked and encoded once for all links. */
function numberValues(links: readonly CompiledLink[]): number {
  const distinct: Placeholder[] = [];
  for (const { placeholders } of links) {
    for (const placeholder of placeholders) {
      const known = distinct.findIndex((other) => SOURCE_KEYS.every((key) => other[key] === placeholder[key]));
      placeholder.valueIndex = known < 0 ? distinct.push(placeholder) - 1 : known;
    }
  }
  return distinct.length;
}

export function compilePlan(set: PlanParts, relations: Relations): Plan {
  const { slots, canonical, references } = set;
  const entries: Entry[] = [];
  const add = (kind: Entry['kind'], rel: string, slot?: Slot, reference?: ReferenceLink) =>
    entries.push({ kind, rel, slot, reference });
  if (canonical) add('self', 'self');
  for (const slot of slots) add(slot === canonical ? 'canonical' : 'declared', relations.resolve(slot.rel).rel, slot);
  if (canonical && !set.find('shortlink')) add('shortlink', 'shortlink');
  if (canonical && set.translationsOf) add('translations', 'alternate');
  for (const reference of references) add('reference', reference.relation.rel, undefined, reference);
  return { entries, valueCount: numberValues(set.compiled()) };
}
