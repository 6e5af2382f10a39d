// The order of checks: URL length, method, origin, format, account, existence, access, state. Only then is a body read,
// except that of a built-in form, whose token may show it to be a repeat.

import { reachOf } from '../core/access/belongs.js';
import { AccessChecker } from '../core/access/checker.js';
import { linkOptionsAt } from '../request/link-options.js';
import type { Incoming, Outgoing } from '../request/message.js';
import { answerMethod } from '../request/methods.js';
import { HttpProblem, notFound } from '../request/problem.js';
import { requestUrlOf } from '../request/request-url.js';
import { splitSection } from '../request/site-section.js';
import type { RequestContext } from './api/context.js';
import { DEFAULT_FORMAT } from './api/formats/formats.js';
import { asProblem, reportError } from './api/problems.js';
import type { Service } from './api/service.js';
import { sharedCacheOf } from './cache/shared-cache.js';
import type { RequestTracker } from './cache/tracker.js';
import { observedRequest } from './cache/tracker.js';
import { forgeryProblem } from './http/cross-site.js';
import { ACCEPT_PATCH } from './http/json-body.js';
import { pagesOf } from './load-pages.js';
import { hostOf, locateTarget, type Target } from './locate.js';
import { acceptsPage, chooseFormat, isForPage } from './negotiation.js';
import { withCommonHeaders } from './response-headers.js';
import { serveGlobalResource, serveRoute } from './serve-route.js';

/** Gives `undefined` for a request that the app should answer. It never rejects. */
export type Dispatch = (request: Incoming) => Promise<Outgoing | undefined> | undefined;

function tooLong({ limits }: Service, { url }: Incoming): HttpProblem | undefined {
  return url.length > limits.url
    ? new HttpProblem(414, `The URL is over ${limits.url} characters. Shorten it.`)
    : undefined;
}

/** Answers OPTIONS, and refuses any other method that the target does not take. */
function answerOtherMethod({ method, served, globalResource }: Target): Outgoing {
  const methods = globalResource ? ['GET'] : served.flatMap((it) => it.methods);
  const answer = answerMethod(method, methods);
  if (answer instanceof HttpProblem) throw answer;
  if (methods.includes('PATCH')) answer.headers['accept-patch'] = ACCEPT_PATCH;
  return answer;
}

/** The context while it is still being filled in. If a step fails, the error page uses what is known by then. */
type DraftContext = { -readonly [Key in keyof RequestContext]: RequestContext[Key] };

type Place = Pick<Target, 'method' | 'requestUrl' | 'section' | 'linkOptions'>;

function anonymousContext(service: Service, request: Incoming, place: Place): DraftContext {
  const { core } = service;
  const { method, requestUrl, section, linkOptions } = place;
  const checker = new AccessChecker(undefined, reachOf(core, section.params, true));
  return {
    service,
    core,
    checker,
    linkOptions,
    request,
    method,
    requestUrl,
    section,
    format: DEFAULT_FORMAT,
    wantsPage: false,
  };
}

/** The error as a page if the client prefers one and it can be rendered, and else as JSON. */
async function errorResponse(context: RequestContext, error: unknown): Promise<Outgoing> {
  const { service, request } = context;
  const problem = asProblem(service, error, request);
  try {
    if (acceptsPage(service, request)) return await (await pagesOf(service)).error(context, problem);
  } catch (failure) {
    if (problem.status < 500) reportError(service, failure, request);
  }
  return problem.toJson();
}

async function respond(service: Service, request: Incoming, target: Target): Promise<Outgoing | undefined> {
  const { globalResource, candidates, method } = target;
  const context = anonymousContext(service, request, target);
  const cache = sharedCacheOf(service);
  let tracker: RequestTracker | undefined;
  let response: Outgoing | undefined;
  try {
    const problem = tooLong(service, request);
    if (problem) throw problem;
    const endpoint = candidates[0]?.served;
    if (globalResource ? method !== 'GET' : !endpoint)
      return withCommonHeaders(service, request, answerOtherMethod(target));
    const forgery = forgeryProblem(request, context.linkOptions.origin, service.options.trustProxy === true);
    if (forgery) throw forgery;
    // CSS and scripts are the same for every account, and have caching headers of their own.
    if (globalResource?.name === 'stylesheet' || globalResource?.name === 'script')
      return await serveGlobalResource(context, globalResource);
    context.wantsPage = isForPage(context, endpoint);
    if (!context.wantsPage) context.format = chooseFormat(context, endpoint);
    tracker = cache?.begin(request);
    const account = await service.options.account?.(observedRequest(request, tracker));
    if (account != null) tracker?.cache?.forbid();
    context.checker = new AccessChecker(account, context.checker.reach, tracker);
    response = await (globalResource ? serveGlobalResource(context, globalResource) : serveRoute(context, target));
  } catch (error) {
    response = await errorResponse(context, error);
  }
  if (tracker) response = await cache?.finish(tracker, request, response);
  return response && withCommonHeaders(service, request, response);
}

export function dispatcher(service: Service): Dispatch {
  return (request) => {
    try {
      const target = locateTarget(service, request);
      return target && respond(service, request, target);
    } catch (error) {
      return Promise.resolve(asProblem(service, error, request).toJson());
    }
  };
}

/** The answer to a request that nothing serves, where there is no app to pass it to. */
export async function unserved(service: Service, request: Incoming): Promise<Outgoing> {
  const { core, options } = service;
  const { prefix = core.defaultLinkOptions.prefix, path = '/' } =
    requestUrlOf(request, core.router.base.path, options.trustProxy === true) ?? {};
  const { section } = splitSection(core.site, hostOf(service, request), path);
  const context = anonymousContext(service, request, {
    method: 'GET',
    requestUrl: { prefix, path: '/', search: '' },
    section,
    linkOptions: linkOptionsAt(core, prefix, section),
  });
  let error: unknown = tooLong(service, request) ?? notFound();
  try {
    // An error page shows the navigation of the user's account.
    if (acceptsPage(service, request))
      context.checker = new AccessChecker(await options.account?.(request), context.checker.reach);
  } catch (failure) {
    error = failure;
  }
  return withCommonHeaders(service, request, await errorResponse(context, error));
}
