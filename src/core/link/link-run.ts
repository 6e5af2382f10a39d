// The one loop over a type's plan. For each entry it filters, builds the URL, asks the gate, and writes to a sink.
import { type Awaitable, after, ignoreIfPending, isPending } from '../base/awaitable.js';
import { read } from '../base/record.js';
import type { CompiledLink } from './compiled-link.js';
import { buildHref, OpenHref } from './href.js';
import type { LinkSet } from './link-set.js';
import type { Linker } from './linker.js';
import type { ResolvedLinkOptions } from './options.js';
import type { Entry } from './plan.js';
import { notLoaded, type ReferenceLink } from './reference.js';
import type { Refusal } from './refusal.js';
import type { Slot } from './slots.js';
import { translationLinks } from './translations.js';
import { type LinkForm, type LinkSink, ListSink, plainForm, type WebLink } from './web-link.js';
import type { KnownValues } from './writer.js';

/** Decides which links of one entity are offered. */
export interface LinkGate {
  mayFollow(link: CompiledLink, href: string): Awaitable<boolean>;
  /** Those of a reference's targets whose link may be followed. */
  targets(reference: ReferenceLink, values: readonly unknown[]): Awaitable<readonly unknown[]>;
}

/** The relations that are wanted, as they go out. `undefined` stands for all. */
export type RelFilter = ReadonlySet<string> | undefined;

const SHORTLINK = plainForm('shortlink');

const NEEDS_ENTITY = 'Its "when" needs the entity. Pass { entity }, and not only its id.';

/** The links of one entity, or with none those of the type. */
export class LinkRun {
  private readonly known: KnownValues;
  private readonly main: CompiledLink | undefined;
  /** The URL of `main`, or null until it is needed. */
  private mainHref: string | OpenHref | undefined | null = null;
  /** Once an answer is pending, the writes wait here, so that the links keep their order. */
  private waiting: Awaitable<() => void>[] | undefined;

  constructor(
    private readonly linker: Linker,
    private readonly set: LinkSet,
    private readonly entity: object | undefined,
    private readonly options: ResolvedLinkOptions,
    private readonly sink: LinkSink,
    private readonly gate: LinkGate | undefined,
  ) {
    this.known = new Array(2 * set.plan.valueCount);
    this.main = set.canonicalFor(entity, options.language);
  }

  /** It stays synchronous as long as the gate does. */
  run(rels: RelFilter): Awaitable<void> {
    const { entries } = this.set.plan;
    try {
      for (let at = 0; at < entries.length; at++) {
        const entry = entries[at] as Entry;
        if (rels === undefined || rels.has(entry.rel)) this.runEntry(entry);
      }
    } catch (error) {
      this.waiting?.forEach(ignoreIfPending);
      throw error;
    }
    if (this.waiting === undefined) return;
    return Promise.all(this.waiting).then((writes) => {
      for (const write of writes) write();
    });
  }

  private runEntry({ kind, slot, reference }: Entry): void {
    const { main } = this;
    if (kind === 'declared') {
      const link = this.set.choose(slot as Slot, this.entity, this.options);
      if (link) this.offer(link, link, this.hrefOf(link));
    } else if (kind === 'reference') this.offerReference(reference as ReferenceLink);
    else if (kind === 'self') this.offerSelf();
    else if (main === undefined) return;
    else if (kind === 'canonical') this.offer(main, main, this.canonicalHref(main));
    else if (kind === 'shortlink') this.offerShortlink(main);
    else this.offerTranslations(main);
  }

  private offer(form: LinkForm, link: CompiledLink, target: string | OpenHref | undefined): void {
    if (target === undefined) return;
    const isTemplated = typeof target !== 'string';
    const href = isTemplated ? target.template : target;
    const allowed = this.gate === undefined || this.gate.mayFollow(link, href);
    if (allowed === true && this.waiting === undefined) this.sink.add(form, href, isTemplated, this.entity, link);
    else if (allowed !== false)
      this.writeLater(allowed, (yes) => yes && this.sink.add(form, href, isTemplated, this.entity, link));
  }

  private writeLater<Answer>(answer: Awaitable<Answer>, write: (answer: Answer) => unknown): void {
    this.waiting ??= [];
    this.waiting.push(after(answer, (settled) => () => write(settled)));
  }

  private canonicalHref(main: CompiledLink): string | OpenHref | undefined {
    if (this.mainHref === null) this.mainHref = this.hrefOf(main);
    return this.mainHref;
  }

