import type { Cacheability } from '../entity/access-handler.js';
import type { EntityStorage } from '../entity/storage.js';
import type { RuntimeType } from '../runtime/runtime-type.js';

/** Records what one request reads and writes, for cache tags and purges. */
export interface RequestObserver {
  /** What the app's own code gets, if the response may be shared. */
  readonly cache: Cacheability | undefined;
  /** The type's storage, with each call recorded. */
  storageOf(type: RuntimeType): EntityStorage<object>;
  /** The response depends on this entity, or without one, on any of the type. */
  recordRead(type: RuntimeType, entity?: object): void;
  /** This entity may have been written, or without one, any of the type. */
  recordWrite(type: RuntimeType, entity?: object): void;
}

/** The observer behind each registry that a controller was given. */
export const observersOfRegistries = new WeakMap<object, RequestObserver>();

export const storageOf = (type: RuntimeType, observer: RequestObserver | undefined): EntityStorage<object> =>
  observer ? observer.storageOf(type) : type.requireStorage();
