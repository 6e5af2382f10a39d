// Asks a route's own guards about its link, as Nest would for a request to it.
import { parse } from 'node:querystring';
import { type CanActivate, type ExecutionContext, HttpException, Logger } from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { isObservable, lastValueFrom } from 'rxjs';
import { type Awaitable, after, isPending } from '../../core/base/awaitable.js';
import { messageOf } from '../../core/base/error.js';
import type { AppRouteFacts, CompiledLink } from '../../core/link/compiled-link.js';
import { splitUrl } from '../../core/routing/base-url.js';
import type { AppRoute } from './app-routes.js';
import type { PlatformRequest } from './request.js';
import { nameOf } from './route-guards.js';
import { type PathMatch, pathReader } from './route-path.js';
import { type OwnMembers, RequestStandIn, responseStandIn, type Writes } from './stand-in.js';

/** The route behind a link. */
export interface GuardedRoute extends AppRouteFacts {
  readonly route: AppRoute;
  readonly method: string;
  readonly guards: readonly CanActivate[];
}

/** What a guard's answer may depend on: nothing of the link, its route, or its URL. */
const [ANY, ROUTE, URL] = [0, 1, 2];

/** One guard's answer, with all that it read to give it. */
interface Answer {
  readonly isAllowed: boolean;
  readonly scope: number;
  readonly reads: ReadonlySet<PropertyKey>;
  /** What earlier guards had left on the request. */
  readonly given: Writes;
  /** The same, with this guard's own. */
  readonly writes: Writes;
}

const NO_WRITES: Writes = new Map();
const OF_ROUTE: ReadonlySet<PropertyKey> = new Set(['method', 'route', 'routeOptions']);
const SAME_FOR_ALL: ReadonlySet<PropertyKey> = new Set(['body', 'rawBody', 'baseUrl']);

const readers = new WeakMap<AppRoute, (path: string) => PathMatch>();

