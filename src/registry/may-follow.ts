// The decision on one link, which is that of the route where it leads.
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
  { external, link }: LinkPlan,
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
  return resolveRoute(core, plan, match.params, gate.loader).then(async (found) => {
    // It may be a page of the app's, such as /about beside /{post}.
    if (!found) return external || link.operation !== undefined;
    const allowed = await gate.may(target, plan.operation, found.entity, found.bundle);
    return allowed && (plan.operation !== 'create' || mayViewParents(core, gate, plan, found));
  });
}

/** A link must not show the value of a field that its user may not see. */
function maySeeValues({ gate }: Viewer, type: RuntimeType, entity: object, { reveals }: LinkPlan): Awaitable<boolean> {
  const answers = reveals.map(
    (name) => !type.definition.fields[name]?.hidden && gate.mayField(type, 'view', name, entity),
  );
  return after(all(answers), (settled) => settled.every(Boolean));
}

/** The call's `params` may name another entity than the one at hand, and then the decision is about that one. */
export function mayFollow(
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
  if (!type.storage) return isObject(given) && decide(viewer, type, given, plan, link);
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

/** Apart from `decide`, which would else allocate these closures' variables on every call. */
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
