// The one description of a type's `_links`, by the keys on the wire. JSON Schemas and declarations are written from it.
import type { Deprecation } from '../entity/link.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { RelFilter } from '../link/link-run.js';
import type { Entry } from '../link/plan.js';
import type { ReferenceLink } from '../link/reference.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { deprecationOf } from './url-life.js';

/** One member of `_links`. Any may be absent: for the account, for the entity's state, or for want of a value. */
export interface WireLink {
  /** An IANA name, a CURIE or a URI. */
  readonly key: string;
  /** A link object, an array of them, or either, by how many links the entity has. */
  readonly shape: 'object' | 'array' | 'either';
  /** The values of `method`. `undefined` stands for a link that has none. */
  readonly methods: readonly (string | undefined)[];
  /** The declared links behind it, in all their forms. */
  readonly links: readonly CompiledLink[];
  readonly references: readonly ReferenceLink[];
  /** Set if all that is behind it is deprecated. */
  readonly deprecated?: Deprecation;
}

/** A member that no declaration stands behind, such as `next`. */
export const derivedLink = (key: string, shape: WireLink['shape'] = 'object'): WireLink => ({
  key,
  shape,
  methods: [undefined],
  links: [],
  references: [],
});

function describeMember(type: RuntimeType, key: string, entries: readonly Entry[]): WireLink {
  const links = type.links.compiled(entries.flatMap(({ slot }) => slot ?? [])).filter((it) => !it.isSigned);
  const references = entries.flatMap(({ reference }) => reference ?? []);
  const derived = entries.filter(({ slot, reference }) => !slot && !reference);
  const forms = [
    ...[...links, ...references].map(({ attributes }) => attributes),
    ...derived.map(({ kind }) => ({ many: kind === 'translations', method: undefined })),
  ];
  // References that are each for another bundle never meet in one entity, nor do links that are each for other states.
  const mayMeet =
    entries.length > 1 &&
    entries.some(({ reference }) => !reference?.appliesTo) &&
    (derived.length > 0 || [...links, ...references].some(({ isInState }) => !isInState));
  const mayBeSeveral = mayMeet || forms.some((it) => it?.many);
  const shape = forms.every((it) => it?.many) ? 'array' : mayBeSeveral ? 'either' : 'object';
  const deprecated = references.length + derived.length === 0 ? deprecationOf(links) : undefined;
  return { key, shape, methods: [...new Set(forms.map((it) => it?.method))], links, references, deprecated };
}

/** The members that an entity's own links can give, in the order in which they are written. */
export function wireLinksOf(core: Core, type: RuntimeType, rels?: RelFilter): WireLink[] {
  const byKey = new Map<string, Entry[]>();
  for (const entry of type.links.plan.entries) {
    const { kind, rel, slot, reference } = entry;
    if (slot && type.links.compiled([slot]).every(({ isSigned }) => isSigned)) continue;
    // Only an alias makes a shortlink differ from the canonical URL.
    if (rels?.has(rel) === false || (kind === 'shortlink' && core.router.processors.length === 0)) continue;
    const key = (reference?.relation ?? (slot && core.relations.resolve(slot.rel)))?.curie?.rel ?? rel;
    byKey.set(key, [...(byKey.get(key) ?? []), entry]);
  }
  return [...byKey].map(([key, entries]) => describeMember(type, key, entries));
}

/** `curies`, if any type has a link that needs one: the outermost object declares them for all the entities in it. */
export function curiesOf(core: Core): WireLink[] {
  const hasCurie = ({ links }: RuntimeType) =>
    [...links.compiled().filter((it) => !it.isSigned), ...links.references].some(({ relation }) => relation.curie);
  return [...core.types.values()].some(hasCurie) ? [derivedLink('curies', 'array')] : [];
}
