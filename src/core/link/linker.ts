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
import { notLoaded, type ReferenceLink } from './reference.js';
import { Refusal } from './refusal.js';
import { reverseHref } from './reverse.js';
import { valueFor } from './values.js';

/** A link that was left out of a list, for a cause that the app may want to mend. */
export interface DroppedLink {
  readonly entityType: string;
  /** As it was declared. */
  readonly rel: string;
  /** The cause and its fix, in words. */
  readonly reason: string;
}

/** Builds single URLs, also those of links to other entities, and reports the links that have none. */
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
  isOffered(entityType: string, { rel, isInState }: CompiledLink | ReferenceLink, entity: object): boolean {
    if (isInState === undefined || isInState(entity)) return true;
    const unloaded = isInState.keys?.find((key) => read(entity, key) === undefined);
    // `onDroppedLink` does not hear of a state, so it cannot take this warning's place.
    if (unloaded !== undefined) this.warn(entityType, rel, notLoaded([unloaded]));
    return false;
  }

  /** The entities or ids that a reference points at, if the entity is in a state that has this link. */
  targetsOf(set: LinkSet, reference: ReferenceLink, entity: object): readonly unknown[] {
    if (reference.appliesTo?.(entity) === false || !this.isOffered(set.definition.id, reference, entity)) return [];
    const value = reference.read(entity);
    if (Array.isArray(value)) return value.filter((item) => item != null);
    if (value === undefined) {
      this.drop(set.definition.id, reference.rel, notLoaded(reference.fields));
      this.warnOfDrop(set.definition.id, reference.rel, notLoaded(reference.fields));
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
}
