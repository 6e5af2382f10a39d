// What happens once the account is known: admission, the controller, then the built-in resource.

import { read } from '../core/base/record.js';
import type { Method } from '../core/entity/rels.js';
import { type Admitted, admit } from '../request/admit.js';
import { authorize } from '../request/authorize.js';
import type { Outgoing } from '../request/message.js';
import { operationFor } from '../request/methods.js';
import { BUILT_IN_SERVER } from '../request/rules.js';
import type { RequestContext, RouteContext } from './api/context.js';
import { serveDownload, wantsDownload } from './api/download.js';
import type { Endpoint } from './api/endpoint.js';
import { represent } from './api/represent.js';
import { readIndex, readRelation } from './api/resources/directory.js';
import { serveApi } from './api/serve.js';
import type { GlobalResource } from './api/service.js';
import { onceForButton, onceForForm } from './api/submit-once.js';
import { pagesOf } from './load-pages.js';
import type { Target } from './locate.js';
import { runController } from './run-controller.js';

/** The URL's language says nothing about the stored text, so only the entity's own is sent. */
function withContentLanguage({ core, type, found }: RouteContext, response: Outgoing): Outgoing {
  const key = type.definition.keys.language;
  const language = key === undefined ? undefined : read(found.entity as object, key);
  if (core.site.languages?.has(language)) response.headers['content-language'] = language;
  return response;
}

const hasNoController = ({ candidates }: Target) => candidates.every(({ served }) => served.isBuiltIn);

/** Gives `undefined` if the request is left to the app. */
export function serveRoute(base: RequestContext, target: Target): Promise<Outgoing | undefined> {
  const serve = () => admitAndServe(base, target);
  // A repeat is looked for before admission, which would refuse it if the first post deleted the entity or changed its state.
  return hasNoController(target) ? onceForForm(base, serve) : onceForButton(base, serve);
}

async function admitAndServe(base: RequestContext, target: Target): Promise<Outgoing | undefined> {
  const { service, core, request } = base;
  const applicant = {
    request: request.raw as object,
    checker: base.checker,
    writeQueues: service.writeSettings.queues,
  };
  const verdict = await admit(core, BUILT_IN_SERVER, target, applicant);
  if (verdict.kind === 'refused') throw verdict.problem;
  if (verdict.kind === 'moved') return { status: 308, headers: { location: verdict.location, ...verdict.headers } };
  const response = await serveAdmitted(base, target, verdict);
  if (!response || !verdict.headers) return response;
  const link = [response.headers.link ?? [], verdict.headers.link ?? []].flat().join(', ');
  return { ...response, headers: { ...response.headers, ...verdict.headers, ...(link !== '' && { link }) } };
}

async function serveAdmitted(
  base: RequestContext,
  target: Target,
  verdict: Admitted<Endpoint>,
): Promise<Outgoing | undefined> {
  const { service, core, request, method, requestUrl, section, format, wantsPage } = base;
  const { served: siblings, params } = target;
  const { served: endpoint, checker, found, linkOptions, endTurn } = verdict;
  const { link, type, servedRel, controller } = endpoint;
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
    link,
    params,
    found,
    linkOptions,
    operation: operationFor(endpoint, method),
    writeSettings: service.writeSettings,
  };

  const response = controller === undefined ? undefined : await runController(context, controller).finally(endTurn);
  if (response || !servedRel || !endpoint.builtInMethods.includes(method as Method)) return response;
  // The controller may have been admitted by another link, which gives no right to the built-in resource.
  if (controller !== undefined) await authorize(context);
  if (wantsDownload(context, endpoint)) return serveDownload(context);
  // A controller may read the body in its own way, so a form's token is read only once it has passed the request on.
  if (wantsPage && method === 'POST' && !hasNoController(target))
    return onceForForm(context, async () => (await pagesOf(service)).route(context));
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
