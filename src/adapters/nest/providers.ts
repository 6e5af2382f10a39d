import { INJECTABLE_WATERMARK } from '@nestjs/common/constants.js';
import type { ModuleRef, ModulesContainer } from '@nestjs/core';
import { RelwayError } from '../../core/base/error.js';
import type { Instantiate } from '../../core/plugin/instantiate.js';

/** Takes a handler from Nest's container if any module provides its class. */
export function fromProviders(modules: ModulesContainer, moduleRef: ModuleRef): Instantiate {
  return (Class) => {
    const provider = [...modules.values()].map(({ providers }) => providers.get(Class)).find(Boolean);
    const refuse = (cause: string) => new RelwayError('INVALID_HANDLER', `The handler ${Class.name} ${cause}`);
    if (!provider) {
      if (!Reflect.getOwnMetadata(INJECTABLE_WATERMARK, Class)) return undefined;
      throw refuse('is @Injectable(), but no module provides it. Add it to the "providers" of one.');
    }
    if (provider.isTransient || !provider.isDependencyTreeStatic())
      throw refuse('is transient or request-scoped, but a handler serves all requests. Give it the default scope.');
    return moduleRef.get(Class, { strict: false });
  };
}
