// The part of `linkRoutes` that is the same in every framework.

import { RelwayError, show } from '../../core/base/error.js';
import { refuseUnknownOptions } from '../../core/base/options.js';
import { own } from '../../core/base/record.js';
import type { Method } from '../../core/entity/rels.js';
import type { LinksOptions } from '../../core/link/options.js';
import { hasAccessRules } from '../../core/present/access-rules.js';
import type { Registry } from '../../core/registry/registry.js';
import { stripPrefix } from '../../core/routing/base-url.js';
import type { RouteParams } from '../../core/routing/route.js';
import { type Core, coreOf } from '../../core/runtime/core.js';
import type { Outgoing } from '../../request/message.js';
import { HttpProblem } from '../../request/problem.js';
import { requestUrlOf } from '../../request/request-url.js';
import { respells } from '../../request/spelling.js';
import { operationFor } from '../../server/api/endpoint.js';
import { entityLinkOptions } from '../../server/operations/link-context.js';
import { type ControlledRoute, controlledRoutes, controllerFault, type RouteControllers } from './controllers.js';
import { guardRoute } from './guard.js';
import { checkLoaders, type Loaders, readerFor } from './loaders.js';

/** Options of `linkRoutes`. */
export interface LinkRoutesOptions<Request> {
  /** Throws at start for a route that has no controller. */
  readonly complete?: boolean;
  /** Gives the request's account. With it, each route loads its entity and checks access and `when` first. */
  account?(request: Request): unknown;
  /** Loads a route's entities in place of storage, by type id: `{ post: ({ id }) => findPost(id) }`. */
  readonly load?: Loaders<Request>;
}

/** What `linkRoutes` hands to a controller. */
export interface RouteLocals {
  /** With `account`: the entity that the route is about. */
  readonly entity: object | undefined;
  /** With `account`: all that the URL names, by placeholder. */
  readonly entities: Record<string, object>;
  /** For `present`, `links` and `url`. They keep URLs under the request's mount path, tenant, language and variant. */
  readonly linkOptions: Omit<LinksOptions, 'entity'>;
}

/** A request as its framework sees it. */
export interface RequestLine {
  readonly method: string;
  /** The path with its mount path, and the query. */
  readonly url: string;
  readonly mount: string;
  readonly host: string | undefined;
}

/** A request for a path that has controllers. */
export interface Match<Handler> {
  readonly method: string;
  /** Those of the routes on the path that take the method, the best match first. */
  readonly candidates: readonly ControlledRoute<Handler>[];
  /** With no candidates: the answer to OPTIONS, or a 405. */
  readonly refusal: Outgoing | undefined;
  readonly params: RouteParams;
  readonly search: string;
  readonly baseUrl: string;
  readonly language: string | undefined;
}

export interface Admission<Handler> {
  readonly handler: Handler;
  readonly locals: RouteLocals;
}

const READING_OPERATIONS = ['view', 'view-revisions', 'list'];

function answerMethod(routes: readonly ControlledRoute<unknown>[], method: string): Outgoing {
  const methods = new Set(routes.flatMap(({ handlers }) => [...handlers.keys()]));
  const allow = [...[...methods].flatMap((it) => (it === 'GET' ? [it, 'HEAD'] : it)), 'OPTIONS'].join(', ');
  if (method === 'OPTIONS') return { status: 204, headers: { allow } };
  return new HttpProblem(405, `Use one of these methods here: ${allow}.`, { headers: { allow } }).toJson();
}

/** The start of `url` that a mount path takes. The path may have parameters, so only its segments are counted. */
export function mountIn(url: string, mountPath: string): string {
  return (url.split('?', 1)[0] as string).split('/', mountPath.split('/').length).join('/');
}

export class LinkRouter<Handler, Request> {
  readonly core: Core;
  readonly routes;

  constructor(
    registry: Registry,
    controllers: RouteControllers<Handler>,
    private readonly options: LinkRoutesOptions<Request> = {},
  ) {
    this.core = coreOf(registry, 'linkRoutes');
    refuseUnknownOptions('linkRoutes', options, ['account', 'load', 'complete']);
    this.routes = controlledRoutes(this.core, controllers, options.complete === true);
    // An `account` that is undefined by mistake must not leave the routes open.
    if ('account' in options || options.load !== undefined) this.checkGuard();
  }

