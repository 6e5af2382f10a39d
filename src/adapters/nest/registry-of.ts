import type { INestApplicationContext } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { RelwayError } from '../../core/base/error.js';
import type { Registry } from '../../core/registry/registry.js';
import { AppLinks } from './app-links.js';
import { controllerMethods } from './app-routes.js';
import { declareLinkRoute } from './link-route.js';
import { OPTIONS, type RelwayModuleOptions, registryOptionsOf } from './options.js';

/** What an app keeps to itself. One that was made with `preview` has no providers to ask for these. */
interface AppParts {
  readonly config?: ApplicationConfig;
  readonly container?: { getModules(): ModulesContainer };
}

/** The links of an app as they would be if it started now. It leaves the app as it is. */
export function linksOfApp(app: INestApplicationContext, callee: string, given?: RelwayModuleOptions): AppLinks {
  const refuse = (cause: string) => new RelwayError('INVALID_OPTION', `${callee}: ${cause}`);
  const { config, container } = (app ?? {}) as AppParts;
  if (!config || !container) throw refuse('it needs the app that NestFactory.create gave. Await that.');
  const modules = container.getModules();
  const provider = [...modules.values()].map(({ providers }) => providers.get(OPTIONS)).find(Boolean);
  const options = given ?? (provider?.instance as RelwayModuleOptions | null | undefined);
  if (!provider && !given)
    throw refuse('the app has no RelwayModule. Import RelwayModule.forRoot() in its root module.');
  if (!options) throw refuse('a preview does not run the factory of forRootAsync. Pass the options second.');
  const links = new AppLinks(registryOptionsOf(options), modules, config);
  for (const method of controllerMethods(modules))
    declareLinkRoute(links.declared, method, 'express', options.load ?? {});
  links.mount();
  return links;
}

/**
 * The registry of an app, with the links of its routes, its prefix and its default version. It is for `relway.config.ts`:
 * an app that was made with `{ preview: true }` builds no provider, and so needs no database.
 */
export function registryOf(app: INestApplicationContext, options?: RelwayModuleOptions): Registry {
  return linksOfApp(app, 'registryOf', options).registry;
}
