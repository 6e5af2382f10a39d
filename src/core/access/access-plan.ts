// What following each link of a type needs, worked out once: a question to the access handlers, then the link's guards.
import { type Awaitable, after } from '../base/awaitable.js';
import { isObject, read } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { idOf, isRow } from '../link/id-of.js';
import type { Placeholder } from '../link/placeholder.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { scalarText } from '../template/expand.js';
import type { LinkContext } from './link-context.js';
import { storedValue } from './resolve.js';
import { type SecretTest, secretTestOf } from './shown-secrets.js';
import { landsOnAnotherRoute, mayUseTargetRoute } from './target-route.js';

/** A further condition, which is tested only if the link's question was answered with yes. */
type Guard = (context: LinkContext, entity: object | undefined, href: string) => Awaitable<boolean>;

interface LinkRule {
  /** The access handlers are asked about the type, with no entity. */
  readonly isOfType: boolean;
  /** The placeholder that says which bundle the question is about. */
  readonly bundle: Placeholder | undefined;
  readonly ids: readonly Placeholder[];
  readonly guards: readonly Guard[];
  readonly showsNoSecret: SecretTest | undefined;
}

function ruleFor(core: Core, type: RuntimeType, link: CompiledLink): LinkRule {
  const { placeholders, entityParams, entry, operation } = link;
  const isOfType = entityParams.length === 0 && entry !== undefined;
  const guards: Guard[] = [];
  const showsNoSecret = secretTestOf(type, link);
  if (showsNoSecret) guards.push(showsNoSecret);
  if (landsOnAnotherRoute(core, type, link))
    guards.push((context, entity, href) => mayUseTargetRoute(context, type, entity, link, href));
  const hasBundle = isOfType || operation === 'create';
  return {
    isOfType,
    bundle: hasBundle ? placeholders.find(({ role }) => role === 'bundle') : undefined,
    ids: placeholders.filter(({ role }) => role === 'id'),
    guards,
    showsNoSecret,
  };
}

/** The current revision can be neither reverted to nor deleted. */
function isCurrentRevision(
  { name, key }: Placeholder,
  entity: object,
  { linkOptions: { params } }: LinkContext,
): boolean {
  const wanted = params && scalarText(read(params, name));
  return wanted === undefined || wanted === scalarText(read(entity, key as string));
}

/** The decisions on the links of one type. Links that ask the same question share its answer through the checker. */
class AccessPlan {
  private readonly rules: ReadonlyMap<CompiledLink, LinkRule>;

  constructor(
    private readonly core: Core,
    private readonly type: RuntimeType,
  ) {
    this.rules = new Map(type.links.compiled().map((link) => [link, ruleFor(core, type, link)]));
  }

  /** Whether the account may follow a link. It is the decision that the link's route would make. */
  mayFollow(context: LinkContext, entity: object | undefined, link: CompiledLink, href: string): Awaitable<boolean> {
    const rule = this.rules.get(link) as LinkRule;
    if (context.hasNoRules) return rule.showsNoSecret?.(context, entity) ?? true;
    const { params } = context.linkOptions;
    if (params === undefined || rule.ids.every(({ name }) => read(params, name) === undefined))
      return this.decide(context, entity, link, rule, href);
    return after(this.entityNamedBy(context, entity, rule), (named) =>
      named === undefined
        ? (this.core.linker.drop(this.type.id, link.rel, UNKNOWN_ENTITY) ?? false)
        : link.isInState?.(named) !== false && this.decide(context, named, link, rule, href),
    );
  }

  private decide(
    context: LinkContext,
    entity: object | undefined,
    link: CompiledLink,
    rule: LinkRule,
    href: string,
  ): Awaitable<boolean> {
    const { pastRevision, operation } = link;
    if (pastRevision && entity && isCurrentRevision(pastRevision, entity, context)) return false;
    let allowed = context.checker.may(
      this.type,
      operation,
      rule.isOfType ? undefined : entity,
      this.bundleFor(context, entity, link, rule),
    );
    for (const guard of rule.guards) allowed = after(allowed, (yes) => yes && guard(context, entity, href));
    return allowed;
  }

  /** The bundle that a link of the type is for, if it is for one. */
  private bundleFor(
    { linkOptions: { params } }: LinkContext,
    entity: object | undefined,
    link: CompiledLink,
    rule: LinkRule,
  ): string | undefined {
    if (rule.bundle) return (params && scalarText(read(params, rule.bundle.name))) ?? this.type.links.bundleOf(entity);
    return rule.isOfType || link.operation === 'create' ? link.declaration.bundle : undefined;
  }

  /** The call's `params` may name another entity than the one at hand, and then the decision is about that one. */
  private entityNamedBy(
    { checker, linkOptions: { params = {} } }: LinkContext,
    entity: object | undefined,
    { ids }: LinkRule,
  ): Awaitable<object | undefined> {
    const { core, type } = this;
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

const UNKNOWN_ENTITY =
  'The entity that "params" name is not in storage, so access to it cannot be checked. Pass the entity.';

const plans = new WeakMap<RuntimeType, AccessPlan>();

/** A type's plan. It is built on first use, because it needs the access handler, which may come from a DI container. */
export function accessPlanOf(core: Core, type: RuntimeType): AccessPlan {
  let plan = plans.get(type);
  if (!plan) {
    plan = new AccessPlan(core, type);
    plans.set(type, plan);
  }
  return plan;
}
