// Has Nest register a route once more for each former path of its links. That route has the live one's guards, filters,
// scope, host and version, and ends after the guards. No controller declares it, so Swagger does not see it.

import { NotFoundException, VersioningType } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { RoutePathMetadata } from '@nestjs/core/router/interfaces/route-path-metadata.interface.js';
import { RouterExplorer } from '@nestjs/core/router/router-explorer.js';
import { formerPlaceholder } from '../../core/access/redirect.js';
import { RelwayError } from '../../core/base/error.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { routedMethod } from '../../request/locate.js';
import { canLoad } from '../routes/loaders.js';
import type { AppLinks } from './app-links.js';
import { type AppRoute, joinPaths } from './app-routes.js';
import { answerFormer, type FormerVisit } from './former-answer.js';
import { locateAmong } from './guard.js';
import type { LinksInterceptor } from './interceptor.js';
import { pathOn } from './link-route.js';
import type { RelwayModuleOptions } from './options.js';
import type { PlatformRequest } from './request.js';
import { patternOf } from './route-path.js';
import { inVersion, type Placement } from './route-table.js';
import { slotOf, takes } from './serving-routes.js';
import { wrapMethod } from './wrap-method.js';

type Args = [request: PlatformRequest, response: FormerVisit['response'], next?: () => void];
type Handler = (...args: Args) => unknown;

/** What is used of Nest's `RouterExplorer`. */
interface Explorer {
  readonly routePathFactory: { readonly applicationConfig: { [FORMERS]?: FormerRoutes } };
  readonly executionContextCreator: { createGuardsFn(...args: unknown[]): ((args: Args) => Promise<void>) | null };
  applyHostFilter(host: unknown, handler: Handler): Handler;
}

type Registration = [
  router: unknown,
  definition: { readonly methodName: string; readonly path: readonly string[] },
  wrapper: { readonly metatype: { readonly prototype: Record<string, object> } },
  moduleKey: unknown,
  metadata: RoutePathMetadata,
  host: unknown,
];

/** On an app's configuration, which is all that Nest's router knows of the app. */
const FORMERS = Symbol.for('relway.formerRoutes');

const derive = <T extends object>(base: T, members: Partial<T>): T => Object.assign(Object.create(base), members);

/** Whether the live URL has a value that the former one lacks. */
const needsLookUp = ({ placeholders, entityParams }: CompiledLink, former: CompiledLink) =>
  placeholders.some((it) => entityParams.includes(it.name) && !formerPlaceholder(former, it));

export class FormerRoutes {
  private readonly appRoutes: readonly { route: AppRoute; pattern: RegExp | undefined }[];
  /** The method of a controller that has each slot. */
  private readonly owners = new Map<string, string>();
  /** By a method's name, the former paths that are still to be registered for it. */
  private readonly paths = new Map<string, string[]>();

  constructor(
    private readonly links: AppLinks,
    private readonly interceptor: LinksInterceptor,
    private readonly options: RelwayModuleOptions,
    platform: string,
  ) {
    this.appRoutes = links.routes().map((route) => ({ route, pattern: patternOf(route.mount.path + route.path) }));
    for (const { route } of this.appRoutes) this.owners.set(slotOf(route), route.name);
    for (const placement of links.table.all)
      for (const former of placement.declared.formers) this.add(placement, former, platform);
  }

  private add({ core, declared, route, mount }: Placement, former: CompiledLink, platform: string): void {
    const { id } = declared.definition;
    const refuse = (cause: string) =>
      new RelwayError('INVALID_DECLARATION', `${route.name}: the former template ${former.template} ${cause}`);
    if (needsLookUp(declared, former) && !canLoad(core, id, this.options.load ?? {}))
      throw refuse(`cannot find its entity. Give "${id}" storage, or give RelwayModule load: { ${id}: … }.`);
    if (!former.entry) return;
    const path = joinPaths(mount.path, pathOn(platform, former.entry.route));
    const owner = this.owners.get(slotOf(route, path));
    const isRedirected = this.links.table.all.some(
      (it) => it.route.name === owner && it.declared.formers.some(({ template }) => template === former.template),
    );
    if (owner !== undefined && !isRedirected)
      throw refuse(`is the path of ${owner}, which would take its requests. Remove one of the two.`);
    if (owner !== undefined) return;
    this.owners.set(slotOf(route, path), route.name);
    this.paths.set(route.name, [...(this.paths.get(route.name) ?? []), path || '/']);
  }

