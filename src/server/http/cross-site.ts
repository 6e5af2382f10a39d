// Protection against cross-site request forgery.

import type { HandlerRequest } from '../../request/message.js';
import { HttpProblem } from '../../request/problem.js';
import { mediaTypeOf, sendsJson } from './body.js';
import { requestHost } from './forwarded.js';

/**
 * Whether a browser sent this for a page of another site. Browsers say so in headers that a page cannot set, so no
 * token and no session is needed. A request with none of those headers is from a program, which has no one's cookies.
 */
export function isCrossSite(request: HandlerRequest, baseOrigin: string, trustProxy: boolean): boolean {
  const { headers } = request;
  const site = headers.get('sec-fetch-site');
  if (site !== null) return site !== 'same-origin' && site !== 'none';
  const source = headers.get('origin') ?? headers.get('referer');
  if (source === null) return false;
  const host = requestHost(request, trustProxy);
  const from = URL.canParse(source) ? new URL(source) : undefined;
  if (!from) return true;
  // An origin leaves out its scheme's default port, which a proxy may write.
  const defaultPort = from.protocol === 'https:' ? ':443' : ':80';
  const spellings = [from.host, from.hostname + (from.port ? `:${from.port}` : defaultPort)];
  return !(host && spellings.includes(host.toLowerCase())) && from.origin !== baseOrigin;
}

/**
 * Whether a browser could only have sent this after a CORS preflight, which is the app's to grant. That holds for JSON,
 * and for a bearer token, which browsers never add by themselves. A token on a navigation was added by a proxy.
 */
function neededPreflight(request: HandlerRequest): boolean {
  if (sendsJson(request)) return true;
  const mode = request.headers.get('sec-fetch-mode');
  const isFromScript = mode === null ? mediaTypeOf(request) === '' : mode === 'cors';
  return isFromScript && /^bearer /i.test(request.headers.get('authorization') ?? '');
}

/**
 * The 403 for a cross-site post. Without `Sec-Fetch-Site`, as on plain HTTP, the site's own form can look foreign, so
 * the message then names the setting to change.
 */
function crossSiteRefusal({ headers }: HandlerRequest): HttpProblem {
  const refusal = 'This form was sent from another site. Open it on this one, and send it again.';
  if (headers.get('sec-fetch-site') !== null) return new HttpProblem(403, refusal);
  const hint =
    headers.get('origin') === 'null'
      ? 'If it was sent from this site, its page hides the origin: set its Referrer-Policy to same-origin, or use HTTPS.'
      : 'If this site is behind a proxy, put its public origin in baseUrl, have the proxy pass on the Host header with its port, or set trustProxy for X-Forwarded-Host.';
  return new HttpProblem(403, `${refusal} ${hint}`);
}

/** The 403 for a request that another site may have forged. Every write but a POST needs a CORS preflight anyway. */
export function forgeryProblem(
  request: HandlerRequest,
  baseOrigin: string,
  trustProxy: boolean,
): HttpProblem | undefined {
  const mayBeForged =
    request.method === 'POST' && !neededPreflight(request) && isCrossSite(request, baseOrigin, trustProxy);
  return mayBeForged ? crossSiteRefusal(request) : undefined;
}
