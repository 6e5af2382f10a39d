import type { RequestObserver } from '../../core/access/observer.js';
import { codeOf } from '../../core/base/error.js';
import type { Cacheability } from '../../core/entity/access-handler.js';
import type { EntityStorage } from '../../core/entity/storage.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { HandlerRequest } from '../../request/message.js';
import { Dependencies } from './dependencies.js';
import { watchCascade } from './foreign-keys.js';
import { readSubject, tagsOfWrite, typeTag } from './tags.js';

/**
 * The most tags in one purge. This many fit in Varnish's 8 kB header, and within the limits of Fastly and Cloudflare.
 */
export const MAX_PURGE_TAGS = 30;

/** What one request has written and not yet purged. */
class Writes {
  private readonly tags = new Map<RuntimeType, Set<string>>();

  /** With no id, it is not known which entity was written. */
  add(type: RuntimeType, id: unknown): void {
    const tags = this.tags.get(type) ?? new Set<string>();
    for (const tag of tagsOfWrite(type, id)) tags.add(tag);
    this.tags.set(type, tags);
  }

  /** Gives the tags to purge, and forgets them. A type's own tag stands for its entities when they are too many. */
  take(): string[] {
    const groups = [...this.tags].map(([type, tags]) => ({ type, tags: [...tags] }));
    this.tags.clear();
    const all = () => groups.flatMap(({ tags }) => tags);
    for (const group of groups.toSorted((a, b) => b.tags.length - a.tags.length))
      if (all().length > MAX_PURGE_TAGS) group.tags = [typeTag(group.type)];
    return all();
  }
}

/** Storage refused the write. After any other failure, such as a lost connection, it may have been committed. */
const isRefusal = (error: unknown) => ![undefined, 'STORAGE_UNAVAILABLE'].includes(codeOf(error));

/** Records what one request reads, as the tags of its response, and what it writes, as the tags to purge. */
export class RequestTracker implements RequestObserver {
  /** Absent once it is known that the response will not be shared. */
  dependencies: Dependencies | undefined;
  readonly writes = new Writes();
  /** Set once the request is answered. A controller may keep its `registry`, and write later. */
  onLateWrite: (() => Promise<void>) | undefined;
  /** The tags that other requests have purged since this one began. */
  readonly purgedMeanwhile = new Set<string>();
  /** The request headers that the app's code has read, in lower case. */
  readonly headersRead = new Set<string>();

  private readonly cacheability: Cacheability = {
    addTag: (given, options) => {
      const subject = readSubject(this.core, 'addTag', given, options);
      if (typeof subject === 'string') this.dependencies?.addTag(subject);
      else this.recordRead(subject.type, subject.entity);
    },
    forbid: () => {
      this.dependencies = undefined;
    },
  };

  constructor(
    private readonly core: Core,
    private readonly isRead: boolean,
    isAnonymous: boolean,
  ) {
    this.dependencies = isRead && isAnonymous ? new Dependencies(core) : undefined;
  }

  get cache(): Cacheability | undefined {
    return this.dependencies && this.cacheability;
  }

  recordRead(type: RuntimeType, entity?: object): void {
    if (entity) this.dependencies?.addEntity(type, entity);
    else this.dependencies?.addList(type);
  }

  recordWrite(type: RuntimeType, entity?: object): void {
    this.writes.add(type, entity && type.identity.of(entity));
  }

  storageOf(type: RuntimeType): EntityStorage<object> {
    const storage = type.requireStorage();
    // A proxy, because a handler may have methods of its own, which a controller calls.
    return new Proxy({} as EntityStorage<object>, {
      get: (_, name) => {
        const member = Reflect.get(storage, name);
        if (typeof member !== 'function') return member;
        return (...args: unknown[]) => this.observe(type, name, args[0], () => member.apply(storage, args));
      },
    });
  }

  private observe(type: RuntimeType, method: string | symbol, first: unknown, call: () => unknown): unknown {
    if (method === 'save') return this.observeSave(type, first as object, call);
    if (method === 'delete') return this.observeDelete(type, first, call);
    const { dependencies } = this;
    if (method === 'loadMany') for (const id of first as unknown[]) dependencies?.addId(type, id);
    else if (method === 'load' || method === 'loadRevision' || method === 'listRevisions')
      dependencies?.addId(type, first);
    else if (method === 'list' || this.isRead) dependencies?.addList(type);
    else return this.observeOwnMethod(type, call);
    return call();
  }

  /** Nothing says what a handler's own method does, so in a request that writes it may have written any entity. */
  private observeOwnMethod(type: RuntimeType, call: () => unknown): unknown {
    const record = () => {
      this.recordWrite(type);
      return this.onLateWrite?.();
    };
    const result = call();
    if (result instanceof Promise) return result.finally(record);
    record();
    return result;
  }

  private async observeSave(type: RuntimeType, entity: object, save: () => unknown): Promise<unknown> {
    try {
      const saved = await save();
      this.recordWrite(type, (saved as object | undefined) ?? entity);
      return saved;
    } catch (error) {
      if (!isRefusal(error)) this.recordWrite(type, entity);
      throw error;
    } finally {
      await this.onLateWrite?.();
    }
  }

  private async observeDelete(type: RuntimeType, id: unknown, remove: () => unknown): Promise<unknown> {
    const cascade = await watchCascade(this.core, type, id);
    let isRefused = false;
    try {
      return await remove();
    } catch (error) {
      isRefused = isRefusal(error);
      throw error;
    } finally {
      if (!isRefused) {
        this.writes.add(type, id);
        for (const changed of await cascade()) this.recordWrite(changed);
        await this.onLateWrite?.();
      }
    }
  }
}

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