  /** Gives `undefined` for a request that is the app's own. */
  match({ method: given, url, mount, host: hostName }: RequestLine): Match<Handler> | undefined {
    const { router, site } = this.core;
    const host = site.origin && site.readHost(hostName ?? '');
    if (!host && site.origin?.names.length) return undefined;
    const requestUrl = requestUrlOf({ url, mount, headers: { get: () => null } }, site.base.path, false);
    const match = requestUrl && router.matchAll(requestUrl.path, requestUrl.search, host);
    const routes = match?.routes.flatMap((route) => this.routes.get(route) ?? []) ?? [];
    if (!requestUrl || !match || routes.length === 0) return undefined;
    const base = stripPrefix(site.base.path, mount) ?? site.base.path;
    if (respells(mountIn(url.slice(mount.length), base), base) || respells(requestUrl.path, match.route.template))
      return undefined;
    const method = given === 'HEAD' ? 'GET' : given;
    const candidates = routes.filter(({ handlers }) => handlers.has(method));
    return {
      method,
      candidates,
      refusal: candidates.length === 0 ? answerMethod(routes, method) : undefined,
      params: match.params,
      search: requestUrl.search,
      baseUrl: (host?.origin ?? site.base.origin) + requestUrl.prefix,
      language: match.language,
    };
  }

  /** The controller to run, or the response that takes its place. */
  async admit(match: Match<Handler>, request: Request): Promise<Admission<Handler> | Outgoing> {
    const { core, options } = this;
    const { method, params, search } = match;
    let { refusal } = match;
    const account = refusal ? undefined : await options.account?.(request);
    for (const { plan, handlers } of match.candidates) {
      const linkOptions = this.linkOptionsFor(match, plan);
      const guarded = { plan, method, params, search, linkOptions, account };
      const found = options.account
        ? await guardRoute(core, guarded, readerFor(options.load ?? {}, request))
        : { entity: undefined, entities: {} };
      if (!('status' in found)) {
        const { entity, entities } = found;
        return { handler: handlers.get(method) as Handler, locals: { entity, entities, linkOptions } };
      }
      // Links may share a URL, and the user may have been offered a later one.
      if (!refusal || refusal.status === 403) refusal = found;
      if (found.status === 308) return found;
    }
    return refusal as Outgoing;
  }

  private linkOptionsFor({ params, baseUrl, language }: Match<Handler>, plan: ControlledRoute<Handler>['plan']) {
    const { defaultLinkOptions, site } = this.core;
    const { variant, params: ofPath } = entityLinkOptions(defaultLinkOptions, plan, params);
    const ofBase = Object.fromEntries(site.placeholders.map((name) => [name, own(params, name)]));
    return { baseUrl, language, variant, params: site.placeholders.length > 0 ? { ...ofBase, ...ofPath } : ofPath };
  }

  private checkGuard(): void {
    const { core } = this;
    const { account, load = {} } = this.options;
    const refuse = (cause: string) => new RelwayError('INVALID_OPTION', `linkRoutes: ${cause}`);
    if (typeof account !== 'function')
      throw refuse(
        `"account" must be a function of the request, not ${show(account)}. Entities are loaded only with it.`,
      );
    if (!hasAccessRules(core))
      throw refuse('with "account", every request would be denied, as no type has an access handler. Add one.');
    checkLoaders(core, load);
    for (const { route, plan, handlers } of this.routes.values()) {
      const { id, handlers: ofType } = core.type(route.entityType);
      if (plan.entityParams.length > 0 && !Object.hasOwn(load, id) && !ofType.source('storage'))
        throw refuse(`"${route.name}" cannot load its entity. Give "${id}" storage, or pass load: { ${id}: … }.`);
      for (const method of handlers.keys()) {
        const operation = operationFor({ plan }, method);
        const isDeclared = method === 'GET' || plan.methods.includes(method as Method) || plan.link.operation;
        if (isDeclared || !READING_OPERATIONS.includes(operation)) continue;
        const fix = `Give the link methods: ['${method}'], or an operation.`;
        throw controllerFault(route.name, `takes ${method}, which all who may "${operation}" could send. ${fix}`);
      }
    }
  }
}
