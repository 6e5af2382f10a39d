import { messageOf, RelwayError } from '../../core/base/error.js';
import type { HandlerRequest, Outgoing } from '../../request/message.js';
import type { CacheOptions } from '../api/options.js';
import { reportError } from '../api/problems.js';
import type { Service } from '../api/service.js';
import { asPrivate, forbidsSharing } from './policy.js';
import { readSubject, tagsOfWrite } from './tags.js';
import { MAX_PURGE_TAGS, RequestTracker } from './tracker.js';

/** Varnish answers 503 to a header line of over 8 kB. Fastly and Cloudflare take twice that, but Node's clients do not. */
const MAX_HEADER_LENGTH = 8000;

/** A write's response waits for its purge, so that the client next reads what it wrote. It waits no longer than this. */
const PURGE_TIMEOUT_MS = 5000;

/** Errors and temporary redirects are never shared. */
const SHARED_STATUSES = new Set([200, 204, 301, 304, 308]);

const CREDENTIALS = ['authorization', 'cookie'];

/** The shared cache in front of one handler: which responses it may keep, and the purging of those. */
class SharedCache {
  private readonly header: string;
  private readonly running = new Set<RequestTracker>();

  constructor(
    private readonly service: Service,
    private readonly options: CacheOptions,
  ) {
    this.header = options.header.toLowerCase();
  }

  /** Starts to record a request. Each call must be followed by `finish`. */
  begin({ method, headers }: HandlerRequest): RequestTracker {
    const isAnonymous = CREDENTIALS.every((name) => headers.get(name) === null);
    const tracker = new RequestTracker(this.service.core, method === 'GET' || method === 'HEAD', isAnonymous);
    this.running.add(tracker);
    return tracker;
  }

  /** Purges what the request wrote, and marks its response as shared if it may be. */
  async finish(
    tracker: RequestTracker,
    request: HandlerRequest,
    response: Outgoing | undefined,
  ): Promise<Outgoing | undefined> {
    const purgeWrites = () => this.purge(tracker.writes.take(), request);
    tracker.onLateWrite = purgeWrites;
    await purgeWrites();
    this.running.delete(tracker);
    return response && this.share(tracker, response);
  }

  /**
   * Purges these tags. It never rejects: the write is committed, so a failure goes to `onError` and not to the client.
   */
  async purge(tags: string[], request: HandlerRequest): Promise<void> {
    for (const { dependencies, purgedMeanwhile } of this.running)
      if (dependencies) for (const tag of tags) purgedMeanwhile.add(tag);
    const parts: string[][] = [];
    for (let at = 0; at < tags.length; at += MAX_PURGE_TAGS) parts.push(tags.slice(at, at + MAX_PURGE_TAGS));
    await Promise.all(parts.map((part) => this.sendPurge(part, request)));
  }

  private async sendPurge(tags: string[], request: HandlerRequest): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const timeout = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error(`It took over ${PURGE_TIMEOUT_MS} ms.`)), PURGE_TIMEOUT_MS);
    });
    try {
      const result = (await Promise.race([this.options.purge([...tags]), timeout])) as Partial<Response> | undefined;
      // `fetch` does not reject when the cache refuses.
      if (result?.ok === false) throw new Error(`The cache answered ${result.status}.`);
    } catch (cause) {
      const fix = `Purge them again, or their responses stay stale for up to ${this.options.maxAge} seconds.`;
      const message = `The tags ${tags.join(' ')} were not purged: ${messageOf(cause)} ${fix}`;
      reportError(this.service, new RelwayError('PURGE_FAILED', message, { cause }), request);
    } finally {
      clearTimeout(timer);
    }
  }

  /** `undefined` if the response may not be shared. */
  private tagsOf(
    { dependencies, purgedMeanwhile }: RequestTracker,
    { status, headers }: Outgoing,
  ): string[] | undefined {
    if (!SHARED_STATUSES.has(status) || headers['set-cookie']) return undefined;
    // A controller may have set tags of its own.
    const own = [headers[this.header] ?? []].flat();
    const tags = dependencies?.toTags(MAX_HEADER_LENGTH - own.join(' ').length);
    // If one of its tags was purged while the request ran, the response may be stale already, and no later purge would
    // remove it.
    return !tags || tags.some((tag) => purgedMeanwhile.has(tag)) ? undefined : [...own, ...tags];
  }

  private share(tracker: RequestTracker, response: Outgoing): Outgoing {
    const { headers } = response;
    const ownPolicy = headers['cache-control'];
    if (forbidsSharing(ownPolicy)) return response;
    const tags = this.tagsOf(tracker, response);
    if (!tags) {
      // Under the controller's own policy the cache would keep it, for everyone and with no tag to purge it by.
      if (ownPolicy !== undefined) headers['cache-control'] = asPrivate(ownPolicy);
      return response;
    }
    headers[this.header] = tags.join(this.header === 'cache-tag' ? ',' : ' ');
    headers['cache-control'] ??= `public, max-age=0, s-maxage=${this.options.maxAge}`;
    const varied = new Set(this.service.vary.toLowerCase().split(', '));
    const more = [...new Set([...CREDENTIALS, ...tracker.headersRead])].filter((name) => !varied.has(name));
    if (more.length > 0) headers.vary = [headers.vary ?? [], more].flat().join(', ');
    return { ...response, tagHeader: this.header };
  }
}

const caches = new WeakMap<Service, SharedCache>();

/** `undefined` without the `cache` option. */
export function sharedCacheOf(service: Service): SharedCache | undefined {
  const { cache: options } = service.options;
  if (options && !caches.has(service)) caches.set(service, new SharedCache(service, options));
  return options && caches.get(service);
}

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
