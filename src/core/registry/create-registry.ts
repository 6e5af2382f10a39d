import { observersOfRegistries, type RequestObserver } from '../access/observer.js';
import type { DefinitionProblem } from '../base/error.js';
import { readDeclarations } from '../entity/read-declarations.js';
import { CORE, Core } from '../runtime/core.js';
import { handlerMethods } from './handler-methods.js';
import { linkMethods } from './link-methods.js';
import { openManifest } from './manifest.js';
import { checkRegistryOptions, type RegistryOptions } from './options.js';
import type { Registry } from './registry.js';
import { typeHandle } from './type-handle.js';
import type { Subject } from './typed-url.js';

/** Builds the definitions and the route table. All faults in the declarations are thrown together, as `INVALID_DEFINITIONS`. */
export function createRegistry(options: RegistryOptions = {}): Registry {
  checkRegistryOptions(options);
  const registry = {} as Registry;
  const problems: DefinitionProblem[] = [];
  const hasDeclarations = (options.entityTypes ?? options.modules) !== undefined;
  // With nothing else to build from, a manifest that is undefined is one that failed to load.
  const core =
    options.manifest !== undefined || ('manifest' in options && !hasDeclarations)
      ? openManifest(options, registry)
      : new Core(options, readDeclarations(options, problems), problems, registry);
  const methods = { ...linkMethods(core), ...handlerMethods(core) };
  const of = (type: Subject) => typeHandle(methods, core.type(type).id);
  return Object.defineProperty(Object.assign(registry, methods, { of }), CORE, { value: core });
}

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