  private visitOf(placements: readonly Placement[], [request, response]: Args): FormerVisit | undefined {
    const { core: wanted, placeIn } = this.interceptor.locate((placements[0] as Placement).route.handler, request);
    const own = inVersion(placements, wanted);
    const { core } = own[0] as Placement;
    const links = own.map(({ link }) => link);
    const located = locateAmong(core, placeIn(core), links);
    const former = located?.formers?.find(({ successor }) => successor === located.served[0]?.link);
    if (!located || !former) return undefined;
    const placement = own.find(({ link }) => link === former.successor) as Placement;
    const candidates = located.candidates.filter(({ link }) => located.formers?.some((it) => it.successor === link));
    return { placement, former, located: { ...located, candidates }, request, response };
  }

  /** Express takes the first route that fits, which must not be a former one where the app has its own. */
  private isForApp({ method, originalUrl }: PlatformRequest, placements: readonly Placement[]): boolean {
    const path = originalUrl.split('?', 1)[0] as string;
    const isRival = ({ host, mount }: AppRoute) =>
      placements.some(
        ({ route }) => [undefined, route.host].includes(host) && ['', route.mount.version].includes(mount.version),
      );
    return this.appRoutes.some(
      ({ route, pattern }) =>
        takes(route, routedMethod(method)) && isRival(route) && !route.path.includes('*') && pattern?.test(path),
    );
  }

  /** An explorer whose routes answer former URLs. A live route gets some too, as `/posts/:id` does `/posts/{slug}`. */
  private answering(explorer: Explorer, placements: readonly Placement[], isLive: boolean): Explorer {
    const creator = explorer.executionContextCreator;
    const createGuardsFn = (...given: unknown[]) => {
      const runGuards = creator.createGuardsFn(...given);
      return async (args: Args) => {
        const visit = this.visitOf(placements, args);
        if (visit) return answerFormer(visit, this.options, () => runGuards?.(args));
        if (!isLive) throw new NotFoundException();
        return runGuards?.(args);
      };
    };
    const applyHostFilter = (host: unknown, handler: Handler) =>
      explorer.applyHostFilter(host, (...args) => {
        const [request, , next] = args;
        return next && (this.isForApp(request, placements) || !this.visitOf(placements, args))
          ? next()
          : handler(...args);
      });
    const executionContextCreator = derive(creator, { createGuardsFn });
    return derive(explorer, { executionContextCreator, ...(!isLive && { applyHostFilter }) });
  }

  register(explorer: Explorer, registration: Registration, apply: (...args: unknown[]) => unknown): void {
    const [router, definition, wrapper, moduleKey, metadata, host] = registration;
    const handler = wrapper.metatype.prototype[definition.methodName] as object;
    const placements = this.links.table.at(wrapper.metatype, handler).filter(({ link }) => link.formers.length > 0);
    const name = placements[0]?.route.name;
    apply.apply(name === undefined ? explorer : this.answering(explorer, placements, true), registration);
    if (name === undefined) return;
    // The paths have the prefix and a URI's version in them.
    const isInPath = metadata.versioningOptions?.type === VersioningType.URI;
    const { controllerVersion, methodVersion, versioningOptions } = metadata;
    for (const path of this.paths.get(name)?.splice(0) ?? []) {
      const versions = isInPath ? {} : { controllerVersion, methodVersion, versioningOptions };
      const former = [router, { ...definition, path: [path] }, wrapper, moduleKey, versions, host];
      apply.apply(this.answering(explorer, placements, false), former);
    }
  }

  /** To call before Nest reads the controllers. */
  attachTo(config: ApplicationConfig): void {
    Reflect.set(config, FORMERS, this);
    wrapMethod(RouterExplorer.prototype, 'applyCallbackToRouter', (apply) => {
      return function (this: Explorer, ...registration: Registration) {
        const formers = this.routePathFactory.applicationConfig[FORMERS];
        return formers ? formers.register(this, registration, apply) : apply.apply(this, registration);
      };
    });
  }
}
