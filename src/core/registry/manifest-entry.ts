// `relway/manifest`: links and routes from a manifest, without decorators, access or storage. It is the entry for browsers.
import { CORE } from '../runtime/core.js';
import { linkMethods } from './link-methods.js';
import { openManifest } from './manifest.js';
import { checkRegistryOptions, type RegistryOptions } from './options.js';
import type { Registry } from './registry.js';

export { RelwayError } from '../base/error.js';
export { halLinks } from '../format/hal.js';
export { linkHeader } from '../format/link-header.js';
export { linkTags } from '../format/link-tags.js';
export { linkTemplateHeader } from '../format/link-template-header.js';

/** The part of a registry that needs no handlers. */
export type ManifestRegistry = Pick<Registry, 'definition' | 'definitions' | 'url' | 'links' | 'routes' | 'match'>;

type Settings = Omit<RegistryOptions, 'entityTypes' | 'modules' | 'defaultHandlers' | 'instantiate' | 'manifest'>;

/** Opens what `relway build` wrote, parsed or as text. */
export function createRegistry(options: Settings & { readonly manifest: object | string }): ManifestRegistry {
  checkRegistryOptions(options);
  const registry = {} as ManifestRegistry;
  const core = openManifest(options, registry);
  return Object.defineProperty(Object.assign(registry, linkMethods(core)), CORE, { value: core });
}
