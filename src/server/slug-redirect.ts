import { mayLearnUrl, redirectFor } from '../core/access/redirect.js';
import type { Outgoing } from '../request/message.js';
import { isCurrentPath, type RouteContext } from './api/context.js';

/** A 308 to the present URL if a decorative value is stale. That URL shows the value, so only a viewer gets it. */
export async function slugRedirect(context: RouteContext): Promise<Outgoing | undefined> {
  const { core, checker, type, plan, params, found, requestUrl, linkOptions } = context;
  const { entity } = found;
  if (!entity || !(await mayLearnUrl(checker, type, plan, entity))) return undefined;
  const location = redirectFor(core, plan, { params, search: requestUrl.search }, entity, linkOptions);
  // An alias may stand for a path with an old slug, and must not redirect to itself.
  if (location === undefined || isCurrentPath(context, location.split('?', 1)[0])) return undefined;
  return { status: 308, headers: { location } };
}
