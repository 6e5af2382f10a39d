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

const refusal = (callee: string, cause: string) => new RelwayError('INVALID_OPTION', `${callee}: ${cause}`);

function partsOf(app: INestApplicationContext, callee: string) {
  const { config, container } = (app ?? {}) as AppParts;
  if (!config || !container) throw refusal(callee, 'it needs the app that NestFactory.create gave. Await that.');
  return { config, modules: container.getModules() };
}

/** The options of an app's `RelwayModule`. */
export function optionsOfApp(app: INestApplicationContext, callee: string): RelwayModuleOptions {
  const provider = [...partsOf(app, callee).modules.values()]
    .map(({ providers }) => providers.get(OPTIONS))
    .find(Boolean);
  if (!provider)
    throw refusal(callee, 'the app has no RelwayModule. Import RelwayModule.forRoot() in its root module.');
  if (provider.instance) return provider.instance as RelwayModuleOptions;
  const fix = callee === 'registryOf' ? 'Pass the options second.' : 'Create the app without "preview".';
  throw refusal(callee, `a preview does not run the factory of forRootAsync. ${fix}`);
}

/** The links of an app as they would be if it started now. It leaves the app as it is. */
export function linksOfApp(app: INestApplicationContext, callee: string, given?: RelwayModuleOptions): AppLinks {
  const { config, modules } = partsOf(app, callee);
  const options = given ?? optionsOfApp(app, callee);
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
