import { RelwayError } from '../base/error.js';
import { suggest } from '../base/suggest.js';
import type { HandlerSource } from '../entity/handler.js';
import type { Module } from '../entity/module.js';
import type { RelationNamespace } from '../link/relations.js';
import type { Instantiate } from '../plugin/manager.js';
import type { PluginSource } from '../plugin/metadata.js';
import type { PathProcessor } from '../routing/alias.js';

/** The argument of `createRegistry`. */
export interface RegistryOptions {
  /** Decorated classes, and the results of `defineEntityType`. */
  readonly entityTypes?: readonly PluginSource[];
  /** Their order does not matter. */
  readonly modules?: readonly Module[];
  /** What `relway build` wrote, parsed or as text. It takes the place of `entityTypes`, `modules` and handlers. */
  readonly manifest?: object | string;
  /** An origin, a path or both. */
  readonly baseUrl?: string | URL;
  readonly relationNamespace?: RelationNamespace;
  readonly pathProcessors?: readonly PathProcessor[];
  /** Handlers by name, for the types that lack them. */
  readonly defaultHandlers?: Readonly<Record<string, HandlerSource>>;
  /** Builds handlers and plugins in place of `new`. Return `undefined` to leave one to relway. */
  readonly instantiate?: Instantiate;
}

export const REGISTRY_OPTIONS: readonly (keyof RegistryOptions)[] = [
  'entityTypes',
  'modules',
  'manifest',
  'baseUrl',
  'relationNamespace',
  'pathProcessors',
  'defaultHandlers',
  'instantiate',
];

export function refuseUnknownOptions(callee: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new RelwayError('INVALID_OPTION', `${callee} takes an object of options, such as { ${known[0]} }.`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new RelwayError('INVALID_OPTION', `${callee} has no option "${unknown}". ${suggest(unknown, known)}`);
  }
}