  /** The URL of a link that the entity has, or `undefined`. */
  private hrefOf(link: CompiledLink): string | OpenHref | undefined {
    const { linker, entity, options } = this;
    if (link.isSigned) return undefined;
    if (entity === undefined) {
      const { params } = options;
      if (link.entityParams.some((name) => !params || read(params, name) === undefined)) return undefined;
      if (link.isInState && link.entityParams.length > 0) linker.drop(link.definition.id, link.rel, NEEDS_ENTITY);
      if (link.isInState) return undefined;
    } else if (link.isInState && !linker.isOffered(link.definition.id, link, entity)) return undefined;
    const href = buildHref(link, entity, options, true, linker, this.known);
    if (typeof href === 'string' || href instanceof OpenHref) return href;
    if (href.unloaded) linker.warnOfDrop(link.definition.id, link.rel, notLoaded([href.unloaded]));
    return linker.drop(link.definition.id, link.rel, href);
  }

  /** `self` follows the variant. A canonical link may stay a template, but `self` cannot. */
  private offerSelf(): void {
    const { linker, set, entity, options, main } = this;
    const canonical = main && this.canonicalHref(main);
    const inVariant =
      options.variant === undefined
        ? main
        : set.choose(set.canonical as Slot, entity, { ...options, params: undefined });
    const ofVariant = inVariant && inVariant !== main ? linker.href(inVariant, entity, options) : undefined;
    if (typeof ofVariant === 'string')
      this.offer((inVariant as CompiledLink).asSelf, inVariant as CompiledLink, ofVariant);
    else if (main && typeof canonical === 'string') this.offer(main.asSelf, main, canonical);
    else if (main && canonical && entity) {
      const href = linker.href(main, entity, options);
      this.offer(main.asSelf, main, typeof href === 'string' ? href : linker.drop(main.definition.id, 'self', href));
    }
  }

  private offerShortlink(main: CompiledLink): void {
    const { linker, entity, options } = this;
    const canonical = options.alias && linker.router.processors.length > 0 && this.canonicalHref(main);
    if (!canonical) return;
    const aliased = typeof canonical === 'string' ? canonical : canonical.template;
    const href = linker.href(main, entity, { ...options, alias: false });
    if (typeof href === 'string' && href !== aliased && !aliased.startsWith(`${href}{`))
      this.offer(SHORTLINK, main, href);
  }

  private offerTranslations(main: CompiledLink): void {
    const { linker, set, entity, options } = this;
    if (!entity || !this.canonicalHref(main)) return;
    for (const { rel, href, ...attributes } of translationLinks(set, entity, options, linker))
      this.offer(plainForm(rel, attributes), main, href);
  }

  private offerReference(reference: ReferenceLink): void {
    const { linker, set, entity, gate } = this;
    const values = entity && linker.targetsOf(set, reference, entity);
    if (values === undefined || values.length === 0) return;
    const targets = gate === undefined ? values : gate.targets(reference, values);
    if (this.waiting === undefined && !isPending(targets)) this.writeTargets(reference, targets);
    else this.writeLater(targets, (allowed) => this.writeTargets(reference, allowed));
  }

  private writeTargets(reference: ReferenceLink, targets: readonly unknown[]): void {
    const { linker, set, entity } = this;
    const options = linker.optionsForTargets(set, entity as object, this.options);
    for (let at = 0; at < targets.length; at++) {
      const href = linker.referenceHref(set, reference, targets[at], options);
      if (typeof href === 'string') this.sink.add(reference, href, false, entity, undefined);
      else this.dropTarget(reference, href);
    }
  }

  private dropTarget({ rel, target }: ReferenceLink, refusal: Refusal): void {
    const { linker, set } = this;
    linker.drop(set.definition.id, rel, refusal);
    if (!refusal.unloaded) return;
    const cause = `The URL of "${target}" needs its "${refusal.unloaded}". Load the relation with that.`;
    linker.warnOfDrop(set.definition.id, rel, cause);
  }
}

/** The links of an entity or a type as a list, with no access check. */
export function listLinks(
  linker: Linker,
  set: LinkSet,
  entity: object | undefined,
  options: ResolvedLinkOptions,
  rels?: RelFilter,
): WebLink[] {
  const sink = new ListSink();
  new LinkRun(linker, set, entity, options, sink, undefined).run(rels);
  return sink.links;
}
