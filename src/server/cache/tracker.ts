import type { RequestObserver } from '../../core/access/observer.js';
import { codeOf } from '../../core/base/error.js';
import type { Cacheability } from '../../core/entity/access-handler.js';
import type { EntityStorage } from '../../core/entity/storage.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { watchCascade } from './cascade.js';
import { Dependencies } from './dependencies.js';
import { readSubject } from './tags.js';
import { Writes } from './writes.js';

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
