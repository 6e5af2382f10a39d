import type { Incoming, Outgoing } from '../request/message.js';
import type { Service } from './api/service.js';
import { forbidsSharing, stricterOf } from './cache/policy.js';

/** Scripts of another origin may read these, if the app's CORS settings let them read the response at all. */
const EXPOSED = 'ETag, Link, Location, Content-Location, Allow, Accept-Patch, Retry-After';

const joined = (own: string | string[] | undefined, ours: string) => (own ? `${own}, ${ours}` : ours);

/** A response may depend on the account, so by default no shared cache may keep it. */
export const PRIVATE = 'private, no-cache';

/** Keeps what is stricter in a Cache-Control that earlier middleware set. If that forbids sharing, the tags go too. */
export function underAppPolicy(response: Outgoing, cacheControl: unknown): Outgoing {
  if (!cacheControl) return response;
  const { status, body } = response;
  const headers = { ...response.headers };
  let { tagHeader } = response;
  if (tagHeader && forbidsSharing(cacheControl)) {
    delete headers[tagHeader];
    headers['cache-control'] = PRIVATE;
    tagHeader = undefined;
  }
  headers['cache-control'] = stricterOf(String(headers['cache-control'] ?? cacheControl), String(cacheControl));
  return { status, headers, body, tagHeader };
}

/** Adds the headers that every response has. */
export function withCommonHeaders({ vary }: Service, request: Incoming, response: Outgoing): Outgoing {
  const { headers } = response;
  headers.vary = joined(headers.vary, vary);
  headers['cache-control'] ??= PRIVATE;
  // A shared response is also given to requests from other origins.
  if (response.tagHeader || request.headers.get('origin') !== null) {
    headers['access-control-expose-headers'] = joined(headers['access-control-expose-headers'], EXPOSED);
  }
  return response;
}
