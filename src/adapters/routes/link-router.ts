// The part of `linkRoutes` that is the same in every framework.

import { RelwayError, show } from '../../core/base/error.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import type { Method } from '../../core/entity/rels.js';
import type { LinksOptions } from '../../core/link/options.js';
import { hasAccessRules } from '../../core/present/access-rules.js';
import type { Registry } from '../../core/registry/registry.js';
import { stripPrefix } from '../../core/routing/base-url.js';
import { type Core, coreOf } from '../../core/runtime/core.js';
import { type Admitted, admit } from '../../request/admit.js';
import { entityLinkOptions, publicLinkOptions } from '../../request/link-options.js';
import { type Located, locate, respells } from '../../request/locate.js';
import type { Outgoing } from '../../request/message.js';
import { answerMethod, type Candidate, operationFor } from '../../request/methods.js';
import { HttpProblem } from '../../request/problem.js';
import { mountIn, requestUrlOf } from '../../request/request-url.js';
import { LINK_ROUTES } from '../../request/rules.js';
import type { EndTurn } from '../../request/turns.js';
import { answerTo, applicantOf } from './admission.js';
import { type ControlledRoute, controlledRoutes, controllerFault, type RouteControllers } from './controllers.js';
import { checkLoaders, type Loaders } from './loaders.js';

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
export interface Match<Handler> extends Located<ControlledRoute<Handler>> {
  /** With no candidates: the answer to OPTIONS, or a 405. */
  readonly refusal: Outgoing | undefined;
}

export interface Admission<Handler> {
  readonly handler: Handler;
  readonly locals: RouteLocals;
  /** If it is there, call it when the handler has ended. */
  readonly endTurn: EndTurn | undefined;
}

const READING_OPERATIONS = ['view', 'view-revisions', 'list'];

type Entry<Handler> = Omit<Admitted<ControlledRoute<Handler>>, 'kind' | 'checker'>;

/** Without `account` nothing is loaded, and the first candidate is served. */
function unchecked<Handler>({ candidates, linkOptions, params }: Match<Handler>): Entry<Handler> {
  const { served } = candidates[0] as Candidate<ControlledRoute<Handler>>;
  const found = { entity: undefined, entities: {}, revision: undefined, bundle: undefined };
  return { served, found, linkOptions: entityLinkOptions(linkOptions, served.link, params) };
}

function admission<Handler>({ method }: Match<Handler>, entry: Entry<Handler>): Admission<Handler> {
  const {
    served,
    found: { entity, entities },
    endTurn,
  } = entry;
  const linkOptions = publicLinkOptions(entry.linkOptions, entry.linkOptions.origin);
  return { handler: served.handlers.get(method) as Handler, locals: { entity, entities, linkOptions }, endTurn };
}

export class LinkRouter<Handler, Request extends object> {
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
  match({ method, url, mount, host: hostName }: RequestLine): Match<Handler> | undefined {
    const { core, routes } = this;
    const { site } = core;
    const requestUrl = requestUrlOf({ url, mount, headers: { get: () => null } }, site.base.path, false);
    const base = stripPrefix(site.base.path, mount) ?? site.base.path;
    if (!requestUrl || respells(mountIn(url.slice(mount.length), base), base)) return undefined;
    const host = site.origin && site.readHost(hostName ?? '');
    const located = locate(core, LINK_ROUTES, { method, requestUrl, host }, (route) => routes.get(route));
    if (!located) return undefined;
    if (located.candidates.length > 0) return { refusal: undefined, ...located };
    const answer = answerMethod(
      method,
      located.served.flatMap((it) => it.methods),
    );
    return { refusal: answer instanceof HttpProblem ? answer.toJson() : answer, ...located };
  }

  /**
   * The controller to run, or the response that takes its place. `raw` is the object by which the built-in server
   * would know the request.
   */
  async admit(match: Match<Handler>, request: Request, raw: object = request): Promise<Admission<Handler> | Outgoing> {
    if (match.refusal) return match.refusal;
    const { core, options } = this;
    if (!options.account) return admission(match, unchecked(match));
    const applicant = applicantOf(core, match, request, await options.account(request), options.load ?? {});
    const verdict = await admit(core, LINK_ROUTES, match, { ...applicant, request: raw });
    return verdict.kind === 'admitted' ? admission(match, verdict) : answerTo(verdict);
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
    for (const { route, link, handlers } of this.routes.values()) {
      const { id, handlers: ofType } = core.type(route.entityType);
      if (link.entityParams.length > 0 && !Object.hasOwn(load, id) && !ofType.source('storage'))
        throw refuse(`"${route.name}" cannot load its entity. Give "${id}" storage, or pass load: { ${id}: … }.`);
      for (const method of handlers.keys()) {
        const operation = operationFor({ link }, method);
        const isDeclared = method === 'GET' || link.methods.includes(method as Method) || link.declaration.operation;
        if (isDeclared || !READING_OPERATIONS.includes(operation)) continue;
        const fix = `Give the link methods: ['${method}'], or an operation.`;
        throw controllerFault(route.name, `takes ${method}, which all who may "${operation}" could send. ${fix}`);
      }
    }
  }
}
