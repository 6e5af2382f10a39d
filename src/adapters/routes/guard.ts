// What stands between a matched request and its controller: existence, access, state, then a stale slug.
import { reachOf } from '../../core/access/belongs.js';
import { AccessChecker } from '../../core/access/checker.js';
import type { EntityReader } from '../../core/access/loader.js';
import { mayLearnUrl, redirectFor } from '../../core/access/redirect.js';
import { type Resolved, resolveRoute } from '../../core/access/resolve.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { LinksOptions } from '../../core/link/options.js';
import type { RouteParams } from '../../core/routing/route.js';
import type { Core } from '../../core/runtime/core.js';
import { authorize, requireState } from '../../request/authorize.js';
import { notFound, OperationFailure } from '../../request/failure.js';
import type { Outgoing } from '../../request/message.js';
import { HttpProblem } from '../../request/problem.js';
import { operationFor } from '../../server/api/endpoint.js';
import { STATUS_BY_REASON } from '../../server/api/problems.js';

/** A request that has matched a link's route. */
export interface GuardedRequest {
  readonly plan: CompiledLink;
  /** `GET` for a HEAD request. */
  readonly method: string;
  readonly params: RouteParams;
  readonly search: string;
  readonly linkOptions: LinksOptions;
  readonly account: unknown;
}

async function admit(core: Core, request: GuardedRequest, reader: EntityReader): Promise<Resolved | Outgoing> {
  const { plan, method, params, account } = request;
  const found = await resolveRoute(core, plan, params, reader);
  if (!found) throw notFound();
  const { entity } = found;
  const type = core.type(plan.definition.id);
  const checker = new AccessChecker(account, reachOf(core, params));
  const linkOptions = core.linkOptions(request.linkOptions);
  const context = { core, checker, linkOptions, type, plan, params, found, operation: operationFor({ plan }, method) };
  await authorize(context);
  requireState(context, method === 'GET' ? 'read' : 'write');

  const location = redirectFor(core, plan, request, entity, linkOptions);
  if (location === undefined || !(await mayLearnUrl(checker, type, plan, entity as object))) return found;
  return { status: 308, headers: { location, 'cache-control': 'private, no-store' } };
}

/** The entities that the URL names, or the response that takes the controller's place. The app's own errors are thrown. */
export function guardRoute(core: Core, request: GuardedRequest, reader: EntityReader): Promise<Resolved | Outgoing> {
  return admit(core, request, reader).catch((error: unknown) => {
    if (!(error instanceof OperationFailure)) throw error;
    return new HttpProblem(STATUS_BY_REASON[error.reason], error.message).toJson();
  });
}
