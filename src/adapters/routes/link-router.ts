// The part of `linkRoutes` that is the same in every framework.

import { refuseUnknownOptions } from '../../core/base/suggest.js';
import type { Method } from '../../core/entity/rels.js';
import type { Registry } from '../../core/registry/registry.js';
import { stripPrefix } from '../../core/routing/base-url.js';
import { type Core, coreOf } from '../../core/runtime/core.js';
import { nothingFound } from '../../request/admit.js';
import { headersOf, type LinkHeaders } from '../../request/link-headers.js';
import { entityLinkOptions } from '../../request/link-options.js';
import { type Located, locate, respells } from '../../request/locate.js';
import type { Outgoing } from '../../request/message.js';
import { answerMethod, type Candidate, operationFor } from '../../request/methods.js';
import { HttpProblem } from '../../request/problem.js';
import { mountIn, requestUrlOf } from '../../request/request-url.js';
import { LINK_ROUTES } from '../../request/rules.js';
import type { EndTurn } from '../../request/turns.js';
import {
  type ControlledRoute,
  controlledRoutes,
  controllerFault,
  type HandlerKind,
  type RouteControllers,
} from './controllers.js';
import {
  admitRequest,
  checkAdmission,
  type Entry,
  enter,
  type LinkRoutesOptions,
  type RequestLine,
  ROUTE_OPTIONS,
  type RouteLocals,
} from './visit.js';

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
  /** To put on the response before the handler runs. */
  readonly headers: LinkHeaders | undefined;
}

const READING_OPERATIONS = ['view', 'view-revisions', 'list'];

/** Without `account` nothing is loaded, and the first candidate is served. */
function unchecked<Handler>({ candidates, linkOptions, params }: Match<Handler>): Entry<ControlledRoute<Handler>> {
  const { served, link } = candidates[0] as Candidate<ControlledRoute<Handler>>;
  const found = nothingFound();
  return { served, found, headers: headersOf(link), linkOptions: entityLinkOptions(linkOptions, served.link, params) };
}

export class LinkRouter<Handler, Request extends object> {
  readonly core: Core;
  readonly routes;

  constructor(
    registry: Registry,
    controllers: RouteControllers<Handler>,
    private readonly options: LinkRoutesOptions<Request> = {},
    kind?: HandlerKind,
  ) {
    this.core = coreOf(registry, 'linkRoutes');
    refuseUnknownOptions('linkRoutes', options, ROUTE_OPTIONS);
    this.routes = controlledRoutes(this.core, controllers, options.complete === true, kind);
    // An `account` that is undefined by mistake must not leave the routes open.
    const links = [...this.routes.values()].map(({ link }) => link);
    const ownChecks = links.filter(({ isSigned, formers }) => isSigned || formers.length > 0);
    if ('account' in options || ((options.load ?? options.onRefusal) !== undefined && ownChecks.length === 0))
      this.checkGuard();
    else if (ownChecks.length > 0)
      checkAdmission(
        this.core,
        'linkRoutes',
        options,
        links.filter(({ isSigned }) => isSigned),
      );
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
    const isChecked = options.account || match.formers || match.candidates[0]?.link.isSigned;
    const entry = isChecked ? await admitRequest(core, options, match, request, raw) : unchecked(match);
    if ('status' in entry) return entry;
    const handler = entry.served.handlers.get(match.method) as Handler;
    return { handler, locals: enter(core, options, request, entry), endTurn: entry.endTurn, headers: entry.headers };
  }

  private checkGuard(): void {
    const routes = [...this.routes.values()];
    checkAdmission(
      this.core,
      'linkRoutes',
      this.options,
      routes.map(({ link }) => link),
    );
    for (const { route, link, handlers } of routes) {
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
