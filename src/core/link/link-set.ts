import { RelwayError, show } from '../base/error.js';
import { intern } from '../base/intern.js';
import { own, read } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { DISTINCTIONS, type Distinction, isLinkTo, memberSuffix, relOfKey } from '../entity/link.js';
import { foldRel } from '../entity/rels.js';
import type { Site } from '../routing/site.js';
import { scalarText } from '../template/expand.js';
import { synchronousCallback } from './callback.js';
import { basePlaceholdersOf, type CompiledLink } from './compiled-link.js';
import { bundleOf, type Catalog } from './id-of.js';
import { languageOf, type ResolvedLinkOptions } from './options.js';
import type { Placeholder } from './placeholder.js';
import { compilePlan, type Plan } from './plan.js';
import { fieldReference, linkToReference, type ReferenceLink } from './reference.js';
import type { Relations } from './relations.js';
import { type Choices, compileSlots, type Declared, type Slot, type SlotCompilation } from './slots.js';
import type { StateTest } from './state.js';

/** What chooses among the forms of a link. */
export type LinkChoice = Partial<Pick<ResolvedLinkOptions, 'variant' | 'params' | 'language'>>;

const linksOf = ({ plain, overrides = [] }: Choices) => (plain ? [plain, ...overrides] : overrides);

/** Those that the entity is in the state for come first, so that `select` takes them among equals. */
export function inStateFirst<T>(
  candidates: readonly T[],
  linkOf: (candidate: T) => { isInState: StateTest | undefined } | undefined,
  entity: object | undefined,
): T[] {
  const rank = (candidate: T) => Number(entity !== undefined && linkOf(candidate)?.isInState?.(entity) === false);
  return candidates.length > 1 ? candidates.toSorted((a, b) => rank(a) - rank(b)) : [...candidates];
}

/** All the links of one entity type. */
export class LinkSet {
  readonly slots: readonly Slot[];
  readonly references: ReferenceLink[] = [];
  readonly canonical: Slot | undefined;
  /** The placeholders of `baseUrl`, with their sources on this type. Their values name an entity's tenant. */
  readonly basePlaceholders: readonly Placeholder[];
  /** The type's `translations`. */
  readonly translationsOf: ((entity: object) => unknown) | undefined;
  /** By folded rel, by declared rel, and by the relation as it goes out. */
  private readonly byRel = new Map<string, readonly Slot[]>();
  private readonly catalog: Catalog;
  private readonly site: Site;
  private readonly relations: Relations;
  private knownPlan: Plan | undefined;

  constructor(
    readonly definition: EntityTypeDefinition,
    compilation: SlotCompilation,
  ) {
    const { catalog, relations, site, report } = compilation;
    this.catalog = catalog;
    this.site = site;
    this.relations = relations;
    const reserve = relReserver(compilation);
    const declared: Declared[] = [];
    for (const [key, link] of Object.entries(definition.links)) {
      if (!(typeof link?.template === 'string' || isLinkTo(link)) || !reserve(key, ['links', key], `link "${key}"`))
        continue;
      if (isLinkTo(link)) this.references.push(...linkToReference(definition, key, link, compilation));
      else declared.push({ key, link });
    }
    for (const [field, options] of Object.entries(definition.fields)) {
      const { rel, target, hidden } = options ?? {};
      if (typeof rel === 'string' && target && !hidden && reserve(rel, ['fields', field], `field "${field}"`))
        this.references.push(fieldReference(definition, field, options, compilation));
    }

    this.slots = compileSlots(definition, declared, compilation);
    for (const { rel } of this.slots) {
      const relation = relations.resolve(rel);
      const slots = this.slots.filter((slot) => foldRel(slot.rel) === foldRel(rel));
      for (const name of [rel, foldRel(rel), relation.rel, relation.curie?.rel ?? rel])
        this.byRel.set(intern(name), slots);
    }
    this.canonical = this.find('canonical');
    if (this.slotsOf('canonical').length > 1)
      report(
        'INVALID_DECLARATION',
        ['links', 'canonical'],
        'it has several canonical links. Keep one, and make the others "alternate".',
      );
    preferEarlierStates(this.references, ({ attributes = {} }) => attributes);
    preferEarlierStates(
      this.slots.flatMap(({ plain }) => plain ?? []),
      ({ declaration }) => declaration,
    );
    this.basePlaceholders = basePlaceholdersOf(definition, compilation);
    this.findExposedFields();

    const { id, translations } = definition;
    const isTranslated = typeof translations === 'function' && site.languages !== undefined;
    this.translationsOf = isTranslated
      ? synchronousCallback(`Entity type "${id}": its "translations" function`, translations)
      : undefined;
  }

