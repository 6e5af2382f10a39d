// Reads the routes of an app's controllers, with the paths that Nest is about to give them.
import { RequestMethod, VERSION_NEUTRAL, VersioningType } from '@nestjs/common';
import { METHOD_METADATA, MODULE_PATH, PATH_METADATA, VERSION_METADATA } from '@nestjs/common/constants.js';
import { type ApplicationConfig, MetadataScanner, type ModulesContainer } from '@nestjs/core';
import type { RoutePathMetadata } from '@nestjs/core/router/interfaces/route-path-metadata.interface.js';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';

/** A method of a controller class. */
export interface ControllerMethod {
  /** Such as `PostsController.publish`. */
  readonly name: string;
  readonly controller: object;
  readonly handler: object;
  /** The paths of its module and its controller, joined. A controller may have several. */
  readonly parentPaths: readonly string[];
}

/** The place of a route below the root of the app. */
export interface Mount {
  /** The global prefix unless the route is excluded from it, then the URI version. */
  readonly path: string;
  /** The URI version, or '' if the path has none. */
  readonly version: string;
}

export interface AppRoute {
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

export function controllerMethods(modules: ModulesContainer): ControllerMethod[] {
  const scanner = new MetadataScanner();
  return [...modules.values()].flatMap(({ controllers, metatype }) => {
    const modulePath: string =
      Reflect.getMetadata(MODULE_PATH + modules.applicationId, metatype) ??
      Reflect.getMetadata(MODULE_PATH, metatype) ??
      '';
    return [...controllers.values()].flatMap(({ metatype: controller }) => {
      if (!controller) return [];
      const paths = listOf<string>(Reflect.getMetadata(PATH_METADATA, controller) ?? '');
      const parentPaths = paths.map((path) => joinPaths(modulePath, path));
      return scanner.getAllMethodNames(controller.prototype).map((key) => {
        return { name: `${controller.name}.${key}`, controller, handler: controller.prototype[key], parentPaths };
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
  const isInPath = versioningOptions?.type === VersioningType.URI && version !== VERSION_NEUTRAL;
  return { path: whole.slice(0, whole.length - path.length), version: (isInPath && version) || '' };
}

/** Where a controller with no version of its own would be. */
export const defaultMount = (config: ApplicationConfig): Mount =>
  mountOf(config, '', listOf<Version>(config.getVersioning()?.defaultVersion)[0]);

export function routesOf(
  config: ApplicationConfig,
  { controller, handler, parentPaths }: ControllerMethod,
): AppRoute[] {
  const ownPaths: string | string[] | undefined = Reflect.getMetadata(PATH_METADATA, handler);
  if (ownPaths === undefined) return [];
  const method: RequestMethod = Reflect.getMetadata(METHOD_METADATA, handler);
  const versions = listOf<Version>(
    Reflect.getMetadata(VERSION_METADATA, handler) ??
      Reflect.getMetadata(VERSION_METADATA, controller) ??
      config.getVersioning()?.defaultVersion,
  );
  const paths = parentPaths.flatMap((parent) => listOf(ownPaths).map((own) => joinPaths(parent, own)));
  return versions.flatMap((version) =>
    paths.map((path) => ({ method: RequestMethod[method], mount: mountOf(config, path, version, method), path })),
  );
}
