import { snug } from '../base/compact.js';
import { RelwayError } from '../base/error.js';
import { type Bag, isObject, own, read } from '../base/record.js';
import { foldRel } from '../entity/operation.js';
import type { Router } from '../routing/router.js';
import type { Call } from './call.js';
import { type FillContext, fill, Refusal } from './fill.js';
import type { LinkSet, ReferenceLink } from './link-set.js';
import { concreteLink, type LinkPlan } from './plan.js';
import { planQuickPath, quickLinks, quickPath, quickPathWith } from './quick.js';
import type { Catalog } from './source.js';
import type { WebLink } from './web-link.js';

/** From an entity to its URLs and web links. */
export class Linker implements FillContext {
  readonly variants = new Set<string>();

  constructor(
    private readonly sets: ReadonlyMap<string, LinkSet>,
    readonly catalog: Catalog,
    readonly router: Router,
  ) {
    for (const set of sets.values()) {
      for (const plan of set.plans()) {
        if (plan.link.variant !== undefined) this.variants.add(plan.link.variant);
        // Any path may be an alias, or have one.
        if (router.processors.length === 0) plan.quick = planQuickPath(plan, router.root);
      }
      // An override for a variant does not count, as a call with a variant goes the general way.
      const isQuick = set.slots.every(
        ({ plain, overrides = [] }) => plain?.quick && overrides.every(({ link }) => link.variant),
      );
      if (isQuick && set.canonical)
        set.quickPlans = snug([set.canonical, ...set.slots].map(({ plain }) => plain as LinkPlan));
    }
  }

  /** The URL of one link, or why it has none. */
  href(plan: LinkPlan, entity: object | undefined, call: Call): string | Refusal {
    const quick = this.quick(plan, entity, call);
    if (quick !== undefined) return quick;
    const filled = fill(plan, entity, call, false, this);
    return filled instanceof Refusal ? filled : prefixed(plan, filled.href, call);
  }

  url(set: LinkSet, entity: object | undefined, rel: string, call: Call): string {
    const slot = set.find(rel);
    if (slot === undefined) return this.derivedUrl(set, entity, rel, call);
    const plan = set.choose(slot, entity, slot === set.canonical ? undefined : call.variant, call.params);
    if (plan === undefined) throw set.unknown(rel);
    return this.demand(plan, entity, call);
  }

  /** `self` and the declared links, if each has a fast path for this entity. The plans are `set.quickPlans`. */
  quickLinks({ quickPlans }: LinkSet, entity: object | undefined, call: Call): WebLink[] | undefined {
    if (quickPlans === undefined || entity === undefined || call.params !== undefined || call.variant !== undefined)
      return undefined;
    return quickLinks(quickPlans, entity, call.prefix, this.catalog);
  }

  /** `self` and the declared links, the general way. `plans` receives the plan behind each. */
  declared(set: LinkSet, entity: object | undefined, call: Call, plans?: LinkPlan[]): WebLink[] {
    const links: WebLink[] = [];
    const { canonical: slot } = set;
    const main = slot && set.choose(slot, entity, undefined);
    const canonical = main && this.webLink(main, entity, call);

    const local = slot && call.variant !== undefined ? set.choose(slot, entity, call.variant) : main;
    const inVariant = local && local !== main ? this.href(local, entity, call) : undefined;
    if (typeof inVariant === 'string') {
      links.push({ rel: 'self', href: inVariant });
      plans?.push(local as LinkPlan);
    } else if (canonical && !canonical.templated) {
      links.push({ rel: 'self', href: canonical.href });
      plans?.push(main as LinkPlan);
    } else if (canonical && entity) {
      const href = this.href(main as LinkPlan, entity, call);
      if (typeof href === 'string' && links.push({ rel: 'self', href })) plans?.push(main as LinkPlan);
    }

    for (const each of set.slots) {
      const plan = each === slot ? main : set.choose(each, entity, call.variant, call.params);
      const link = each === slot ? canonical : plan && this.webLink(plan, entity, call);
      if (link === undefined) continue;
      links.push(link);
      plans?.push(plan as LinkPlan);
    }

    if (canonical && call.alias && this.router.processors.length > 0 && !set.find('shortlink')) {
      const href = this.href(main as LinkPlan, entity, { ...call, alias: false });
      if (typeof href === 'string' && !canonical.href.startsWith(`${href}{`) && href !== canonical.href) {
        links.push({ rel: 'shortlink', href });
        plans?.push(main as LinkPlan);
      }
    }
    return links;
  }

