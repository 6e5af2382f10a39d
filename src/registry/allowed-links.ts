import { type Awaitable, after, all } from '../base/awaitable.js';
import { isObject, read } from '../base/record.js';
import type { LinkPlan } from '../link/plan.js';
import { idOf } from '../link/source.js';
import type { WebLink } from '../link/web-link.js';
import { mayFollow, type Viewer } from './may-follow.js';
import type { RuntimeType } from './runtime-type.js';

/** The URL of one of a type's links, if it has one and the viewer may follow it. */
export function allowedHref(
  viewer: Viewer,
  type: RuntimeType,
  entity: object | undefined,
  rel: string,
): Awaitable<string | undefined> {
  const plan = type.links.planFor(rel, entity, viewer.call);
  const href = plan && viewer.core.linker.href(plan, entity, viewer.call);
  if (!plan || typeof href !== 'string') return undefined;
  return after(mayFollow(viewer, type, entity, plan, { rel, href }), (yes) => (yes ? href : undefined));
}

/** The targets of a reference field that the account may view. A bare id needs storage to be judged, so without it there is none. */
export function viewableTargets(
  { core, gate }: Viewer,
  type: RuntimeType,
  entity: object,
  field: string,
): Awaitable<object[]> {
  const value = read(entity, field);
  if (value == null) return [];
  const target = core.type(type.definition.fields[field]?.target);
  const load = (item: unknown): Awaitable<object | undefined> => {
    if (item == null || core.typeOfEntity(item) === target) return item as object | undefined;
    if (target.storage) return gate.loader.load(target, idOf(item, target.definition, core));
    return isObject(item) ? item : undefined;
  };
  const check = (loaded: object | undefined) =>
    loaded ? after(gate.mayView(target, loaded), (yes) => (yes ? [loaded] : [])) : [];
  // Loading starts before any access hook can yield, so that the targets of a whole page share one query.
  const loading = all([...new Set([value].flat())].map(load));
  return after(all<unknown>([gate.mayField(type, 'view', field, entity), loading]), ([visible, loaded]) =>
    visible ? after(all((loaded as (object | undefined)[]).map(check)), (lists) => lists.flat()) : [],
  );
}

function referenceLinks(viewer: Viewer, type: RuntimeType, entity: object): Awaitable<WebLink[]>[] {
  return type.links.references.map((reference) =>
    after(viewableTargets(viewer, type, entity, reference.field), (targets) =>
      targets.flatMap((target) => viewer.core.linker.referenceLink(reference, target, viewer.call) ?? []),
    ),
  );
}

/** Adds to `kept` those of `links` that are allowed. The answer for the first is `pending`. */
async function decideRest(
  viewer: Viewer,
  type: RuntimeType,
  entity: object | undefined,
  kept: WebLink[],
  links: WebLink[],
  plans: LinkPlan[],
  pending: PromiseLike<boolean>,
): Promise<WebLink[]> {
  // Inside an async function, a handler that throws cannot leave an earlier rejection unhandled.
  const answers = await Promise.all(
    links.map(async (link, at) => (at === 0 ? pending : mayFollow(viewer, type, entity, plans[at] as LinkPlan, link))),
  );
  return [...kept, ...links.filter((_, at) => answers[at])];
}

function declaredLinks(viewer: Viewer, type: RuntimeType, entity: object | undefined): Awaitable<WebLink[]> {
  const { linker } = viewer.core;
  const quick = linker.quickLinks(type.links, entity, viewer.call);
  const plans = quick ? (type.links.quickPlans as LinkPlan[]) : [];
  const links = quick ?? linker.declared(type.links, entity, viewer.call, plans);
  let kept = 0;
  let answer: Awaitable<boolean> = false;
  for (let at = 0; at < links.length; at++) {
    const plan = plans[at] as LinkPlan;
    // `self` and `canonical` follow each other, and share a plan.
    if (at === 0 || plan !== plans[at - 1]) answer = mayFollow(viewer, type, entity, plan, links[at] as WebLink);
    if (answer === true) links[kept++] = links[at] as WebLink;
    else if (answer !== false) {
      return decideRest(viewer, type, entity, links.slice(0, kept), links.slice(at), plans.slice(at), answer);
    }
  }
  if (kept < links.length) links.length = kept;
  return links;
}

function withReferences(viewer: Viewer, type: RuntimeType, entity: object): Awaitable<WebLink[]> {
  return after(all([declaredLinks(viewer, type, entity), ...referenceLinks(viewer, type, entity)]), (lists) =>
    lists.flat(),
  );
}

/** The links that the viewer may follow. It stays synchronous as long as the access handlers do. */
export function allowedLinks(viewer: Viewer, type: RuntimeType, entity: object | undefined): Awaitable<WebLink[]> {
  return entity && type.links.references.length > 0
    ? withReferences(viewer, type, entity)
    : declaredLinks(viewer, type, entity);
}
