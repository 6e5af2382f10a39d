import type { Bag } from '../base/record.js';
import { read } from '../base/record.js';
import { isStrict, warnOnce } from '../base/warning.js';
import { identityOf } from '../entity/identity.js';
import type { Router } from '../routing/router.js';
import { collisionTests } from './collisions.js';
import type { CompiledLink } from './compiled-link.js';
import { buildHref, type HrefContext } from './href.js';
import { type Catalog, isRow } from './id-of.js';
import type { LinkSet } from './link-set.js';
import { forOtherEntity, type ResolvedLinkOptions } from './options.js';
import type { ReferenceLink } from './reference.js';
import { Refusal } from './refusal.js';
import { reverseHref } from './reverse.js';
import { translationLinks } from './translations.js';
import { valueFor } from './values.js';
import { toWebLink, type WebLink } from './web-link.js';

/** A link that was left out of a list, for a cause that the app may want to mend. */
export interface DroppedLink {
  readonly entityType: string;
  /** As it was declared. */
  readonly rel: string;
  /** The cause and its fix, in words. */
  readonly reason: string;
}

/** From an entity to its web links. */
export class Linker implements HrefContext {
  readonly variants = new Set<string>();

  constructor(
    readonly sets: ReadonlyMap<string, LinkSet>,
    readonly catalog: Catalog,
    readonly router: Router,
    private readonly onDroppedLink: ((dropped: DroppedLink) => unknown) | undefined,
  ) {
    for (const link of [...sets.values()].flatMap((set) => set.compiled())) {
      if (link.declaration.variant !== undefined) this.variants.add(link.declaration.variant);
      const names = link.placeholders.map(({ name }) => name);
      if (link.entry) link.collisionTests = collisionTests(link.entry, names, router.root);
    }
  }

  /** The URL of one link, or why it has none. */
  href(link: CompiledLink, entity: object | undefined, options: ResolvedLinkOptions): string | Refusal {
    return buildHref(link, entity, options, false, this) as string | Refusal;
  }

  /** Tells the app's `onDroppedLink`. */
  drop(entityType: string, rel: string, reason: string | Refusal): undefined {
    if (typeof reason === 'string') this.onDroppedLink?.({ entityType, rel, reason });
    else if (!reason.isForNull) this.drop(entityType, rel, reason.cause);
    return undefined;
  }

  /** Warns of a cause that the app should mend, unless it listens for dropped links itself. */
  warnOfDrop(entityType: string, rel: string, reason: string): void {
    if (!this.onDroppedLink || isStrict(this)) this.warn(entityType, rel, reason);
  }

  private warn(entityType: string, rel: string, reason: string): void {
    warnOnce(this, 'RELWAY_DROPPED_LINK', `Entity type "${entityType}": the link "${rel}" was left out. ${reason}`);
  }

  /** Whether a link's `when` holds. */
  private isOffered(entityType: string, { rel, isInState }: CompiledLink | ReferenceLink, entity: object): boolean {
    if (isInState === undefined || isInState(entity)) return true;
    const unloaded = isInState.keys?.find((key) => read(entity, key) === undefined);
    // `onDroppedLink` does not hear of a state, so it cannot take this warning's place.
    if (unloaded !== undefined) this.warn(entityType, rel, notLoaded({ fields: [unloaded] }));
    return false;
  }

  /** `self`, the declared links, `shortlink` and translations. `sources` receives the compiled link behind each. */
  declared(
    set: LinkSet,
    entity: object | undefined,
    options: ResolvedLinkOptions,
    sources?: CompiledLink[],
  ): WebLink[] {
    const links: WebLink[] = [];
    const add = (source: CompiledLink | undefined, link: WebLink | undefined) => {
      if (link === undefined) return;
      links.push(link);
      sources?.push(source as CompiledLink);
    };
    const main = set.canonicalFor(entity, options.language);
    const canonical = main && this.webLink(main, entity, options);
    const inVariant =
      set.canonical && options.variant !== undefined
        ? set.choose(set.canonical, entity, { ...options, params: undefined })
        : main;
    const variantHref = inVariant && inVariant !== main ? this.href(inVariant, entity, options) : undefined;
    if (typeof variantHref === 'string') add(inVariant, { rel: 'self', href: variantHref });
    else if (main && canonical) add(main, this.selfLink(main, canonical, entity, options));

    for (const slot of set.slots) {
      const source = slot === set.canonical ? main : set.choose(slot, entity, options);
      add(source, slot === set.canonical ? canonical : source && this.webLink(source, entity, options));
    }
    if (main && canonical && options.alias && this.router.processors.length > 0 && !set.find('shortlink')) {
      const href = this.href(main, entity, { ...options, alias: false });
      const isAliased = typeof href === 'string' && href !== canonical.href && !canonical.href.startsWith(`${href}{`);
      if (isAliased) add(main, { rel: 'shortlink', href });
    }
    if (entity && canonical && set.translationsOf) {
      for (const link of translationLinks(set, entity, options, this)) add(main, link);
    }
    return links;
  }

