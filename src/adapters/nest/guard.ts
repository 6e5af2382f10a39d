// Runs the check of `linkRoutes` before a handler that has `@LinkRoute`. A refusal is an exception, for the app's filters.
import { STATUS_CODES } from 'node:http';
import { type ExecutionContext, HttpException, NotFoundException } from '@nestjs/common';
import type { ResolvedLinkOptions } from '../../core/link/options.js';
import type { Core } from '../../core/runtime/core.js';
import type { Outgoing } from '../../request/message.js';
import { entityLinkOptions } from '../../server/operations/link-context.js';
import { guardRoute } from '../routes/guard.js';
import { type Loaders, readerFor } from '../routes/loaders.js';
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

function asException({ status, headers, body }: Outgoing, response: PlatformResponse): HttpException {
  for (const [name, value] of Object.entries(headers))
    if (name !== 'content-type') response.header(name, String(value));
  const error = STATUS_CODES[status] as string;
  const message: string = typeof body === 'string' ? JSON.parse(body).detail : error;
  return new HttpException(HttpException.createBody(message, error, status), status);
}

/** Gives the options for the response's links, which keep the variant and the values of the request's path. */
export async function guardLinkRoute(
  context: ExecutionContext,
  { core, declaration, place, account, load, builtIn }: GuardContext,
): Promise<ResolvedLinkOptions> {
  const http = context.switchToHttp();
  const request = http.getRequest<PlatformRequest>();
  const { path, search, host, linkOptions } = place;
  const lacksTenant = !host && core.site.origin?.names.length;
  const match = lacksTenant ? undefined : core.router.matchAll(path, search, host);
  const route = match?.routes.find((it) => isRouteOf(core, declaration, it));
  const plan = route && core.plans.get(route);
  if (!match || !plan) throw new NotFoundException();

  const { params, language } = match;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const guarded = { plan, method, params, search, account, linkOptions: { language } };
  const refusal = builtIn?.forgeryRefusal(request, linkOptions.origin);
  const found = refusal ?? (await guardRoute(core, guarded, readerFor(load, request)));
  if ('status' in found) throw asException(found, http.getResponse());
  Object.assign(request, { [ROUTE_ENTITY]: found.entity });
  return entityLinkOptions(linkOptions, plan, params);
}