  /** Built on first use, as `url` needs none. */
  get plan(): Plan {
    this.knownPlan ??= compilePlan(this, this.relations);
    return this.knownPlan;
  }

  slotsOf(rel: string): readonly Slot[] {
    return this.byRel.get(rel) ?? this.byRel.get(foldRel(String(rel))) ?? [];
  }

  /** The first link of a rel. */
  find(rel: string): Slot | undefined {
    return this.slotsOf(rel)[0];
  }

  /** The compiled links of these slots: the defaults and the overrides, in every language. */
  compiled(slots: readonly Slot[] = this.slots): CompiledLink[] {
    return [...new Set(slots.flatMap((slot) => [slot, ...(slot.byLanguage?.values() ?? [])].flatMap(linksOf)))];
  }

  bundleOf(entity: object | undefined): string | undefined {
    return entity && bundleOf(this.definition, entity, this.catalog);
  }

  /** The form of a link that applies. A variant's goes before a bundle's, and both before a language's. */
  choose(slot: Slot, entity: object | undefined, choice: LinkChoice): CompiledLink | undefined {
    const language = slot.byLanguage && languageOf(this.definition, entity, choice, this.site);
    const choices = slot.byLanguage?.get(language as string) ?? slot;
    return choices.overrides === undefined ? choices.plain : this.chooseOverride(choices, entity, choice);
  }

  /** The link to the entity's one default URL, which no variant changes. */
  canonicalFor(entity: object | undefined, language?: string): CompiledLink | undefined {
    return this.canonical && this.choose(this.canonical, entity, { language });
  }

  /** Like `choose`, for the first link of a rel. */
  linkFor(rel: string, entity: object | undefined, choice: LinkChoice): CompiledLink | undefined {
    const slot = this.find(rel);
    return slot && this.choose(slot, entity, choice);
  }

  /** The error for a rel that the type lacks, or has only for another variant, bundle or language. */
  unknown(rel: string): RelwayError {
    const { id } = this.definition;
    if (typeof rel !== 'string') {
      const fix = `For a row, write url('${id}', 'canonical', { entity: row }).`;
      return new RelwayError('UNKNOWN_LINK', `A rel is text, not ${show(rel)}. ${fix}`);
    }
    const only = this.compiled(this.slotsOf(rel)).map(({ declaration: { variant, bundle, language } }) =>
      variant ? `variant "${variant}"` : bundle ? `bundle "${bundle}"` : `language "${language}"`,
    );
    if (this.references.some((it) => it.rel === rel)) only.push('another bundle');
    const known = new Set([...this.slots, ...this.references].map((it) => it.rel));
    const message =
      only.length > 0
        ? `Entity type "${id}" has the link ${show(rel)} only for ${[...new Set(only)].join(', ')}. Use that, or declare a default.`
        : `Entity type "${id}" has no link ${show(rel)}. ${suggest(rel, known)}`;
    return new RelwayError('UNKNOWN_LINK', message);
  }

  /** Like `select`, among the links of a rel that have a template. */
  selectSlot(rel: string, wanted: Distinction, entity: object | undefined): Slot {
    return this.select(
      rel,
      inStateFirst(this.slotsOf(rel), ({ plain }) => plain, entity),
      (slot) => this.compiled([slot])[0]?.declaration ?? {},
      wanted,
    );
  }