  /** The declared links and those of reference fields. */
  links(set: LinkSet, entity: object | undefined, call: Call): WebLink[] {
    const links = this.quickLinks(set, entity, call) ?? this.declared(set, entity, call);
    if (entity === undefined || set.references.length === 0) return links;
    for (const reference of set.references) {
      for (const value of [read(entity, reference.field)].flat()) {
        const link = value == null ? undefined : this.referenceLink(reference, value, call);
        if (link) links.push(link);
      }
    }
    return links;
  }

  /** The link to the target of a reference, which is an entity or an id. */
  referenceLink(reference: ReferenceLink, value: unknown, call: Call): WebLink | undefined {
    const [plan, target] = this.targetOf(reference, value);
    const href = plan && this.href(plan, target, { ...call, params: undefined });
    return typeof href === 'string' ? { rel: reference.relation.rel, href, ...reference.attributes } : undefined;
  }

  private targetOf({ target }: ReferenceLink, value: unknown): [LinkPlan | undefined, object] {
    const set = this.sets.get(target) as LinkSet;
    const { id } = set.definition.keys;
    const entity = isObject(value) && id in value ? value : { [id]: value };
    return [set.canonical && set.choose(set.canonical, entity, undefined), entity];
  }

  private quick(plan: LinkPlan, entity: object | undefined, { params, prefix }: Call): string | undefined {
    const { quick } = plan;
    if (quick === undefined) return undefined;
    const path = params
      ? quickPathWith(quick, params, entity, this.catalog)
      : entity && quickPath(quick, entity, this.catalog);
    return path === undefined || prefix.length === 0 ? path : prefix + path;
  }

  private demand(plan: LinkPlan, entity: object | undefined, call: Call): string {
    const href = this.href(plan, entity, call);
    if (typeof href !== 'string') throw href.toError(plan);
    return href;
  }

  private webLink(plan: LinkPlan, entity: object | undefined, call: Call): WebLink | undefined {
    const { relation, attributes } = plan;
    let href = this.quick(plan, entity, call);
    if (href === undefined) {
      if (!entity && plan.needs.some((name) => own(call.params as Bag, name) === undefined)) return undefined;
      const filled = fill(plan, entity, call, true, this);
      if (filled instanceof Refusal) return undefined;
      href = prefixed(plan, filled.href, call);
      if (filled.templated) return { rel: relation.rel, href, templated: true, ...attributes };
    }
    return concreteLink(plan, href);
  }

  /** The rels that are not declared as links: `self`, `shortlink` and those of reference fields. */
  private derivedUrl(set: LinkSet, entity: object | undefined, rel: string, call: Call): string {
    const folded = foldRel(String(rel));
    const isSelf = folded === 'self';
    const main = set.canonical && set.choose(set.canonical, entity, isSelf ? call.variant : undefined);
    if (main && (isSelf || folded === 'shortlink'))
      return this.demand(main, entity, isSelf ? call : { ...call, alias: false });

    const reference = set.references.find((it) => foldRel(it.rel) === folded || it.relation.rel === rel);
    if (!reference) throw set.unknown(rel);
    const value = entity && read(entity, reference.field);
    const subject = `Entity type "${set.definition.id}", link "${rel}": the field "${reference.field}"`;
    if (value == null) throw new RelwayError('MISSING_VALUE', `${subject} is empty. Pass an entity that has it set.`);
    if (Array.isArray(value))
      throw new RelwayError('INVALID_VALUE', `${subject} is a list. Use links() to get each URL.`);
    const [plan, target] = this.targetOf(reference, value);
    if (!plan) throw (this.sets.get(reference.target) as LinkSet).unknown('canonical');
    return this.demand(plan, target, { ...call, params: undefined });
  }
}

function prefixed({ external }: LinkPlan, href: string, { prefix }: Call): string {
  return external ? href : prefix + href;
}
