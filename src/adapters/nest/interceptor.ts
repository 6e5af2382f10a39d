import type { CallHandler, ExecutionContext } from '@nestjs/common';
import { concatMap, type Observable } from 'rxjs';
import { copyOf, withoutSecrets } from '../../core/present/present.js';
import type { Core } from '../../core/runtime/core.js';
import type { AppLinks } from './app-links.js';
import type { AppRoute, Mount } from './app-routes.js';
import type { BuiltInHandler } from './built-in-handler.js';
import { guardLinkRoute } from './guard.js';
import { linkRouteOf } from './link-route.js';
import { accountOfRequest, type RelwayModuleOptions } from './options.js';
import { guardOwnRoute } from './own-routes.js';
import { markRows, presentsOf } from './presents.js';
import { ANSWER, type Answer, controllerOptionsOf } from './relway-controller.js';
import { Replays } from './replays.js';
import { type PlatformRequest, placeOf, type RequestPlace, versionsOf } from './request.js';
import { handlerName, respond } from './responder.js';
import { isData, sendsResult } from './response.js';
import { patternOf } from './route-path.js';
import { STAGED, type StagedInterceptor, type Stages } from './stages.js';

/** Guards the handlers that have `@LinkRoute` or serve a signed link, and presents each response that holds an entity. */
export class LinksInterceptor implements StagedInterceptor {
  readonly [STAGED] = true;
  private readonly replays = new Replays();
  /** The mounts of each handler, longest first. */
  private readonly mounts = new Map<object, { mount: Mount; pattern: RegExp | undefined }[]>();
  /** Set at start-up if the app has a `@RelwayController`. */
  builtIn: BuiltInHandler | undefined;

  constructor(
    private readonly links: AppLinks,
    private readonly options: RelwayModuleOptions,
  ) {}

  addRoutes(handler: object, routes: readonly AppRoute[]): void {
    const added = routes.map(({ mount }) => ({ mount, pattern: patternOf(mount.path, false) }));
    // Controllers that inherit a method share its handler.
    const all = [...(this.mounts.get(handler) ?? []), ...added];
    this.mounts.set(
      handler,
      all.sort((a, b) => b.mount.path.length - a.mount.path.length),
    );
  }

  async intercept(
    context: ExecutionContext,
    next: CallHandler,
    stages: Stages = { results: [], hasHandlerRun: true, hasInterceptors: false },
  ): Promise<Observable<unknown>> {
    if (context.getType() !== 'http') return next.handle();
    const http = context.switchToHttp();
    const request = http.getRequest<PlatformRequest>();
    const { core, placeIn, mountPath } = this.locate(context.getHandler(), request);
    const { builtIn, options } = this;
    if (builtIn && controllerOptionsOf(context.getHandler())) {
      const answer: Answer = (response) => builtIn.answer(request, response, mountPath);
      Object.assign(request, { [ANSWER]: answer });
      return next.handle();
    }
    const { load = {} } = options;
    let account: Promise<unknown> | undefined;
    const accountOf = () => (account ??= (async () => accountOfRequest(options, request))());
    const place = () => placeIn(core);

    const declaration = linkRouteOf(context.getHandler());
    const routeOptions =
      declaration &&
      (await guardLinkRoute(context, { core, declaration, place: place(), account: await accountOf(), load, builtIn }));
    const placements = declaration ? [] : this.links.table.at(context.getClass(), context.getHandler());
    if (placements.length > 0) await guardOwnRoute(context, placements, core, placeIn, load);
    if (!sendsResult(context)) return next.handle();
    const presents = presentsOf(context.getClass(), context.getHandler());
    if (presents)
      stages.onHandlerResult = (result) => isData(result) && markRows(core, result, presents, handlerName(context));
    const linkOptions = () => routeOptions ?? place().linkOptions;
    const exchange = {
      context,
      core,
      links: this.links,
      options,
      stages,
      replays: this.replays,
      account: accountOf,
      linkOptions,
    };
    return next.handle().pipe(concatMap((result) => respond(exchange, result)));
  }

  holdsEntity(value: unknown, stages: readonly unknown[]): boolean {
    return isData(value) && copyOf(this.links.declared, value, {}, { stages, allowsStrays: true }).nodes.length > 0;
  }

  /** The body of an exception without its secrets, or `undefined` if it holds no entity. */
  cleanException(body: object, request: PlatformRequest): Promise<unknown> | undefined {
    const core = this.links.coreFor();
    const copy = copyOf(core, body, {}, { name: 'the body of an exception' });
    if (copy.nodes.length === 0) return undefined;
    // The exception may be the one that `account` throws.
    const account = (async () => accountOfRequest(this.options, request))().catch(() => undefined);
    return account.then((it) => withoutSecrets(core, copy, it, core.defaultLinkOptions));
  }

  /** The links of the request's version, the start of its path that the mount takes, and its place. */
  locate(
    handler: object,
    request: PlatformRequest,
  ): { core: Core; mountPath: string; placeIn(core: Core): RequestPlace } {
    const { originalUrl, params } = request;
    const path = originalUrl.split('?', 1)[0] as string;
    const { mount, pattern } = this.mounts.get(handler)?.find((it) => it.pattern?.test(path)) ?? {};
    const mountPath = pattern?.exec(path)?.[0].replace(/\/$/, '') ?? '';
    const names = mount?.path.match(/(?<=:)\w+/g) ?? [];
    const mountParams = Object.fromEntries(names.map((name) => [name, params?.[name]]));
    const version =
      versionsOf(request, this.links.config.getVersioning()).find(this.links.hasVersion) ?? mount?.version;
    return { core: this.links.coreFor(version), mountPath, placeIn: (core) => placeOf(core, request, mountParams) };
  }
}
