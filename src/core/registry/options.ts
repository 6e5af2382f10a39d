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
  'signingKeys',
  'showMethods',
];

export function checkRegistryOptions(options: RegistryOptions): void {
  refuseUnknownOptions('createRegistry', options, REGISTRY_OPTIONS);
  checkProcessors(options.pathProcessors ?? []);
  const { signingKeys = [] } = options;
  const bytesOf = (key: unknown) =>
    typeof key === 'string' ? new TextEncoder().encode(key) : key instanceof Uint8Array ? key : [];
  if (options.manifest !== undefined && options.signingKeys !== undefined)
    throw new RelwayError(
      'INVALID_OPTION',
      'createRegistry: a manifest does not say what links are bound to, so it takes no "signingKeys". Pass "entityTypes".',
    );
  // The message must not show a key.
  if (!Array.isArray(signingKeys) || Array.from(signingKeys).some((key) => bytesOf(key).length < 32)) {
    const fix = 'Make one with "openssl rand -hex 32".';
    throw new RelwayError(
      'INVALID_OPTION',
      `createRegistry: "signingKeys" must be a list of keys, each of 32 bytes or more. ${fix}`,
    );
  }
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
