// The request as the app's own code gets it, so that the headers that it reads are recorded.
import type { RequestObserver } from '../../core/access/observer.js';
import type { HandlerRequest } from '../../request/message.js';
import { RequestTracker } from './tracker.js';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** A header that the app reads, such as an API key, may change the response, so it must go into `Vary`. */
export function observedRequest(request: HandlerRequest, observer: RequestObserver | undefined): HandlerRequest {
  if (!(observer instanceof RequestTracker) || !observer.cache) return request;
  const { method, url, headers, raw, context } = request;
  const get = (name: string) => {
    if (HEADER_NAME.test(name)) observer.headersRead.add(name.toLowerCase());
    return headers.get(name);
  };
  return { method, url, headers: { get }, raw, context };
}
