// Asks a route's own guards about its link, as Nest would for a request to it.
import { parse } from 'node:querystring';
import { type CanActivate, type ExecutionContext, HttpException, Logger } from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { type Awaitable, after, isPending } from '../../core/base/awaitable.js';
import { messageOf } from '../../core/base/error.js';
import type { AppRouteFacts, CompiledLink } from '../../core/link/compiled-link.js';
import { splitUrl } from '../../core/routing/base-url.js';
import type { AppRoute } from './app-routes.js';
import type { PlatformRequest } from './request.js';
import { activate, beforeGuards, nameOf } from './route-guards.js';
import { type PathMatch, pathReader } from './route-path.js';
import { type OwnMembers, StandIn, type Writes } from './stand-in.js';

/** The route behind a link. */
export interface GuardedRoute extends AppRouteFacts {
  readonly route: AppRoute;
  readonly method: string;
  readonly guards: readonly CanActivate[];
}

/** What an answer depends on: the link's origin alone, its route too, or all of its URL. */
const [ORIGIN, ROUTE, URL] = [0, 1, 2];

const OF_ROUTE = ['method', 'route', 'routeOptions', 'hosts'];
const OF_URL = ['url', 'originalUrl', 'path', 'params', 'query'];

function scopeOf(reads: ReadonlySet<PropertyKey>): number {
  const isRead = (key: string) => reads.has(key);
  if (OF_URL.some(isRead)) return URL;
  return OF_ROUTE.some(isRead) ? ROUTE : ORIGIN;
}

/** One guard's answer, with all that it read to give it. */
interface Answer {
  readonly isAllowed: boolean;
  readonly reads: ReadonlySet<PropertyKey>;
  /** What earlier guards had left on the request. */
  readonly given: Writes;
  readonly writes: Writes;
}

/** A link that is being decided. */
interface Question {
  readonly target: GuardedRoute;
  readonly href: string;
  /** For each scope, what the links that share an answer have in common. */
  readonly keys: readonly string[];
  /** Those of its guards so far. */
  readonly answers: Answer[];
}

const readers = new WeakMap<AppRoute, (path: string) => PathMatch>();

