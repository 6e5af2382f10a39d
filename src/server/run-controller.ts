import { codeOf, RelwayError } from '../core/base/error.js';
import { type Bag, isPlainObject } from '../core/base/record.js';
import { isAction } from '../core/link/compiled-link.js';
import { observedRegistry } from '../core/registry/create-registry.js';
import { publicLinkOptions } from '../request/link-options.js';
import type { Outgoing } from '../request/message.js';
import { HttpProblem } from '../request/problem.js';
import { type RouteContext, selfLink } from './api/context.js';
import type { Controller, ControllerContext } from './api/controller.js';
import { represent } from './api/represent.js';
import { entityResource } from './api/resources/entity.js';
import { checkEntityPreconditions } from './api/writes.js';
import { observedRequest } from './cache/tracker.js';
import { isMarkup } from './html/markup.js';
import type { Ui } from './html/ui.js';
import { mediaTypeOf } from './http/body.js';
import { sendsOurTag, unlessCached } from './http/conditional.js';
import { FORM, readForm } from './http/form-body.js';
import { readJson } from './http/json-body.js';
import { pagesOf } from './load-pages.js';
import { relatedLinkContext, withFreshAccess } from './operations/context.js';
import { preconditionState } from './operations/read/state.js';
import { typeOfValue, visibleData } from './operations/read/visible-data.js';

function controllerContext(
  { request, checker, service, endpoint, params, found, linkOptions, section }: RouteContext,
  ui: Ui | undefined,
): ControllerContext {
  const form = async () =>
    Object.fromEntries(
      [...(await readForm(request, service.limits))].map(([name, all]) => [name, all.length > 1 ? all : all[0]]),
    );
  let body: Promise<Record<string, unknown>> | undefined;
  const { observer } = checker;
  return {
    request: observedRequest(request, observer),
    account: checker.account,
    registry: observer ? observedRegistry(service.registry, service.core, observer) : service.registry,
    route: endpoint.route,
    params,
    entity: found.entity,
    entities: found.entities,
    ui,
    ...(observer?.cache && { cache: observer.cache }),
    linkOptions: publicLinkOptions(linkOptions, section.host?.origin ?? ''),
    body: () => (body ??= mediaTypeOf(request) === FORM ? form() : readJson(request, service.limits)),
  };
}

async function fromResponse(response: Response): Promise<Outgoing> {
  const headers: Outgoing['headers'] = Object.fromEntries(response.headers);
  // These describe how an upstream server sent the body. If it was fetched, it has been decompressed too.
  for (const name of ['content-length', 'transfer-encoding', 'connection', 'keep-alive']) delete headers[name];
  if (response.url) delete headers['content-encoding'];
  if (headers['set-cookie']) headers['set-cookie'] = response.headers.getSetCookie();
  return {
    status: response.status,
    headers,
    body: response.body ? new Uint8Array(await response.arrayBuffer()) : undefined,
  };
}

/** `response` with the cookies of `replaced`, the controller's response that it takes the place of. */
function withCookies(response: Outgoing, replaced: Outgoing): Outgoing {
  const cookies = [replaced, response].flatMap(({ headers }) => headers['set-cookie'] ?? []);
  return cookies.length > 0 ? { ...response, headers: { ...response.headers, 'set-cookie': cookies } } : response;
}

/** Only relway's own entity tags are checked here. A controller that sends other tags checks them itself. */
async function checkOwnTags(context: RouteContext): Promise<void> {
  const { request, method, found } = context;
  if (method !== 'GET' && found.entity && sendsOurTag(request)) await checkEntityPreconditions(context, found.entity);
}

/** A controller that saves with `expected` may lose a race with another write, which is a conflict and no server error. */
function asConflict({ request }: RouteContext, error: unknown): unknown {
  if (codeOf(error) !== 'ENTITY_CHANGED') return error;
  const status = request.headers.get('if-match') === null ? 409 : 412;
  return new HttpProblem(status, 'Someone else changed this at the same time. Read it again, then retry.');
}

/** A controller may write with the app's own ORM. It is taken to have written its route's entity and the one that it returns. */
function recordWrites(context: RouteContext, result?: object): void {
  const { checker, method, type, found } = context;
  if (method === 'GET' || !checker.observer) return;
  const resultType = typeOfValue(context, result);
  if (resultType) checker.observer.recordWrite(resultType, result);
  if (found.entity || resultType !== type) checker.observer.recordWrite(type, found.entity);
}

export async function runController(given: RouteContext, name: string): Promise<Outgoing | undefined> {
  const { type, found, service, wantsPage, method, link } = given;
  const fault = (cause: string) =>
    new RelwayError('INVALID_HANDLER', `Entity type "${type.id}", handler "${name}": ${cause}`);
  const controller = type.handlers.require<Controller | Controller['handle']>(name);
  const handle = typeof controller === 'function' ? controller : controller.handle;
  if (typeof handle !== 'function') throw fault('it has no handle() method. Add one, or use a function.');
  const ui = wantsPage ? (await pagesOf(service)).ui(given) : undefined;
  await checkOwnTags(given);
  let result: object | undefined;
  try {
    result = await handle.call(controller, controllerContext(given, ui));
  } catch (error) {
    recordWrites(given);
    throw asConflict(given, error);
  }

  // A controller that passes a create on to the built-in resource has written nothing, so the type's lists are not
  // purged for it.
  if (result !== undefined || found.entity) recordWrites(given, result);
  if (result === undefined) return undefined;

  const context = method === 'GET' ? given : withFreshAccess(given);
  // A browser that pressed an action's button needs a page to land on, and one that it can reload.
  const buttonUi = method === 'POST' && isAction(link) ? ui : undefined;
  // Not instanceof: Hono's Node server replaces the global class.
  if (typeof (result as Response | null)?.arrayBuffer === 'function') {
    const response = await fromResponse(result as Response);
    if (buttonUi && response.status === 204)
      return withCookies(await (await pagesOf(service)).afterAction(context, buttonUi), response);
    const isCacheable = context.method === 'GET' && response.status === 200 && response.headers.etag;
    return isCacheable ? unlessCached(context.request, response) : response;
  }
  const resultType = typeOfValue(context, result);
  if (buttonUi && !isMarkup(result) && (resultType || isPlainObject(result)))
    return (await pagesOf(service)).afterAction(context, buttonUi, result);
  if (resultType && !(await context.checker.mayView(resultType, result))) return { status: 204, headers: {} };
  if (isMarkup(result) && !service.options.html) throw fault('it returned markup. Give createHandler { html: true }.');
  if (!resultType && !isMarkup(result) && !isPlainObject(result)) {
    throw fault('it must return a Response, an entity, a plain object, markup or undefined. Put a list in an object.');
  }
  const data = isMarkup(result) ? result : await visibleData(context, result);
  if (ui || isMarkup(result)) {
    const pages = await pagesOf(service);
    return pages.controllerResult(context, ui ?? pages.ui(context), data);
  }
  if (resultType) {
    const linkContext = resultType === type ? context : relatedLinkContext(context);
    return represent(context, await entityResource(service, linkContext, resultType, result));
  }
  return represent(context, {
    links: [selfLink(context)],
    data: data as Bag,
    preconditionState: found.entity && (await preconditionState(context, type, found.entity)),
  });
}