  /** The declared links, and those to other entities. */
  links(set: LinkSet, entity: object | undefined, options: ResolvedLinkOptions): WebLink[] {
    const links = this.declared(set, entity, options);
    if (entity === undefined || set.references.length === 0) return links;
    const forTargets = this.optionsForTargets(set, entity, options);
    for (const reference of set.references) {
      for (const target of this.targetsOf(set, reference, entity)) {
        const link = this.referenceLink(set, reference, entity, target, forTargets);
        if (link) links.push(link);
      }
    }
    return links;
  }

  /** The entities or ids that a reference points at, if the entity is in a state that has this link. */
  targetsOf(set: LinkSet, reference: ReferenceLink, entity: object): readonly unknown[] {
    if (reference.appliesTo?.(entity) === false || !this.isOffered(set.definition.id, reference, entity)) return [];
    const value = reference.read(entity);
    if (Array.isArray(value)) return value.filter((item) => item != null);
    if (value === undefined) {
      this.drop(set.definition.id, reference.rel, notLoaded(reference));
      this.warnOfDrop(set.definition.id, reference.rel, notLoaded(reference));
    }
    return value == null ? [] : [value];
  }

  /** The options for links to the entities that `entity` refers to. They inherit its values for `baseUrl`. */
  optionsForTargets(set: LinkSet, entity: object, options: ResolvedLinkOptions): ResolvedLinkOptions {
    if (this.router.site.placeholders.length === 0) return forOtherEntity(options);
    const own: Bag = {};
    for (const placeholder of set.basePlaceholders) {
      const value = valueFor(placeholder, entity, options, true, this.catalog);
      if (typeof value === 'string') own[placeholder.name] = value;
    }
    return forOtherEntity(options, own);
  }

  /** The link of the target's type that a reference leads to, and the row to build it from. `target` is an entity or an id. */
  targetLink(
    reference: ReferenceLink,
    target: unknown,
    { language }: ResolvedLinkOptions,
  ): [CompiledLink | undefined, object | undefined] {
    const set = this.sets.get(reference.target) as LinkSet;
    if (reference.by) return [set.linkFor('collection', undefined, { language }), undefined];
    const row = isRow(target, set.definition) ? target : identityOf(set.definition).toRow(target);
    return [set.canonicalFor(row, language), row];
  }

  /** The URL of a link to another type, or why it has none. `options` come from `optionsForTargets`. */
  referenceHref(
    set: LinkSet,
    reference: ReferenceLink,
    target: unknown,
    options: ResolvedLinkOptions,
  ): string | Refusal {
    const [link, row] = this.targetLink(reference, target, options);
    const { by } = reference;
    if (!link)
      return new Refusal(
        'UNKNOWN_LINK',
        `"${reference.target}" has no ${by ? 'collection' : 'canonical'} link. Give it one.`,
      );
    return by ? reverseHref(set.definition, target as object, by, link, options, this) : this.href(link, row, options);
  }

  referenceLink(
    set: LinkSet,
    reference: ReferenceLink,
    entity: object,
    target: unknown,
    options: ResolvedLinkOptions,
  ): WebLink | undefined {
    const href = this.referenceHref(set, reference, target, options);
    return typeof href === 'string'
      ? toWebLink(reference, href, entity)
      : this.drop(set.definition.id, reference.rel, href);
  }

  /** A canonical link may stay a template, but `self` cannot. */
  private selfLink(
    main: CompiledLink,
    canonical: WebLink,
    entity: object | undefined,
    options: ResolvedLinkOptions,
  ): WebLink | undefined {
    if (!canonical.templated) return { rel: 'self', href: canonical.href };
    const href = entity && this.href(main, entity, options);
    return typeof href === 'string' ? { rel: 'self', href } : href && this.drop(main.definition.id, 'self', href);
  }

  private webLink(link: CompiledLink, entity: object | undefined, options: ResolvedLinkOptions): WebLink | undefined {
    const { params } = options;
    if (!entity && link.entityParams.some((name) => !params || read(params, name) === undefined)) return undefined;
    if (link.isInState) {
      if (!entity)
        return link.entityParams.length > 0 ? this.drop(link.definition.id, link.rel, NEEDS_ENTITY) : undefined;
      if (!this.isOffered(link.definition.id, link, entity)) return undefined;
    }
    const href = buildHref(link, entity, options, true, this);
    if (typeof href === 'string') return toWebLink(link, href, entity);
    if (href instanceof Refusal) {
      if (href.unloaded) this.warnOfDrop(link.definition.id, link.rel, notLoaded({ fields: [href.unloaded] }));
      return this.drop(link.definition.id, link.rel, href);
    }
    const { rel, ...attributes } = toWebLink(link, href.template, entity);
    return { rel, ...attributes, templated: true };
  }
}

const NEEDS_ENTITY = 'Its "when" needs the entity. Pass { entity }, and not only its id.';

export function notLoaded({ fields }: Pick<ReferenceLink, 'fields'>): string {
  const names = fields.map((name) => `"${name}"`).join(' and ') || 'what its "via" reads';
  return `The entity has not loaded ${names}. Select it, or set it to null.`;
}
