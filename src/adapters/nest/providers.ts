import { INJECTABLE_WATERMARK } from '@nestjs/common/constants.js';
import type { ModuleRef, ModulesContainer } from '@nestjs/core';
import { RelwayError } from '../../core/base/error.js';
import type { Instantiate } from '../../core/plugin/instantiate.js';

/** Whether a module provides the handler. It throws if one should and does not, or does with another scope. */
export function checkProvider(modules: ModulesContainer, Class: unknown): boolean {
  if (typeof Class !== 'function') return false;
  const provider = [...modules.values()].map(({ providers }) => providers.get(Class)).find(Boolean);
  const refuse = (cause: string) => new RelwayError('INVALID_HANDLER', `The handler ${Class.name} ${cause}`);
  if (!provider && Reflect.getOwnMetadata(INJECTABLE_WATERMARK, Class))
    throw refuse('is @Injectable(), but no module provides it. Add it to the "providers" of one.');
  if (provider && (provider.isTransient || !provider.isDependencyTreeStatic()))
    throw refuse('is transient or request-scoped, but a handler serves all requests. Give it the default scope.');
  return provider !== undefined;
}

/** Takes a handler from Nest's container if any module provides its class. */
export const fromProviders =
  (modules: ModulesContainer, moduleRef: ModuleRef): Instantiate =>
  (Class) =>
    checkProvider(modules, Class) ? moduleRef.get(Class, { strict: false }) : undefined;
