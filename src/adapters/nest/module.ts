import { type DynamicModule, Inject, type NestModule, type Provider } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import { RelwayError } from '../../core/base/error.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import { checkLoaders } from '../routes/loaders.js';
import { AppLinks } from './app-links.js';
import { type ControllerMethod, controllerMethods, defaultMount, routesOf } from './app-routes.js';
import { cleanExceptions } from './exceptions.js';
import { FormerRoutes } from './former-routes.js';
import { LinksInterceptor } from './interceptor.js';
import { declareLinkRoute, requireOwnersFirst } from './link-route.js';
import {
  accountOfRequest,
  OPTIONS,
  type RelwayModuleAsyncOptions,
  type RelwayModuleOptions,
  registryOptionsOf,
} from './options.js';
import { fromProviders } from './providers.js';
import { controllerOptionsOf, declarePaths, requireLastPlace } from './relway-controller.js';
import { watchSerializers } from './serializers.js';
import { recordStages } from './stages.js';
import { startLinks } from './start.js';

/** The injection token of the registry, for `inject` lists and `app.get()`. */
export const REGISTRY: unique symbol = Symbol.for('relway.registry');

/** Injects the registry. Once the app has started, its URLs have the global prefix and the default version. */
export function InjectRegistry(): PropertyDecorator & ParameterDecorator {
  return Inject(REGISTRY);
}

function createLinks(
  options: RelwayModuleOptions,
  modules: ModulesContainer,
  config: ApplicationConfig,
  moduleRef: ModuleRef,
): AppLinks {
  const links = new AppLinks(registryOptionsOf(options), modules, config, fromProviders(modules, moduleRef));
  checkLoaders(links.declared, options.load ?? {});
  // Swagger reads the paths before the app starts. Start-up sets them again for the platform, and reports any fault.
  for (const method of controllerMethods(modules)) {
    try {
      declareLinkRoute(links.declared, method, 'express', options.load ?? {});
    } catch {}
  }
  return links;
}

function createInterceptor(options: RelwayModuleOptions, links: AppLinks, config: ApplicationConfig): LinksInterceptor {
  if (config.getGlobalInterceptors().some((it) => it instanceof LinksInterceptor))
    throw new RelwayError('INVALID_OPTION', 'RelwayModule is imported twice. It is global, so keep one import.');
  const interceptor = new LinksInterceptor(links, options);
  // Nest adds each APP_INTERCEPTOR after it has built the providers, so this one is outermost and sees the final body.
  config.addGlobalInterceptor(interceptor);
  return interceptor;
}

function moduleWith(options: Provider, imports: DynamicModule['imports'] = []): DynamicModule {
  const providers: Provider[] = [
    options,
    { provide: AppLinks, useFactory: createLinks, inject: [OPTIONS, ModulesContainer, ApplicationConfig, ModuleRef] },
    { provide: LinksInterceptor, useFactory: createInterceptor, inject: [OPTIONS, AppLinks, ApplicationConfig] },
    { provide: REGISTRY, useFactory: (links: AppLinks) => links.registry, inject: [AppLinks] },
  ];
  return { module: RelwayModule, global: true, imports, providers, exports: [REGISTRY] };
}

/**
 * `forRoutes(Controller)` reads a controller's paths in the `configure` of the app's modules, and the root module's
 * runs before ours. The last step of start-up before those is the adapter's `init`, so `run` is added to that.
 */
function beforeMiddleware(host: HttpAdapterHost, run: () => Promise<void>): void {
  const extend = () => {
    const adapter = host.httpAdapter;
    if (!adapter) return;
    const { init } = adapter;
    adapter.init = async () => {
      await init?.call(adapter);
      await run();
    };
  };
  // A testing module gets its adapter later. Early versions of Nest 11 have no `init$`.
  if (host.httpAdapter) extend();
  else host.init$?.subscribe(extend);
}

/** Adds links to the entities in every response of an app. Import it once, in the root module. */
export class RelwayModule implements NestModule {
  /** Takes the options of `createRegistry`, and its own. */
  static forRoot(options: RelwayModuleOptions = {}): DynamicModule {
    return moduleWith({ provide: OPTIONS, useValue: options });
  }

  /** Like `forRoot`, for options that need other providers, such as a database. */
  static forRootAsync(options: RelwayModuleAsyncOptions): DynamicModule {
    refuseUnknownOptions('RelwayModule.forRootAsync', options, ['useFactory', 'inject', 'imports']);
    const { useFactory, inject, imports } = options;
    if (typeof useFactory !== 'function')
      throw new RelwayError('INVALID_OPTION', 'RelwayModule.forRootAsync needs "useFactory", which gives the options.');
    return moduleWith({ provide: OPTIONS, useFactory, inject }, imports);
  }

  readonly #moduleRef: ModuleRef;

  #declared: Promise<void> | undefined;

  #reportWarnings: (() => void) | undefined;

  /** Nest calls this. */
  constructor(moduleRef: ModuleRef) {
    this.#moduleRef = moduleRef;
    beforeMiddleware(moduleRef.get(HttpAdapterHost, { strict: false }), () => this.configure());
  }

  /** Nest calls this after `main.ts` has set the prefix and the versioning, and before it reads the controllers. */
  configure(): Promise<void> {
    this.#declared ??= this.#declareRoutes();
    return this.#declared;
  }

  /** Nest calls this once it has bound the middleware. */
  onModuleInit(): void {
    this.#reportWarnings?.();
  }

  async #declareRoutes(): Promise<void> {
    const get = <T>(token: abstract new (...args: never[]) => T): T => this.#moduleRef.get(token, { strict: false });
    const [links, interceptor, config] = [get(AppLinks), get(LinksInterceptor), get(ApplicationConfig)];
    const { httpAdapter } = get(HttpAdapterHost);
    const platform = httpAdapter.getType();
    recordStages();
    cleanExceptions(httpAdapter, (body, request) => interceptor.cleanException(body, request));
    await watchSerializers();
    const options = this.#moduleRef.get<RelwayModuleOptions>(OPTIONS);
    const methods = controllerMethods(get(ModulesContainer));
    const addRoutes = (method: ControllerMethod) => {
      const own = routesOf(config, method);
      interceptor.addRoutes(method.handler, own);
      return own;
    };
    const ofBuiltIn = methods.filter(({ handler }) => controllerOptionsOf(handler));
    const routes = methods.flatMap((method) => {
      declareLinkRoute(links.declared, method, platform, options.load ?? {});
      return ofBuiltIn.includes(method) ? [] : addRoutes(method);
    });
    requireOwnersFirst(links.declared, methods);

    const [first] = ofBuiltIn;
    if (first) {
      requireLastPlace(methods, first);
      const { BuiltInHandler } = await import('./built-in-handler.js');
      const account = ({ raw }: { raw: unknown }) => accountOfRequest(options, raw as object);
      interceptor.builtIn = new BuiltInHandler(links, { ...controllerOptionsOf(first.handler), account }, platform);
      for (const method of ofBuiltIn) {
        declarePaths(method, interceptor.builtIn.roots, platform, routes, defaultMount(config));
        addRoutes(method);
      }
    }
    this.#reportWarnings = startLinks(links, options, interceptor.builtIn);
    if (links.table.all.some(({ link }) => link.formers.length > 0))
      new FormerRoutes(links, interceptor, options, platform).attachTo(config);
  }
}

// Parameter decorators exist only under `experimentalDecorators`, which this package is not compiled with.
Inject(ModuleRef)(RelwayModule, undefined, 0);
