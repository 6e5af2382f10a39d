import { observersOfRegistries, type RequestObserver } from '../access/observer.js';
import { type DefinitionProblem, throwIfAny } from '../base/error.js';
import { warnOnce } from '../base/warning.js';
import { readDeclarations } from '../entity/read-declarations.js';
import { describeLink } from '../link/refusal.js';
import { CORE, Core } from '../runtime/core.js';
import { keepKeys } from '../signing/keys.js';
import { formerProblems } from './check-formerly.js';
import { handlerMethods } from './handler-methods.js';
import { linkMethods } from './link-methods.js';
import { openManifest } from './manifest.js';
import { checkRegistryOptions, type RegistryOptions } from './options.js';
import type { Registry, SigningRegistry } from './registry.js';
import { signingMethods } from './signing-methods.js';
import { typeHandle } from './type-handle.js';
import type { Subject } from './typed-url.js';

/** With `signingKeys`, the registry also signs URLs and verifies them. */
export function createRegistry(
  options: RegistryOptions & { readonly signingKeys: RegistryOptions['signingKeys'] },
): SigningRegistry;
/** Builds the definitions and the route table. All faults in the declarations are thrown together, as `INVALID_DEFINITIONS`. */
export function createRegistry(options?: RegistryOptions): Registry;
export function createRegistry(options: RegistryOptions = {}): SigningRegistry {
  checkRegistryOptions(options);
  const { signingKeys = [], ...keyless } = options;
  const settings = signingKeys.length > 0 ? keyless : options;
  const registry = {} as SigningRegistry;
  const problems: DefinitionProblem[] = [];
  const hasDeclarations = (options.entityTypes ?? options.modules) !== undefined;
  // With nothing else to build from, a manifest that is undefined is one that failed to load.
  const core =
    options.manifest !== undefined || ('manifest' in options && !hasDeclarations)
      ? openManifest(options, registry)
      : new Core(settings, readDeclarations(options, problems), problems, registry);
  // A manifest was checked when it was built, with the functions that it lacks.
  if (options.manifest === undefined) throwIfAny(formerProblems(core));
  keepKeys(core, signingKeys);
  const signed =
    signingKeys.length > 0 || options.manifest ? undefined : [...core.linksByRoute.values()].find((it) => it.isSigned);
  if (signed)
    warnOnce(
      core,
      'RELWAY_UNUSED_OPTION',
      `${describeLink(signed)}: it is signed, but the registry has no "signingKeys". Give it one.`,
    );
  const methods = { ...linkMethods(core), ...handlerMethods(core), ...signingMethods(core) };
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