  /**
   * Picks the link that has the wanted name, hreflang and type. If several do, the one with no further attribute wins.
   * Throws `UNKNOWN_LINK` if that leaves none.
   */
  select<T>(
    rel: string,
    candidates: readonly T[],
    distinctionOf: (candidate: T) => Distinction,
    wanted: Distinction,
  ): T {
    const fits = (test: (value: unknown, key: keyof Distinction) => boolean) =>
      candidates.filter((candidate) => DISTINCTIONS.every((key) => test(distinctionOf(candidate)[key], key)));
    const possible = fits((value, key) => wanted[key] === undefined || wanted[key] === value);
    const [found] = possible.length === 1 ? possible : fits((value, key) => wanted[key] === value);
    if (found !== undefined) return found;
    const describe = (distinction: Distinction) => JSON.stringify(distinction, [...DISTINCTIONS]);
    const cause = `has ${possible.length > 1 ? 'several links' : 'no link'} ${show(rel)} for the options ${describe(wanted)}`;
    const known = candidates.map(distinctionOf).map(describe).join(', ');
    throw new RelwayError('UNKNOWN_LINK', `Entity type "${this.definition.id}" ${cause}. Pass one of: ${known}.`);
  }

  private chooseOverride({ plain, overrides }: Choices, entity: object | undefined, { variant, params }: LinkChoice) {
    const named = params && plain?.placeholders.find(({ role }) => role === 'bundle');
    const bundle = (named && scalarText(read(params, named.name))) ?? this.bundleOf(entity);
    const applies = ({ declaration }: CompiledLink) =>
      (declaration.variant ?? variant) === variant && (declaration.bundle ?? bundle) === bundle;
    return overrides?.find(applies) ?? plain;
  }

  private findExposedFields(): void {
    const fieldsOf = ({ placeholders, declaration }: CompiledLink) =>
      placeholders.flatMap(({ name, key, role }) => {
        const field = key ?? (String(own(declaration.params, name)).split('.')[0] as string);
        return role === 'field' ||
          role === 'property' ||
          (role === 'custom' && (key || own(this.definition.fields, field)))
          ? field
          : [];
      });
    const known = this.compiled(this.slotsOf('canonical')).flatMap(fieldsOf);
    for (const [index, link] of this.compiled().entries()) {
      link.index = index;
      const exposed = fieldsOf(link).filter((field) => !known.includes(field));
      if (exposed.length > 0) link.exposedFields = exposed;
    }
  }
}

/** Of links that only `when` tells apart, an entity has the first that applies. So the relation stays one object. */
function preferEarlierStates<Link extends CompiledLink | ReferenceLink>(
  links: readonly Link[],
  distinctionOf: (link: Link) => Distinction,
): void {
  const stated = links.filter(({ isInState }) => isInState);
  const nameOf = (link: Link) => link.relation.rel + memberSuffix(distinctionOf(link));
  for (const [at, link] of stated.entries()) {
    const [own, earlier] = [
      link.isInState as StateTest,
      stated.slice(0, at).filter((it) => nameOf(it) === nameOf(link)),
    ];
    const isInState = (entity: object) =>
      own(entity) &&
      !earlier.some((it) => it.isInState?.(entity) && !('appliesTo' in it && it.appliesTo?.(entity) === false));
    if (earlier.length > 0) Object.assign(link, { isInState: Object.assign(isInState, { keys: own.keys }) });
  }
}

/** Gives a function that reserves a link's key for its declaration, and reports one that is taken. */
function relReserver({
  relations,
  report,
}: SlotCompilation): (key: string, path: string[], subject: string) => boolean {
  const owners = new Map([
    ['self', 'relway, which derives it from "canonical"'],
    ['curies', 'HAL'],
  ]);
  return (key, path, subject) => {
    const rel = relOfKey(key);
    const relation = /^(?:self|curies)$/i.test(rel) ? rel : relations.resolve(rel).rel;
    const identity = (relation + key.slice(rel.length)).toLowerCase();
    const owner = owners.get(identity);
    if (owner) report('INVALID_DECLARATION', path, `the rel of ${subject} is taken by ${owner}. Use another.`);
    else owners.set(identity, subject);
    return !owner;
  };
}