function ownMembers({ route, method }: GuardedRoute, href: string, request: PlatformRequest): OwnMembers {
  const routePath = route.mount.path + route.path;
  if (!readers.has(route)) readers.set(route, pathReader(routePath));
  const { origin, path: whole, search } = splitUrl(href.replace(/\{[?&#/.][^}]*\}/g, ''));
  const match = () => (readers.get(route) as (path: string) => PathMatch)(whole);
  const url = () => match().path + (search && `?${search}`);
  const host = origin.replace(/^.*\/\//, '');
  const hostname = host.replace(/:\d+$/, '');
  const hosts = () =>
    pathReader(`/${route.host?.replaceAll('.', '/') ?? ''}`)(`/${hostname.replaceAll('.', '/')}`).params;
  const none = () => undefined;
  return {
    method: () => method,
    route: () => ({ path: routePath, methods: { [method.toLowerCase()]: true } }),
    routeOptions: () => ({ url: routePath, method, config: { url: routePath, method } }),
    url,
    originalUrl: url,
    baseUrl: () => '',
    path: () => match().path,
    params: () => match().params,
    query: () => ({ ...parse(search) }),
    body: none,
    rawBody: none,
    ...(hostname !== '' &&
      hostname !== request.hostname && {
        host: () => host,
        hostname: () => hostname,
        hosts,
        subdomains: () => hostname.split('.').slice(0, -2).reverse(),
        headers: () => ({ ...request.headers, host }),
      }),
  };
}

/** The decisions of one response. */
export class LinkGuards {
  /** By guard and then by what it was first asked about: any link, a route, or a URL there. */
  private readonly answers = new Map<CanActivate, Map<unknown, Awaitable<Answer>>>();
  /** The decisions that hold for every URL of a route. */
  private readonly ofRoutes = new Map<GuardedRoute, boolean>();
  private readonly logged = new Set<CanActivate>();
  private response: object | undefined;

  constructor(private readonly context: ExecutionContext) {}

  readonly mayFollow = (link: CompiledLink, href: string): Awaitable<boolean> => {
    const target = link.appRoute as GuardedRoute;
    const isOnThisHost = href[0] === '/' && href[1] !== '/';
    return (
      (isOnThisHost ? this.ofRoutes.get(target) : undefined) ?? this.askFrom(0, target, href, NO_WRITES, isOnThisHost)
    );
  };

  private askFrom(
    at: number,
    target: GuardedRoute,
    href: string,
    given: Writes,
    isForAll: boolean,
  ): Awaitable<boolean> {
    const guard = target.guards[at];
    if (!guard) return this.decided(target, true, isForAll);
    return after(this.answerOf(guard, target, href, given, ANY), (answer) => {
      const stillForAll = isForAll && answer.scope < URL;
      if (!answer.isAllowed) return this.decided(target, false, stillForAll);
      const writes = answer.given === given ? answer.writes : merged(given, answer);
      return this.askFrom(at + 1, target, href, writes, stillForAll);
    });
  }

  private decided(target: GuardedRoute, isAllowed: boolean, isForAll: boolean): boolean {
    if (isForAll) this.ofRoutes.set(target, isAllowed);
    return isAllowed;
  }

  /** An earlier answer is used again if nothing that the guard read for it differs. */
  private answerOf(
    guard: CanActivate,
    target: GuardedRoute,
    href: string,
    given: Writes,
    scope: number,
  ): Awaitable<Answer> {
    const known = this.answers.get(guard) ?? new Map<unknown, Awaitable<Answer>>();
    this.answers.set(guard, known);
    const { origin } = splitUrl(href);
    const key = scope === ANY ? origin : `${target.route.id} ${target.method} ${scope === ROUTE ? origin : href}`;
    const earlier = known.get(key);
    if (!earlier) {
      const answer = this.ask(guard, target, href, given);
      const keys = [
        origin,
        `${target.route.id} ${target.method} ${origin}`,
        `${target.route.id} ${target.method} ${href}`,
      ];
      for (const each of keys.slice(scope)) if (!known.has(each)) known.set(each, answer);
      if (isPending(answer))
        answer.then((settled) => keys.map((each) => known.get(each) === answer && known.set(each, settled)));
      return answer;
    }
    return after(earlier, (answer) => {
      const isSame = answer.given === given || [...answer.reads].every((it) => answer.given.get(it) === given.get(it));
      if (isSame && answer.scope <= scope) return answer;
      return scope < URL ? this.answerOf(guard, target, href, given, scope + 1) : this.ask(guard, target, href, given);
    });
  }

  private ask(guard: CanActivate, target: GuardedRoute, href: string, given: Writes): Awaitable<Answer> {
    const http = this.context.switchToHttp();
    const real = http.getRequest<PlatformRequest>();
    const own = ownMembers(target, href, real);
    const response = () => (this.response ??= responseStandIn(http.getResponse()));
    const { request, reads, writes } = new RequestStandIn(real, own, given, response);
    const { controller, handler } = target.route;
    const args = Object.defineProperty([request, undefined, () => {}], 1, { get: response });
    const context = Object.assign(new ExecutionContextHost(args), {
      getClass: () => reads.add('route') && controller,
      getHandler: () => reads.add('route') && handler,
    }) as unknown as ExecutionContext;

    const answer = (result: unknown): Answer => {
      const scopeOf = (key: PropertyKey) =>
        OF_ROUTE.has(key) ? ROUTE : Object.hasOwn(own, key) && !SAME_FOR_ALL.has(key) && !isOfHost(key) ? URL : ANY;
      const scope = Math.max(ANY, ...[...reads].map(scopeOf));
      return {
        isAllowed: Boolean(result),
        scope,
        reads,
        given,
        writes: writes.size > 0 ? new Map([...given, ...writes]) : given,
      };
    };
    const refuse = (error: unknown) => {
      if (!(error instanceof HttpException) && !this.logged.has(guard) && this.logged.add(guard)) {
        const cause = `${nameOf(guard)} failed on the link to ${target.route.name}, which was withheld`;
        new Logger('RelwayModule').error(`${cause}: ${messageOf(error)}`, (error as Error | undefined)?.stack);
      }
      return answer(false);
    };
    try {
      const result = after<unknown, unknown>(guard.canActivate(context), (it) =>
        isObservable(it) ? lastValueFrom(it) : it,
      );
      return isPending(result) ? result.then(answer, refuse) : answer(result);
    } catch (error) {
      return refuse(error);
    }
  }
}

/** Answers are kept by origin, so these are the same wherever one is used again. */
const isOfHost = (key: PropertyKey) => /^(?:host|hostname|hosts|subdomains|headers)$/.test(String(key));

/** What this link's earlier guards wrote, with what a guard wrote when it was asked about another link. */
function merged(given: Writes, answer: Answer): Writes {
  const own = [...answer.writes].filter(([key, entry]) => answer.given.get(key) !== entry);
  return own.length === 0 ? given : new Map([...given, ...own]);
}
