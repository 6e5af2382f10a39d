import { observersOfRegistries, type RequestObserver } from '../access/observer.js';
import type { Core } from '../runtime/core.js';
import { handlerMethods } from './handler-methods.js';
import type { Registry } from './registry.js';
import { typeHandle } from './type-handle.js';
import type { Subject } from './typed-url.js';

/** The same registry, with all that it reads and writes made known to `observer`. */
export function observedRegistry(registry: Registry, core: Core, observer: RequestObserver): Registry {
  const of = (type: Subject) => typeHandle(observed, core.type(type).id);
  const observed: Parameters<typeof typeHandle>[0] & Registry = Object.create(
    registry,
    Object.getOwnPropertyDescriptors({ ...handlerMethods(core, observer), of }),
  );
  observersOfRegistries.set(observed, observer);
  return observed;
}
