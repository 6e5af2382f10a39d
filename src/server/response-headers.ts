import type { Incoming, Outgoing } from '../request/message.js';
import type { Service } from './api/service.js';
import { forbidsSharing } from './cache/policy.js';

/** Scripts of another origin may read these, if the app's CORS settings let them read the response at all. */
const EXPOSED = 'ETag, Link, Location, Content-Location, Allow, Accept-Patch, Retry-After';

const joined = (own: string | string[] | undefined, ours: string) => (own ? `${own}, ${ours}` : ours);

/** A response may depend on the account, so by default no shared cache may keep it. */
export const PRIVATE = 'private, no-cache';

/**
 * Makes a shared response private and drops its tags, if earlier middleware set a Cache-Control that forbids sharing.
 */
export function underAppPolicy(response: Outgoing, cacheControl: unknown): Outgoing {
  const { status, body, tagHeader } = response;
  if (!tagHeader || !forbidsSharing(cacheControl)) return response;
  const { [tagHeader]: _, ...headers } = response.headers;
  return { status, body, headers: { ...headers, 'cache-control': PRIVATE } };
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
