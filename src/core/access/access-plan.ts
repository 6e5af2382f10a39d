// What following each link of a type needs, worked out once: a question to the access handlers, then the link's guards.
import type { Awaitable } from '../base/awaitable.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { Placeholder } from '../link/placeholder.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { LinkContext } from './link-context.js';
import { type SecretTest, secretTestOf } from './shown-secrets.js';
import { landsOnAnotherRoute, mayUseTargetRoute } from './target-route.js';

/** A further condition, which is tested only if the link's question was answered with yes. */
type Guard = (context: LinkContext, entity: object | undefined, href: string) => Awaitable<boolean>;

export interface LinkRule {
  /** Links that ask the same have the same number, and share the answer. */
  readonly question: number;
  /** The access handlers are asked about the type, with no entity. */
  readonly isOfType: boolean;
  /** The bundle that the question is about, or the placeholder that says which. */
  readonly bundle: string | undefined;
  readonly bundleParam: string | undefined;
  readonly ids: readonly Placeholder[];
  readonly guards: readonly Guard[];
  readonly showsNoSecret: SecretTest | undefined;
}

export interface AccessPlan {
  /** By the index of the link. */
  readonly rules: readonly LinkRule[];
  readonly questionCount: number;
}

function ruleFor(core: Core, type: RuntimeType, link: CompiledLink, questions: string[]): LinkRule {
  const { placeholders, entityParams, entry, operation, declaration } = link;
  const isOfType = entityParams.length === 0 && entry !== undefined;
  const showsNoSecret = secretTestOf(type, link);
  const guards: Guard[] = showsNoSecret ? [showsNoSecret] : [];
  if (landsOnAnotherRoute(core, type, link))
    guards.push((context, entity, href) => mayUseTargetRoute(context, type, entity, link, href));
  const hasBundle = isOfType || operation === 'create';
  const bundle = hasBundle ? declaration.bundle : undefined;
  const bundleParam = hasBundle ? placeholders.find(({ role }) => role === 'bundle')?.name : undefined;
  const text = JSON.stringify([operation, isOfType, bundle, bundleParam]);
  const question = questions.includes(text) ? questions.indexOf(text) : questions.push(text) - 1;
  const ids = placeholders.filter(({ role }) => role === 'id');
  return { question, isOfType, bundle, bundleParam, ids, guards, showsNoSecret };
}

const plans = new WeakMap<RuntimeType, AccessPlan>();

/** A type's plan. It is built on first use, because it needs the access handler, which may come from a DI container. */
export function accessPlanOf(core: Core, type: RuntimeType): AccessPlan {
  let plan = plans.get(type);
  if (!plan) {
    const questions: string[] = [];
    const rules = type.links.compiled().map((link) => ruleFor(core, type, link, questions));
    plan = { rules, questionCount: questions.length };
    plans.set(type, plan);
  }
  return plan;
}
