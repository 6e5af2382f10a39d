import type { FactoryProvider, ModuleMetadata } from '@nestjs/common';
import { RelwayError, show } from '../../core/base/error.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import { REGISTRY_OPTIONS, type RegistryOptions } from '../../core/registry/options.js';
import type { Loaders } from '../routes/loaders.js';
import type { PlatformRequest } from './request.js';
import { checkGuardOptions, type GuardOptions } from './route-guards.js';

/** The injection token of the options. */
export const OPTIONS = Symbol.for('relway.moduleOptions');

/** The options of `createRegistry`, and how to tell who is asking. */
export interface RelwayModuleOptions extends RegistryOptions {
  /** Gives the account of a request, or a promise of it. It runs after the guards. By default it is `request.user`. */
  account?(request: object): unknown;
  /** By type id, finds the entities of `@LinkRoute`, and the targets of `@LinkTo` that have no storage: `{ post: ({ id }) => findPost(id) }`. */
  readonly load?: Loaders<object>;
  /** Which of the app's guards and middleware classes decide links, and which do not. */
  readonly guards?: GuardOptions;
  /** The only rels that entities get, unless `@Presents` says otherwise. */
  readonly rels?: readonly string[];
  /** Takes the place of `rels` for the items of a list and for nested entities. */
  readonly itemRels?: readonly string[];
}

/** The argument of `RelwayModule.forRootAsync`. */
export interface RelwayModuleAsyncOptions {
  /** The modules that export what `inject` names. */
  readonly imports?: ModuleMetadata['imports'];
  /** The providers that `useFactory` is called with. */
  readonly inject?: FactoryProvider['inject'];
  useFactory(...providers: never[]): RelwayModuleOptions | Promise<RelwayModuleOptions>;
}

export const accountOfRequest = ({ account }: RelwayModuleOptions, request: object): unknown =>
  account ? account(request) : (request as PlatformRequest).user;

/** Checks the module's options, and gives those that are the registry's. */
export function registryOptionsOf(options: RelwayModuleOptions): RegistryOptions {
  refuseUnknownOptions('RelwayModule', options, [...REGISTRY_OPTIONS, 'account', 'load', 'guards', 'rels', 'itemRels']);
  const { account, load, guards = {}, rels, itemRels, ...rest } = options;
  checkGuardOptions(guards);
  if (account === undefined || typeof account === 'function') return rest;
  const fix = 'Pass a function such as (request) => request.user.';
  throw new RelwayError('INVALID_OPTION', `RelwayModule: "account" cannot be ${show(account)}. ${fix}`);
}
