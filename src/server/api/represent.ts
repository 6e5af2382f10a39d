import { type Awaitable, after } from '../../core/base/awaitable.js';
import { headerLinks } from '../../core/format/header-links.js';
import type { Outgoing } from '../../request/message.js';
import { entityTag, unlessCached } from '../http/conditional.js';
import type { RequestContext } from './context.js';
import type { Resource } from './resource.js';

/** The response that carries a resource in the negotiated format, or 304 if the client has it already. */
export function represent(
  { format, request, method }: RequestContext,
  resource: Resource,
  status = 200,
): Awaitable<Outgoing> {
  const { links, state = {}, preconditionState } = resource;
  const stateJson = JSON.stringify(state);
  return after(format.write(resource, stateJson), ({ mediaType, body }) => {
    const etag = entityTag(preconditionState ? JSON.stringify(preconditionState) : stateJson, mediaType, body);
    const headers: Outgoing['headers'] = { 'content-type': mediaType, etag };
    const link = headerLinks(links, resource.type?.links);
    if (link !== '') headers.link = link;
    return method === 'GET' ? unlessCached(request, { status, headers, body }) : { status, headers, body };
  });
}
