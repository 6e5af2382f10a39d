// Finds, at start-up, which of a route's guards and middleware decide its link, and notes what those leave on a real request.
import type { CanActivate, ExecutionContext, NestMiddleware } from '@nestjs/common';
import { GUARDS_METADATA } from '@nestjs/common/constants.js';
import type { ApplicationConfig } from '@nestjs/core';
import { GuardsContextCreator } from '@nestjs/core/guards/guards-context-creator.js';
import { isObservable, lastValueFrom } from 'rxjs';
import { type Awaitable, after } from '../../core/base/awaitable.js';
import { RelwayError, show } from '../../core/base/error.js';
import { type Bag, isObject } from '../../core/base/record.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import type { AppRoute } from './app-routes.js';
import { type Binding, hasExclusions, MiddlewareGuard, watchMiddleware } from './route-middleware.js';
import type { Writes } from './stand-in.js';
import { wrapMethod } from './wrap-method.js';

/** The class of a guard or of middleware, which stands for its subclasses too, or a guard itself. */
type GuardName = (abstract new (...args: never[]) => CanActivate | NestMiddleware) | CanActivate;

/** Which of the app's guards and middleware classes decide links. */
export interface GuardOptions {
  /** Each is asked about every link whose route has it. */
  readonly follow?: readonly GuardName[];
  /** These are never asked, as a rate limit must not be. */
  readonly ignore?: readonly GuardName[];
}

const refuse = (cause: string) => new RelwayError('INVALID_OPTION', `RelwayModule: ${cause}`);

export function checkGuardOptions(options: GuardOptions): void {
  refuseUnknownOptions('"guards" of RelwayModule', options, ['follow', 'ignore']);
  const { follow = [], ignore = [] } = options;
  for (const [name, list] of Object.entries({ follow, ignore })) {
    if (!Array.isArray(list) || !list.every((it) => typeof it === 'function' || isObject(it)))
      throw refuse(`guards.${name} must be a list of guard classes. Look for one that is undefined.`);
  }
  const both = follow.find((it) => ignore.includes(it));
  if (both) throw refuse(`${nameOf(both)} is in both guards.follow and guards.ignore. Keep one.`);
}

const classOf = (guard: object): { readonly name: string } | undefined =>
  typeof guard === 'function' ? guard : guard.constructor;

/** Nest names the class of a mixin so, and the one that it makes of a middleware function. */
const RANDOM_NAME = /^[\da-f]{21}$/;

export function nameOf(guard: object): string {
  if (guard instanceof MiddlewareGuard) return nameOf(guard.middleware);
  return classOf(guard)?.name.replace(RANDOM_NAME, "A mixin, such as AuthGuard('jwt'),") || show(guard);
}

/** The guard, its class and that class's ancestors, nearest first. */
function namesOf(guard: object): object[] {
  const names = typeof guard === 'function' ? [] : [guard];
  for (let Class = classOf(guard); typeof Class === 'function'; Class = Object.getPrototypeOf(Class)) names.push(Class);
  return names;
}

/** A guard's answer, in whichever form it gives it. */
export const activate = (guard: CanActivate, context: ExecutionContext): Awaitable<unknown> =>
  after<unknown, unknown>(guard.canActivate(context), (it) => (isObservable(it) ? lastValueFrom(it) : it));

const replaced = new WeakMap<object, Map<string, { readonly value: unknown }>>();
const NOTHING: Writes = new Map();

/**
 * The members that followed guards set on a real request, with their earlier values. They are about its own route, so
 * the guards of a link must not find them.
 */
export const beforeGuards = (request: object): Writes => replaced.get(request) ?? NOTHING;

const noting = (guard: CanActivate): CanActivate => ({
  canActivate(context) {
    if (context.getType() !== 'http') return guard.canActivate(context);
    const request = context.getArgByIndex<Bag>(0);
    const before = { ...request };
    return after(activate(guard, context), (result) => {
      const members = replaced.get(request) ?? new Map();
      for (const key of Object.keys(request))
        if (request[key] !== before[key] && !members.has(key)) members.set(key, { value: before[key] });
      replaced.set(request, members);
      return Boolean(result);
    }) as boolean | Promise<boolean>;
  },
});

/** On an app's configuration, which is all that Nest knows of the app when it collects the guards of a route. */
const WATCH = Symbol.for('relway.watchGuard');

function watchGuards(config: ApplicationConfig, watch: (guard: CanActivate) => CanActivate): void {
  Reflect.set(config, WATCH, watch);
  wrapMethod(GuardsContextCreator.prototype, 'create', (create) => {
    return function (this: { config?: { [WATCH]?: typeof watch } }, ...args: unknown[]) {
      return (create.apply(this, args) as CanActivate[]).map((guard) => this.config?.[WATCH]?.(guard) ?? guard);
    };
  });
}

/** A route that is a link, and those to ask about it. */
interface LinkedRoute {
  readonly route: AppRoute;
  readonly method: string;
  readonly guards: CanActivate[];
}

const isCoveredBy = (binding: Binding, { route, method }: LinkedRoute) =>
  binding.covers(method, route.mount.path + route.path);

