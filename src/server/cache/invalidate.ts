import type { HandlerRequest } from '../../request/message.js';
import type { Service } from '../api/service.js';
import { sharedCacheOf } from './shared-cache.js';
import { readSubject, tagsOfWrite } from './tags.js';

/** What `onError` is given as the request, as no client sent one. */
const NO_REQUEST: HandlerRequest = { method: 'PURGE', url: '', headers: { get: () => null }, raw: undefined };

/** Without the `cache` option there is nothing to purge, but a wrong argument is still refused. */
export function invalidator(service: Service) {
  return async (given: string | object, options?: { readonly entity?: object }): Promise<void> => {
    const subject = readSubject(service.core, 'invalidate', given, options);
    const tags =
      typeof subject === 'string'
        ? [subject]
        : tagsOfWrite(subject.type, subject.entity && subject.type.identity.of(subject.entity));
    await sharedCacheOf(service)?.purge(tags, NO_REQUEST);
  };
}
