// Reads the routes of an app's controllers, with the paths that Nest is about to give them.
import { RequestMethod, VERSION_NEUTRAL } from '@nestjs/common';
import {
  HOST_METADATA,
  METHOD_METADATA,
  MODULE_PATH,
  PATH_METADATA,
  VERSION_METADATA,
} from '@nestjs/common/constants.js';
import { type ApplicationConfig, MetadataScanner, type ModulesContainer, RouterModule } from '@nestjs/core';
import type { RoutePathMetadata } from '@nestjs/core/router/interfaces/route-path-metadata.interface.js';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';

type NestModule = NonNullable<ReturnType<ModulesContainer['get']>>;

/** A method of a controller class. */
export interface ControllerMethod {
  /** Such as `PostsController.publish`. */
  readonly name: string;
  readonly controller: { readonly name: string };
  readonly handler: object;
  readonly module: NestModule;
  /** The path that a `RouterModule` gives its module. */
  readonly modulePath: string;
  /** The paths of its module and its controller, joined. A controller may have several. */
  readonly parentPaths: readonly string[];
}

/** The place of a route below the root of the app. */
export interface Mount {
  /** The global prefix unless the route is excluded from it, then the URI version. */
  readonly path: string;
  /** The route's version, or '' if it has none. */
  readonly version: string;
}

export interface AppRoute extends ControllerMethod {
  /** Tells it from the app's other routes. */
  readonly id: number;
  /** As it was declared, which holds before `main.ts` has enabled versioning too. */
  readonly version: Version;
  /** From `@Controller({ host })`. Of several it is the first, and a regular expression does not count. */
  readonly host: string | undefined;
  /** Such as `GET`, or `ALL`. */
  readonly method: string;
  readonly mount: Mount;
  /** Below the mount, in the syntax of Nest's platform. */
  readonly path: string;
}

const listOf = <T>(value: T | readonly T[]) => [value].flat() as T[];

/** The parts as one path, with no slash at its end. The root is ''. */
export const joinPaths = (...parts: readonly string[]): string =>
  `/${parts.join('/')}`.replace(/\/+/g, '/').replace(/\/$/, '');

/** A `RouterModule` gives modules their paths when it is built, which may be after ours, and in a preview never is. */
function applyRouterModules(modules: ModulesContainer): void {
  for (const { metatype, providers } of modules.values()) {
    const values = metatype === RouterModule ? [...providers.values()].map(({ instance }) => instance) : [];
    for (const routes of values.filter(Array.isArray)) new RouterModule(modules, routes);
  }
}

export function controllerMethods(modules: ModulesContainer): ControllerMethod[] {
  const scanner = new MetadataScanner();
  applyRouterModules(modules);
  return [...modules.values()].flatMap((module) => {
    const { controllers, metatype } = module;
    const modulePath: string =
      Reflect.getMetadata(MODULE_PATH + modules.applicationId, metatype) ??
      Reflect.getMetadata(MODULE_PATH, metatype) ??
      '';
    return [...controllers.values()].flatMap(({ metatype: controller }) => {
      if (!controller) return [];
      const paths = listOf<string>(Reflect.getMetadata(PATH_METADATA, controller) ?? '');
      const parentPaths = paths.map((path) => joinPaths(modulePath, path));
      return scanner.getAllMethodNames(controller.prototype).map((key) => {
        return {
          name: `${controller.name}.${key}`,
          controller,
          handler: controller.prototype[key],
          module,
          modulePath: joinPaths(modulePath),
          parentPaths,
        };
      });
    });
  });
}

type Version = string | typeof VERSION_NEUTRAL | undefined;

/** Nest's own factory applies the prefix, its exclusions and the version. */
function mountOf(config: ApplicationConfig, path: string, version: Version, method?: RequestMethod): Mount {
  const versioningOptions = config.getVersioning();
  const metadata: RoutePathMetadata = {
    ctrlPath: path,
    globalPrefix: config.getGlobalPrefix(),
    methodVersion: version,
    versioningOptions,
  };
  const whole = joinPaths(new RoutePathFactory(config).create(metadata, method)[0] ?? '');
  const hasVersion = versioningOptions !== undefined && version !== VERSION_NEUTRAL;
  return { path: whole.slice(0, whole.length - path.length), version: (hasVersion && version) || '' };
}

/** Where a controller with no version of its own would be. */
export const defaultMount = (config: ApplicationConfig): Mount =>
  mountOf(config, '', listOf<Version>(config.getVersioning()?.defaultVersion)[0]);

let routeCount = 0;

export function routesOf(config: ApplicationConfig, source: ControllerMethod): AppRoute[] {
  const { controller, handler, parentPaths } = source;
  const ownPaths: string | string[] | undefined = Reflect.getMetadata(PATH_METADATA, handler);
  if (ownPaths === undefined) return [];
  const method: RequestMethod = Reflect.getMetadata(METHOD_METADATA, handler);
  const versions = listOf<Version>(
    Reflect.getMetadata(VERSION_METADATA, handler) ??
      Reflect.getMetadata(VERSION_METADATA, controller) ??
      config.getVersioning()?.defaultVersion,
  );
  const paths = parentPaths.flatMap((parent) => listOf(ownPaths).map((own) => joinPaths(parent, own)));
  const host = listOf<unknown>(Reflect.getMetadata(HOST_METADATA, controller)).find((it) => typeof it === 'string');
  return versions.flatMap((version) =>
    paths.map((path) => ({
      ...source,
      id: routeCount++,
      version,
      host,
      method: RequestMethod[method],
      mount: mountOf(config, path, version, method),
      path,
    })),
  );
}
