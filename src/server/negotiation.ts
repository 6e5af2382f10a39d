// Chooses between a page and the wire formats.

import Negotiator from 'negotiator';
import type { Incoming } from '../request/message.js';
import { HttpProblem } from '../request/problem.js';
import type { RequestContext } from './api/context.js';
import { wantsDownload } from './api/download.js';
import type { Endpoint } from './api/endpoint.js';
import { DEFAULT_FORMAT, FORMATS } from './api/formats/formats.js';
import type { WireFormat } from './api/resource.js';
import type { Service } from './api/service.js';
import { mediaTypeOf } from './http/body.js';
import { FORM } from './http/form-body.js';

const MAX_CACHED = 64;

/**
 * Every response is UTF-8, and no format has variants by a parameter such as `profile` or Nest's `v`. Negotiator would take
 * each for another media type. So only the weight stays, and another charset.
 */
const IGNORED_PARAMETERS = /;[ \t]*(?:charset="?utf-?8"?|(?!q=|charset=)[^\s;,="]+=(?:"[^"]*"|[^;,]*))/gi;

/** Gives a function that picks the media type that an `Accept` header prefers. The earlier one wins a tie. */
function negotiator(mediaTypes: readonly string[]): (accept: string | null) => string | undefined {
  const cache = new Map<string, string | undefined>();
  return (accept) => {
    if (!accept) return mediaTypes[0];
    let chosen = cache.get(accept);
    if (chosen === undefined) {
      const headers = { accept: accept.replace(IGNORED_PARAMETERS, '') };
      chosen = new Negotiator({ headers }).mediaType([...mediaTypes]);
      if (cache.size >= MAX_CACHED) cache.clear();
      cache.set(accept, chosen);
    }
    return chosen;
  };
}

const HTML = 'text/html';
const DATA_TYPES = [...FORMATS.keys()];
const chooseData = negotiator(DATA_TYPES);
const chooseDataOrPage = negotiator([...DATA_TYPES, HTML]);

export function acceptsPage({ options }: Service, { headers }: Incoming): boolean {
  return Boolean(options.html) && chooseDataOrPage(headers.get('accept')) === HTML;
}

/** A page answers a browser's GET, and its posted form. Every other write is answered with data. */
export function isForPage({ service, request, method }: RequestContext, endpoint: Endpoint | undefined): boolean {
  if (method === 'GET') return acceptsPage(service, request);
  if (method !== 'POST' || !service.options.html || mediaTypeOf(request) !== FORM) return false;
  return Boolean(endpoint?.controller || endpoint?.link.meaning.isForm);
}

/** Throws 406 if the client accepts no wire format, unless the response may well need none. */
export function chooseFormat(context: RequestContext, endpoint: Endpoint | undefined): WireFormat {
  const { request, method } = context;
  const format = FORMATS.get(chooseData(request.headers.get('accept')) ?? '');
  if (format || method === 'DELETE' || endpoint?.controller || (endpoint && wantsDownload(context, endpoint)))
    return format ?? DEFAULT_FORMAT;
  throw new HttpProblem(406, `Accept one of ${DATA_TYPES.slice(0, -1).join(', ')} and ${DATA_TYPES.at(-1)}.`);
}