function refuseScope(name: string): RelwayError {
  const fix = 'Give it the default scope, or put it in guards.ignore.';
  return refuse(`${name} is transient or request-scoped, so it cannot be asked about links. ${fix}`);
}

export class RouteGuards {
  private readonly linked: LinkedRoute[] = [];
  private readonly followedMiddleware = new Map<object, MiddlewareGuard>();
  /** By name, the middleware that is in neither list. */
  private readonly unlistedMiddleware = new Map<string, Binding[]>();
  /** By its class, the first route of each guard that is in neither list. */
  private readonly unlisted = new Map<object, AppRoute>();
  private readonly used = new Set<object>();
  private readonly follow: readonly object[];
  private readonly ignore: readonly object[];

  constructor(
    private readonly config: ApplicationConfig,
    { follow = [], ignore = [] }: GuardOptions = {},
  ) {
    this.follow = follow;
    this.ignore = ignore;
    const isFollowed = (guard: object) => this.follow.includes(this.entryFor(guard) as object);
    if (follow.length > 0) watchGuards(config, (guard) => (isFollowed(guard) ? noting(guard) : guard));
    watchMiddleware(config, (binding) => this.bind(binding));
  }

  /** The nearest name of a guard that is in either list. */
  private entryFor(guard: object): object | undefined {
    return namesOf(guard).find((it) => this.follow.includes(it) || this.ignore.includes(it));
  }

  /** Those to ask, in Nest's order. Its middleware is added to the list when Nest binds that. */
  of(route: AppRoute, method: string): CanActivate[] {
    const guards = this.guardsOf(route);
    this.linked.push({ route, method, guards });
    return guards;
  }

  private bind(binding: Binding): void {
    const { provider } = binding;
    const Class = provider.metatype as { readonly name: string };
    const [entry, { name }] = [this.entryFor(Class), Class];
    if (!entry && !RANDOM_NAME.test(name))
      this.unlistedMiddleware.set(name, [...(this.unlistedMiddleware.get(name) ?? []), binding]);
    if (!entry || this.ignore.includes(entry)) return;
    for (const { route, guards } of this.linked.filter((it) => isCoveredBy(binding, it))) {
      if (provider.isTransient || !provider.isDependencyTreeStatic()) throw refuseScope(`${name} on ${route.name}`);
      this.used.add(entry);
      const guard = this.followedMiddleware.get(provider) ?? new MiddlewareGuard(provider.instance);
      this.followedMiddleware.set(provider, guard);
      if (!guard.bindings.includes(binding)) guard.bindings.push(binding);
      if (!guards.includes(guard)) guards.splice(guards.filter((it) => it instanceof MiddlewareGuard).length, 0, guard);
    }
  }

  private guardsOf(route: AppRoute): CanActivate[] {
    const scoped = this.config.getGlobalRequestGuards().flatMap(({ metatype }) => metatype ?? []);
    const guards: object[] = [
      ...this.config.getGlobalGuards(),
      ...scoped,
      ...(Reflect.getMetadata(GUARDS_METADATA, route.controller) ?? []),
      ...(Reflect.getMetadata(GUARDS_METADATA, route.handler) ?? []),
    ];
    return guards.flatMap((guard) => {
      const [entry, Class = guard] = [this.entryFor(guard), classOf(guard)];
      if (!entry && !this.unlisted.has(Class)) this.unlisted.set(Class, route);
      if (!entry || this.ignore.includes(entry)) return [];
      this.used.add(entry);
      const name = `${nameOf(guard)} on ${route.name}`;
      if (namesOf(guard).some((it) => nameOf(it) === 'ThrottlerGuard'))
        throw refuse(`${name} would count each link as a request. Put it in guards.ignore.`);
      if (typeof guard !== 'function') return guard as CanActivate;
      const provider = scoped.includes(guard) ? undefined : route.module.injectables.get(guard);
      if (provider && !provider.isTransient && provider.isDependencyTreeStatic())
        return provider.instance as CanActivate;
      throw refuseScope(name);
    });
  }

  /** Middleware that runs for every link, as a logger does, has admitted the request that gets them. */
  private middlewareWarnings(): string[] {
    return [...this.unlistedMiddleware].flatMap(([name, bindings]) => {
      const covered = this.linked.filter((it) => bindings.some((binding) => isCoveredBy(binding, it)));
      if (covered.length === 0 || (covered.length === this.linked.length && !bindings.some(hasExclusions))) return [];
      const cause = `The middleware ${name} runs for some routes only, so a link may be offered to those whom it refuses`;
      return `${cause}. Put it in guards.follow or guards.ignore.`;
    });
  }

  /** To call after `of` for each linked route, and once Nest has bound the middleware. */
  warnings(): string[] {
    const unused = this.follow.filter((it) => !this.used.has(it));
    return [
      ...[...this.unlisted].map(
        ([guard, route]) =>
          `${nameOf(guard)} guards ${route.name}, so its link may be offered to those whom it refuses. Put it in guards.follow or guards.ignore.`,
      ),
      ...this.middlewareWarnings(),
      ...unused.map((guard) => `${nameOf(guard)} is in guards.follow, but no linked route has it.`),
    ];
  }
}
