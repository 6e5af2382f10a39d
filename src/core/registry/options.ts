import { RelwayError, show } from '../base/error.js';
import { isObject } from '../base/record.js';
import { refuseUnknownOptions } from '../base/suggest.js';
import type { Module } from '../entity/declarations.js';
import type { PluginSource } from '../plugin/metadata.js';
import { checkProcessors } from '../routing/alias.js';
import type { RegistrySettings } from '../runtime/settings.js';

/** The argument of `createRegistry`. */
export interface RegistryOptions extends RegistrySettings {
  /** Decorated classes, and the results of `defineEntityType`. */
  readonly entityTypes?: readonly PluginSource[];
  /** The modules to install, in any order. They run by dependency, then weight, then id. */
  readonly modules?: readonly Module[];
  /** What `relway build` wrote, parsed or as text. It takes the place of `entityTypes`, `modules` and handlers. */
  readonly manifest?: object | string;
}

export const REGISTRY_OPTIONS: readonly (keyof RegistryOptions)[] = [
  'entityTypes',
  'modules',
  'manifest',
  'baseUrl',
  'languages',
  'relationNamespace',
  'pathProcessors',
  'defaultHandlers',
  'instantiate',
  'typeOf',
  'onDroppedLink',
  'strict',
  'showMethods',
];

export function checkRegistryOptions(options: RegistryOptions): void {
  refuseUnknownOptions('createRegistry', options, REGISTRY_OPTIONS);
  checkProcessors(options.pathProcessors ?? []);
  const expect = (name: keyof RegistryOptions, expected: string, fits: (value: unknown) => boolean) => {
    const value = options[name];
    if (value == null || fits(value)) return;
    throw new RelwayError('INVALID_OPTION', `createRegistry: "${name}" must be ${expected}, not ${show(value)}.`);
  };
  for (const name of ['instantiate', 'typeOf', 'onDroppedLink'] as const)
    expect(name, 'a function', (value) => typeof value === 'function');
  for (const name of ['strict', 'showMethods'] as const)
    expect(name, 'true or false', (value) => typeof value === 'boolean');
  expect('defaultHandlers', 'an object of handlers by name', (value) => isObject(value) && !Array.isArray(value));
}
