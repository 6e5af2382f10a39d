// What happens once the account is known: existence, a stale slug, access, state, the controller, then the built-in resource.

import { resolveRoute } from '../core/access/resolve.js';
import { own, read } from '../core/base/record.js';
import { foldRel, type Method } from '../core/entity/rels.js';
import { authorize, isInState, mayPerform, requireState } from '../request/authorize.js';
import { notFound } from '../request/failure.js';
import type { Outgoing } from '../request/message.js';
import type { RequestContext, RouteContext } from './api/context.js';
import { serveDownload, wantsDownload } from './api/download.js';
import { type Endpoint, methodsAt, operationFor } from './api/endpoint.js';
import { represent } from './api/represent.js';
import { readIndex, readRelation } from './api/resources/directory.js';
import { serveApi } from './api/serve.js';
import type { GlobalResource } from './api/service.js';
import { pagesOf } from './load-pages.js';
import type { Target } from './locate.js';
import { entityLinkOptions } from './operations/link-context.js';
import { withEntityLock } from './operations/write/retry.js';
import { runController } from './run-controller.js';
import { slugRedirect } from './slug-redirect.js';

export const takesMethod = (endpoint: Endpoint, method: string): boolean =>
  methodsAt(endpoint).includes(method as Method);

/**
 * A write through a link with `when` takes the entity's lock, so that two requests cannot both see the required state.
 */
function runControllerInState(context: RouteContext, name: string): Promise<Outgoing | undefined> {
  if (context.method === 'GET' || !context.plan.isInState) return runController(context, name);
  return withEntityLock(context, (current) => runController(current, name));
}

/** The URL's language says nothing about the stored text, so only the entity's own is sent. */
function withContentLanguage({ core, type, found }: RouteContext, response: Outgoing): Outgoing {
  const key = type.definition.keys.language;
  const language = key === undefined ? undefined : read(found.entity as object, key);
  if (core.site.languages?.has(language)) response.headers['content-language'] = language;
  return response;
}

/** A response depends on the entities that its path names. */
function recordRoute({ core, checker: { observer }, type, plan, found }: RouteContext): void {
  if (found.entity) observer?.recordRead(type, found.entity);
  // Only canonical URLs are kept unique. A write to any entity of the type may change which one this look-up by fields
  // finds.
  const isByFields = found.entity && !plan.placeholders.some(({ role }) => role === 'id');
  if (isByFields && foldRel(plan.rel) !== 'canonical') observer?.recordRead(type);
  for (const { name, target } of plan.placeholders) {
    const parent = own(found.entities, name);
    if (target && parent) observer?.recordRead(core.type(target.id), parent);
  }
}

/** Gives `undefined` if the request is left to the app. */
export async function serveRoute(
  base: RequestContext,
  target: Target,
  endpoint: Endpoint,
): Promise<Outgoing | undefined> {
  const { service, core, checker, request, method, requestUrl, section, format, wantsPage } = base;
  const { plan, type, servedRel, controller } = endpoint;
  const { endpoints: siblings, params } = target;
  const found = await resolveRoute(core, plan, params);
  if (!found) throw notFound();
  const context: RouteContext = {
    service,
    core,
    checker,
    request,
    method,
    requestUrl,
    section,
    format,
    wantsPage,
    endpoint,
    siblings,
    type,
    plan,
    params,
    found,
    linkOptions: entityLinkOptions(base.linkOptions, plan, params),
    operation: operationFor(endpoint, method),
    writeSettings: service.writeSettings,
  };
  if (checker.observer) recordRoute(context);

  const redirect = plan.link.decorative && (await slugRedirect(context));
  if (redirect) return redirect;

  // Links may share a URL, and the user may have been offered a later one, for another state or another operation.
  const later = siblings.slice(siblings.indexOf(endpoint) + 1).find((it) => takesMethod(it, method));
  if (later && (!isInState(context) || (method === 'GET' && !(await mayPerform(context)))))
    return serveRoute(base, target, later);
  await authorize(context);
  requireState(context, method === 'GET' ? 'read' : 'write');

  const response = controller === undefined ? undefined : await runControllerInState(context, controller);
  if (response || !servedRel || !endpoint.builtInMethods.includes(method as Method)) return response;
  if (wantsDownload(context, endpoint)) return serveDownload(context);
  const answer = wantsPage ? (await pagesOf(service)).route(context) : serveApi(context, servedRel);
  const isEntity = servedRel === 'canonical' && method === 'GET';
  return isEntity && core.site.languages ? withContentLanguage(context, await answer) : answer;
}

export async function serveGlobalResource(context: RequestContext, resource: GlobalResource): Promise<Outgoing> {
  if (!context.wantsPage && resource.name === 'index') return represent(context, await readIndex(context));
  if (!context.wantsPage && resource.name === 'relation')
    return represent(context, readRelation(context, resource.doc));
  return (await pagesOf(context.service)).globalResource(context, resource);
}
