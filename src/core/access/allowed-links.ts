// The gate through which an entity's links go: each takes the decision that its route would make.
import { type Awaitable, after } from '../base/awaitable.js';
import { isObject, read } from '../base/record.js';
import { warnOnce } from '../base/warning.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { idOf, isRow } from '../link/id-of.js';
import { type LinkGate, LinkRun, type RelFilter } from '../link/link-run.js';
import type { Placeholder } from '../link/placeholder.js';
import type { ReferenceLink } from '../link/reference.js';
import { type LinkSink, ListSink, type WebLink } from '../link/web-link.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { scalarText } from '../template/expand.js';
import { type AccessPlan, accessPlanOf, type LinkRule } from './access-plan.js';
import { mayUseAppRoute } from './app-route.js';
import type { LinkContext } from './link-context.js';
import { storedValue } from './resolve.js';
import { followableTargets } from './targets.js';

const UNKNOWN_ENTITY =
  'The entity that "params" name is not in storage, so access to it cannot be checked. Pass the entity.';

/** The current revision can be neither reverted to nor deleted. */
function isCurrentRevision({ name, key }: Placeholder, entity: object, { linkOptions: { params } }: LinkContext) {
  const wanted = params && scalarText(read(params, name));
  return wanted === undefined || wanted === scalarText(read(entity, key as string));
}

class AccessGate implements LinkGate {
  private readonly plan: AccessPlan;
  /** By the number of the question. */
  private readonly answers: (Awaitable<boolean> | undefined)[];

  constructor(
    private readonly context: LinkContext,
    private readonly type: RuntimeType,
    private readonly entity: object | undefined,
  ) {
    this.plan = accessPlanOf(context.core, type);
    this.answers = new Array(this.plan.questionCount);
  }

  mayFollow(link: CompiledLink, href: string): Awaitable<boolean> {
    const allowed = this.isAllowed(link, href);
    if (link.appRoute === undefined || allowed === false) return allowed;
    return after(allowed, (yes) => yes && mayUseAppRoute(this.context, link, href));
  }

  private isAllowed(link: CompiledLink, href: string): Awaitable<boolean> {
    const { context, entity } = this;
    const rule = this.plan.rules[link.index] as LinkRule;
    const { params } = context.linkOptions;
    if (context.hasNoRules) return rule.showsNoSecret?.(context, entity) ?? true;
    if (params === undefined || rule.ids.every(({ name }) => read(params, name) === undefined))
      return this.decide(link, rule, href);
    return after(this.entityNamedBy(rule), (named) =>
      named === undefined
        ? (context.core.linker.drop(this.type.id, link.rel, UNKNOWN_ENTITY) ?? false)
        : link.isInState?.(named) !== false && new AccessGate(context, this.type, named).decide(link, rule, href),
    );
  }

  targets(reference: ReferenceLink, values: readonly unknown[]): Awaitable<readonly unknown[]> {
    return followableTargets(this.context, this.type, this.entity as object, reference, values);
  }

  private decide(link: CompiledLink, rule: LinkRule, href: string): Awaitable<boolean> {
    const { context, entity, answers } = this;
    const { pastRevision, operation } = link;
    if (pastRevision && entity && isCurrentRevision(pastRevision, entity, context)) return false;
    let allowed = answers[rule.question];
    if (allowed === undefined) {
      allowed = context.checker.may(this.type, operation, rule.isOfType ? undefined : entity, this.bundleFor(rule));
      answers[rule.question] = allowed;
    }
    return rule.guards.length === 0 ? allowed : this.guarded(allowed, rule, href);
  }

  private guarded(answer: Awaitable<boolean>, { guards }: LinkRule, href: string): Awaitable<boolean> {
    let allowed = answer;
    for (const guard of guards) allowed = after(allowed, (yes) => yes && guard(this.context, this.entity, href));
    return allowed;
  }

  /** The bundle that a link of the type is for, if it is for one. */
  private bundleFor({ bundle, bundleParam }: LinkRule): string | undefined {
    if (bundleParam === undefined) return bundle;
    const { params } = this.context.linkOptions;
    return (params && scalarText(read(params, bundleParam))) ?? this.type.links.bundleOf(this.entity);
  }

  /** The call's `params` may name another entity than the one at hand, and then the decision is about that one. */
  private entityNamedBy({ ids }: LinkRule): Awaitable<object | undefined> {
    const { type, entity } = this;
    const { core, checker, linkOptions } = this.context;
    const { params = {} } = linkOptions;
    const { identity, definition } = type;
    const partOf = (key: string) => {
      const placeholder = ids.find((it) => it.key === key) as Placeholder;
      const given = read(params, placeholder.name);
      const fromUrl = typeof given === 'string' ? storedValue(placeholder, given) : undefined;
      return fromUrl ?? idOf(given ?? (entity && read(entity, key)), placeholder.target, core);
    };
    const id = identity.fromValues(identity.keys.map(partOf));
    if (id === undefined) return undefined;
    if (entity && identity.keyOf(id) === identity.keyOf(idOf(entity, definition, core))) return entity;
    const given = identity.single && read(params, ids[0]?.name as string);
    if (core.typeOfEntity(given) === type) return given as object;
    if (type.storage) return checker.loader.load(type, id);
    return isObject(given) && isRow(given, definition) ? given : undefined;
  }
}

/** Writes the links that the account may follow. It stays synchronous as long as the access handlers do. */
export function writeAllowedLinks(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
  sink: LinkSink,
  rels?: RelFilter,
): Awaitable<void> {
  const { core, checker, hasNoRules } = context;
  if (type.policy.voters.length === 0 && !hasNoRules && checker.isForLinks && !type.isGuardedByRoutes) {
    const fix = 'Give it one, such as () => true, or name one in "defaultHandlers".';
    warnOnce(
      core,
      'RELWAY_DROPPED_LINK',
      `Entity type "${type.id}" has no access handler, so its links are offered to nobody. ${fix}`,
    );
  }
  const gate = new AccessGate(context, type, entity);
  return new LinkRun(core.linker, type.links, entity, context.linkOptions, sink, gate).run(rels);
}

/** The same as a list. `sources` receives the compiled link behind each that has a template. */
export function allowedLinks(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
  sources?: Map<WebLink, CompiledLink>,
): Awaitable<WebLink[]> {
  const sink = new ListSink(sources);
  return after(writeAllowedLinks(context, type, entity, sink), () => sink.links);
}

/** The URL of one of a type's links, if it has one, the entity is in its state and the account may follow it. */
export function allowedHref(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
  rel: string,
): Awaitable<string | undefined> {
  const { core, linkOptions } = context;
  const link = type.links.linkFor(rel, entity, linkOptions);
  const href = link && !link.isSigned && core.linker.href(link, entity, linkOptions);
  if (!link || typeof href !== 'string' || (entity && link.isInState?.(entity) === false)) return undefined;
  return after(new AccessGate(context, type, entity).mayFollow(link, href), (yes) => (yes ? href : undefined));
}