/** The members by which a request for `href` would differ from the real one. */
export function ownMembers(
  { target: { route, method }, href }: { target: Pick<GuardedRoute, 'route' | 'method'>; href: string },
  request: PlatformRequest,
): OwnMembers {
  const routePath = route.mount.path + route.path;
  const parts = () => splitUrl(href.replace(/\{[?&#/.][^}]*\}/g, ''));
  const match = () => {
    const read = readers.get(route) ?? pathReader(routePath);
    readers.set(route, read);
    return read(parts().path);
  };
  const url = () => match().path + (parts().search && `?${parts().search}`);
  const host = originOf(href).replace(/^.*\/\//, '');
  const hostname = () => host.replace(/:\d+$/, '') || (request.hostname ?? '');
  const asPath = (name = '') => `/${name.replaceAll('.', '/')}`;
  const none = () => undefined;
  return {
    method: () => method,
    route: () => ({ path: routePath, methods: { [method.toLowerCase()]: true } }),
    routeOptions: () => ({ url: routePath, method, config: { url: routePath, method } }),
    hosts: () => route.host && pathReader(asPath(route.host))(asPath(hostname())).params,
    url,
    originalUrl: url,
    baseUrl: () => '',
    path: () => match().path,
    params: () => match().params,
    query: () => ({ ...parse(parts().search) }),
    body: none,
    rawBody: none,
    ...(host !== '' &&
      hostname() !== request.hostname && {
        host: () => host,
        hostname,
        subdomains: () => hostname().split('.').slice(0, -2).reverse(),
        headers: () => ({ ...request.headers, host }),
      }),
  };
}

const originOf = (href: string) => (href[0] === '/' && href[1] !== '/' ? '' : splitUrl(href).origin);

/** The first link to a route in a response. */
interface First {
  readonly origin: string;
  readonly href: string;
  isAllowed: Awaitable<boolean>;
  /** Whether the decision holds for every URL of the route. It is `undefined` while the guards are being asked. */
  isForAll?: boolean;
}

/** The decisions of one response. */
export class LinkGuards {
  /** By guard, and then by the keys of the question. */
  private readonly answers = new Map<CanActivate, Map<unknown, Awaitable<Answer>>>();
  private readonly firsts = new Map<GuardedRoute, First>();
  private readonly logged = new Set<CanActivate>();

  constructor(private readonly context: ExecutionContext) {}

  readonly mayFollow = (link: CompiledLink, href: string): Awaitable<boolean> => {
    const target = link.appRoute as GuardedRoute;
    const origin = originOf(href);
    const first = this.firsts.get(target);
    if (first?.origin === origin) {
      if (first.isForAll || first.href === href) return first.isAllowed;
      if (first.isForAll === undefined) return after(first.isAllowed, () => this.mayFollow(link, href));
    }
    const route = `${target.route.id} ${target.method} ${origin}`;
    const question: Question = { target, href, keys: [origin, route, `${route} ${href}`], answers: [] };
    const isAllowed = this.decide(question, beforeGuards(this.context.getArgByIndex(0)));
    if (first) return isAllowed;
    const made: First = { origin, href, isAllowed };
    this.firsts.set(target, made);
    made.isAllowed = after(isAllowed, (settled) => {
      made.isForAll = question.answers.every(({ reads }) => scopeOf(reads) < URL);
      made.isAllowed = settled;
      return settled;
    });
    return made.isAllowed;
  };

  /** Asks the guards that are left, each with what the earlier ones wrote. */
  private decide(question: Question, given: Writes): Awaitable<boolean> {
    const guard = question.target.guards[question.answers.length];
    if (!guard) return true;
    return after(this.answerOf(guard, question, given, ORIGIN), (answer) => {
      question.answers.push(answer);
      const { isAllowed, writes } = answer;
      return isAllowed && this.decide(question, writes.size > 0 ? new Map([...given, ...writes]) : given);
    });
  }

  /** An earlier answer is used again if nothing that the guard read for it differs. */
  private answerOf(guard: CanActivate, question: Question, given: Writes, scope: number): Awaitable<Answer> {
    const known = this.answers.get(guard) ?? new Map<unknown, Awaitable<Answer>>();
    this.answers.set(guard, known);
    const earlier = known.get(question.keys[scope]);
    if (earlier)
      return after(earlier, (answer) => {
        const isSame = (key: PropertyKey) => answer.given.get(key) === given.get(key);
        const holds = scopeOf(answer.reads) <= scope && [...answer.reads].every(isSame);
        return holds ? answer : this.answerOf(guard, question, given, scope + 1);
      });
    const answer = this.ask(guard, question, given);
    for (const key of question.keys.slice(scope)) if (!known.has(key)) known.set(key, answer);
    return answer;
  }

  private ask(guard: CanActivate, question: Question, given: Writes): Awaitable<Answer> {
    const [request, response] = this.context.getArgs();
    const standIn = new StandIn({ request, response }, ownMembers(question, request), given);
    const { reads, writes } = standIn;
    const { controller, handler, name } = question.target.route;
    const context = new LinkContext(standIn, controller, handler);

    let hasEnded = false;
    let stopWaiting: ((result: boolean) => void) | undefined;
    // A guard that sends a response refuses, and may never return: Passport's does not after a redirect.
    standIn.onEnd = () => {
      hasEnded = true;
      stopWaiting?.(false);
    };
    const answer = (result: unknown): Answer => ({ isAllowed: Boolean(result) && !hasEnded, reads, given, writes });
    const refuse = (error: unknown) => {
      if (!(error instanceof HttpException) && !this.logged.has(guard)) {
        this.logged.add(guard);
        const cause = `${nameOf(guard)} failed on the link to ${name}, which was withheld`;
        new Logger('RelwayModule').error(`${cause}: ${messageOf(error)}`, (error as Error | undefined)?.stack);
      }
      return answer(false);
    };
    try {
      const result = activate(guard, context as ExecutionContext);
      if (!isPending(result)) return answer(result);
      return new Promise((resolve, reject) => {
        stopWaiting = resolve;
        result.then(resolve, reject);
        if (hasEnded) resolve(false);
      }).then(answer, refuse);
    } catch (error) {
      return refuse(error);
    }
  }
}

/** Notes that a guard read the route, and makes the response only for a guard that asks for it. */
class LinkContext extends ExecutionContextHost {
  constructor(
    private readonly standIn: StandIn,
    controller: object,
    handler: object,
  ) {
    super([], controller as never, handler as never);
  }

  override getClass<T>() {
    this.standIn.reads.add('route');
    return super.getClass<T>();
  }

  override getHandler() {
    this.standIn.reads.add('route');
    return super.getHandler();
  }

  override getArgs<T>(): T {
    return [0, 1, 2].map((index) => this.getArgByIndex(index)) as T;
  }

  override getArgByIndex<T>(index: number): T {
    const { request } = this.standIn;
    return (index === 1 ? request.res : [request, undefined, () => {}][index]) as T;
  }
}
