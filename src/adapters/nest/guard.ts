// Admits a request before a handler that has `@LinkRoute`. A refusal is an exception, for the app's filters.
import { type ServerResponse, STATUS_CODES } from 'node:http';
import { type ExecutionContext, HttpException, NotFoundException } from '@nestjs/common';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { ResolvedLinkOptions } from '../../core/link/options.js';
import type { Core } from '../../core/runtime/core.js';
import { type Admitted, admit, type Verdict } from '../../request/admit.js';
import { entityLinkOptions } from '../../request/link-options.js';
import { type Located, locate, routedMethod } from '../../request/locate.js';
import type { Outgoing } from '../../request/message.js';
import type { Served } from '../../request/methods.js';
import { NEST } from '../../request/rules.js';
import { answerTo, applicantOf, responseEnd, setLinkHeaders } from '../routes/admission.js';
import type { Loaders } from '../routes/loaders.js';
import type { BuiltInHandler } from './built-in-handler.js';
import { isRouteOf, type LinkRouteDeclaration, ROUTE_ENTITY } from './link-route.js';
import type { PlatformRequest, RequestPlace } from './request.js';
import type { PlatformResponse } from './response.js';

interface GuardContext {
  readonly core: Core;
  readonly declaration: LinkRouteDeclaration;
  readonly place: RequestPlace;
  readonly account: unknown;
  readonly load: Loaders<object>;
  readonly builtIn: BuiltInHandler | undefined;
}

export function asException({ status, headers, body }: Outgoing, response: PlatformResponse): HttpException {
  for (const [name, value] of Object.entries(headers))
    if (name !== 'content-type') response.header(name, String(value));
  const error = STATUS_CODES[status] as string;
  const message: string = typeof body === 'string' ? JSON.parse(body).detail : error;
  return new HttpException(HttpException.createBody(message, error, status), status);
}

/** For a handler that serves these links and no others, whichever link owns the method at their URL. */
export function locateAmong(
  core: Core,
  place: RequestPlace,
  links: readonly CompiledLink[],
): Located<Served> | undefined {
  const methods = [routedMethod(place.method)];
  const located = locate(core, NEST, place, (route) => {
    const link = links.find(({ entry }) => entry?.route === route);
    return link && { link, methods };
  });
  return (
    located && {
      ...located,
      candidates: located.served.map((served) => ({ served, link: served.link, isReserve: false })),
    }
  );
}

/** Throws a refusal or a redirect, or else makes the request and the response ready for the handler. */
export function follow(verdict: Verdict<Served>, context: ExecutionContext): Admitted<Served> {
  const http = context.switchToHttp();
  const response = http.getResponse<PlatformResponse & ServerResponse & { raw?: ServerResponse }>();
  if (verdict.kind !== 'admitted') throw asException(answerTo(verdict), response);
  setLinkHeaders(response, verdict.headers);
  if (verdict.endTurn) responseEnd(response.raw ?? response).then(verdict.endTurn);
  Object.assign(http.getRequest(), { [ROUTE_ENTITY]: verdict.found.entity });
  return verdict;
}

/** Gives the options for the response's links, which keep the variant and the values of the request's path. */
export async function guardLinkRoute(
  context: ExecutionContext,
  { core, declaration, place, account, load, builtIn }: GuardContext,
): Promise<ResolvedLinkOptions> {
  const http = context.switchToHttp();
  const request = http.getRequest<PlatformRequest>();
  // Nest has chosen the handler by the method already.
  const methods = [routedMethod(request.method)];
  const located = locate(core, NEST, place, (route) =>
    isRouteOf(core, declaration, route) ? { link: core.linksByRoute.get(route) as CompiledLink, methods } : undefined,
  );
  if (!located) throw new NotFoundException();
  const forgery = builtIn?.forgeryRefusal(request, place.linkOptions.origin);
  if (forgery) throw asException(forgery, http.getResponse());

  const verdict = await admit(core, NEST, located, applicantOf(core, located, request, account, load));
  const { served, found } = follow(verdict, context);
  return entityLinkOptions(place.linkOptions, served.link, located.params, found.entity);
}
