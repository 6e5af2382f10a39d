// Finds, at start-up, which of a route's guards decide its link.
import type { CanActivate } from '@nestjs/common';
import { GUARDS_METADATA } from '@nestjs/common/constants.js';
import type { ApplicationConfig } from '@nestjs/core';
import { RelwayError, show } from '../../core/base/error.js';
import { isObject } from '../../core/base/record.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import type { AppRoute } from './app-routes.js';

/** A guard's class, which stands for its subclasses too, or a guard itself. */
type GuardName = (abstract new (...args: never[]) => CanActivate) | CanActivate;

/** Which of the app's guards decide links. */
export interface GuardOptions {
  /** Each is asked about every link whose route has it. */
  readonly follow?: readonly GuardName[];
  /** These are never asked, as a rate limit must not be. */
  readonly ignore?: readonly GuardName[];
}

export function checkGuardOptions(options: GuardOptions): void {
  refuseUnknownOptions('"guards" of RelwayModule', options, ['follow', 'ignore']);
  const refuse = (cause: string) => new RelwayError('INVALID_OPTION', `RelwayModule: ${cause}`);
  const { follow = [], ignore = [] } = options;
  for (const [name, list] of Object.entries({ follow, ignore })) {
    if (!Array.isArray(list) || !list.every((it) => typeof it === 'function' || isObject(it)))
      throw refuse(`guards.${name} must be a list of guard classes. Look for one that is undefined.`);
  }
  const both = follow.find((it) => ignore.includes(it));
  if (both) throw refuse(`${nameOf(both)} is in both guards.follow and guards.ignore. Keep one.`);
}

export const nameOf = (guard: object): string =>
  (typeof guard === 'function' ? guard.name : guard.constructor?.name) || show(guard);

/** The guard, its class and that class's ancestors, nearest first. */
function namesOf(guard: object): object[] {
  const names = typeof guard === 'function' ? [] : [guard];
  let Class: object | null = typeof guard === 'function' ? guard : guard.constructor;
  for (; typeof Class === 'function'; Class = Object.getPrototypeOf(Class)) names.push(Class);
  return names;
}

export class RouteGuards {
  /** The first route of each guard that is in neither list. */
  private readonly unlisted = new Map<string, AppRoute>();
  private readonly followed = new Set<object>();

  constructor(
    private readonly config: ApplicationConfig,
    private readonly options: GuardOptions = {},
  ) {}

  /** Those to ask, in Nest's order. */
  of(route: AppRoute): CanActivate[] {
    const { follow = [], ignore = [] } = this.options as Record<string, readonly object[] | undefined>;
    const scoped = this.config.getGlobalRequestGuards().flatMap(({ metatype }) => metatype ?? []);
    const guards: object[] = [
      ...this.config.getGlobalGuards(),
      ...scoped,
      ...(Reflect.getMetadata(GUARDS_METADATA, route.controller) ?? []),
      ...(Reflect.getMetadata(GUARDS_METADATA, route.handler) ?? []),
    ];
    return guards.flatMap((guard) => {
      const listed = namesOf(guard).find((it) => follow.includes(it) || ignore.includes(it));
      if (!listed && !this.unlisted.has(nameOf(guard))) this.unlisted.set(nameOf(guard), route);
      if (!listed || ignore.includes(listed)) return [];
      this.followed.add(listed);
      if (typeof guard !== 'function') return guard as CanActivate;
      const provider = scoped.includes(guard) ? undefined : route.module.injectables.get(guard);
      if (provider && !provider.isTransient && provider.isDependencyTreeStatic())
        return provider.instance as CanActivate;
      const cause = `${nameOf(guard)} on ${route.name} is transient or request-scoped, so it cannot be asked about links`;
      throw new RelwayError(
        'INVALID_OPTION',
        `RelwayModule: ${cause}. Give it the default scope, or put it in guards.ignore.`,
      );
    });
  }

  /** To call after `of` for each linked route. */
  warnings(): string[] {
    const unused = (this.options.follow ?? []).filter((it) => !this.followed.has(it));
    return [
      ...[...this.unlisted].map(
        ([name, route]) =>
          `${name} guards ${route.name}, so its link may be offered to those whom it refuses. Put it in guards.follow or guards.ignore.`,
      ),
      ...unused.map((guard) => `${nameOf(guard)} is in guards.follow, but no linked route has it.`),
    ];
  }
}
