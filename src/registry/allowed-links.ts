import { type Awaitable, after, all } from '../base/awaitable.js';
import { isObject, own, read } from '../base/record.js';
import { BUILT_IN_RELS, foldRel } from '../entity/operation.js';
import type { Call } from '../link/call.js';
import type { LinkPlan, Placeholder } from '../link/plan.js';
import { idOf } from '../link/source.js';
import type { WebLink } from '../link/web-link.js';
import { scalarText } from '../template/expand.js';
import type { Core } from './core.js';
import type { Gate } from './gate.js';
import { mayViewParents, namesParent, resolveRoute } from './resolve.js';
import type { RuntimeType } from './runtime-type.js';

/** Who asks for links, and in what form. */
export interface Viewer {
  readonly core: Core;
  readonly gate: Gate;
  readonly call: Call;
}

/** The bundle that a link of the type is for, if it is for one. */
function bundleOfLink(
  type: RuntimeType,
  plan: LinkPlan,
  entity: object | undefined,
  { params }: Call,
): string | undefined {
  for (const { role, name } of plan.placeholders) {
    if (role === 'bundle') return scalarText(own(params, name)) ?? type.links.bundleOf(entity);
  }
  return plan.link.bundle;
}

/** Whether following the link takes more than its own decision: it may land on another's route, or name a parent. */
export function needsRoute({ router }: Core, { handlers }: RuntimeType, plan: LinkPlan): boolean {
  const { entry, external, link, operation, placeholders, rel } = plan;
  if (!entry) return !external || (router.base.origin !== '' && link.template.startsWith(router.base.origin));
  if (operation === 'create' && placeholders.some(namesParent)) return true;
  // Of the links on one path, the first has GET. Another is served there only by a resource of its own.
  if (entry.route.methods[0] === 'GET' || BUILT_IN_RELS.includes(foldRel(rel))) return false;
  return !handlers.source(`controller.${rel}`);
}

/** A link that lands on one of our routes takes that route's decision. */
function mayReach(
  { core, gate, call }: Viewer,
  type: RuntimeType,
  entity: object | undefined,
  { external }: LinkPlan,
  href: string,
): Awaitable<boolean> {
  const bare = href.replace(/\{[?&#].*/, '');
  const match = external
    ? core.router.match(bare)
    : core.router.match(bare.slice(call.prefix.length), { origin: '', path: '' });
  const plan = match && !/\{[^?&#]/.test(href) ? core.plans.get(match.route) : undefined;
  if (!match || !plan) return true;
  const target = core.type(plan.definition.id);
  if (plan.needs.length > 0 && !target.storage) return target !== type || gate.may(type, plan.operation, entity);
  if (entity) gate.loader.prime(type, entity);
  return resolveRoute(core, plan, match.params, gate.loader).then(
    async (found) =>
      found !== undefined &&
      (await gate.may(target, plan.operation, found.entity, found.bundle)) &&
      (plan.operation !== 'create' || mayViewParents(core, gate, plan, found)),
  );
}

/** A link must not show the value of a field that its user may not see. */
function maySeeValues({ gate }: Viewer, type: RuntimeType, entity: object, { reveals }: LinkPlan): Awaitable<boolean> {
  const answers = reveals.map(
    (name) => !type.definition.fields[name]?.hidden && gate.mayField(type, 'view', name, entity),
  );
  return after(all(answers), (settled) => settled.every(Boolean));
}

/** The call's `params` may name another entity than the one at hand, and then the decision is about that one. */
function mayFollow(
  viewer: Viewer,
  type: RuntimeType,
  entity: object | undefined,
  plan: LinkPlan,
  link: WebLink,
): Awaitable<boolean> {
  const { params } = viewer.call;
  const name = params && plan.placeholders.find(isOwnId)?.name;
  const given = name === undefined ? undefined : own(params, name);
  return given === undefined
    ? decide(viewer, type, entity, plan, link)
    : decideFor(given, viewer, type, entity, plan, link);
}

const isOwnId = ({ role }: Placeholder) => role === 'id';

function decideFor(
  given: unknown,
  ...[viewer, type, entity, plan, link]: Parameters<typeof decide>
): Awaitable<boolean> {
  const { core, gate } = viewer;
  const [id, ownId] = [given, entity].map((it) => scalarText(idOf(it, type.definition, core)));
  if (id === ownId) return decide(viewer, type, entity, plan, link);
  if (core.typeOfEntity(given) === type) return decide(viewer, type, given as object, plan, link);
  // A bare id needs storage to be judged.
  if (!type.storage) return false;
  return gate.loader.load(type, id).then((named) => named !== undefined && decide(viewer, type, named, plan, link));
}

function decide(
  viewer: Viewer,
  type: RuntimeType,
  entity: object | undefined,
  plan: LinkPlan,
  link: WebLink,
): Awaitable<boolean> {
  const { gate, call } = viewer;
  const { pastRevision, operation } = plan;
  if (pastRevision && entity) {
    const wanted = scalarText(own(call.params, pastRevision.name));
    if (wanted === undefined || wanted === scalarText(read(entity, pastRevision.key as string))) return false;
  }
  const ofType = plan.needs.length === 0 && plan.entry !== undefined;
  const bundle = ofType || operation === 'create' ? bundleOfLink(type, plan, entity, call) : undefined;
  const allowed = gate.may(type, operation, ofType ? undefined : entity, bundle);
  const reaches = needsRoute(viewer.core, type, plan);
  return reaches || plan.reveals.length > 0
    ? furtherChecks(allowed, reaches, viewer, type, entity, plan, link)
    : allowed;
}

/** Apart from `mayFollow`, which would else allocate these closures' variables on every call. */
function furtherChecks(
  allowed: Awaitable<boolean>,
  reaches: boolean,
  viewer: Viewer,
  type: RuntimeType,
  entity: object | undefined,
  plan: LinkPlan,
  { href }: WebLink,
): Awaitable<boolean> {
  const shown = after(allowed, (yes) => yes && (!entity || maySeeValues(viewer, type, entity, plan)));
  return after(shown, (yes) => yes && (!reaches || mayReach(viewer, type, entity, plan, href)));
}

/** The URL of one of a type's links, if it has one and the viewer may follow it. */
export function allowedHref(
  viewer: Viewer,
  type: RuntimeType,
  entity: object | undefined,
  rel: string,
): Awaitable<string | undefined> {
  const slot = type.links.find(rel);
  const plan = slot && type.links.choose(slot, entity, viewer.call.variant, viewer.call.params);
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
