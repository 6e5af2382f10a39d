// Records what each interceptor is given, so that a copy which one of them makes can be traced back to the handler's result.
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { InterceptorsConsumer } from '@nestjs/core/interceptors/interceptors-consumer.js';
import { tap } from 'rxjs';
import { isObject } from '../../core/base/record.js';
import { keepEntitiesInCache } from './cache.js';
import { wrapMethod } from './wrap-method.js';

/** The results that one request has had so far. */
export interface Stages {
  /** Latest first. */
  results: readonly unknown[];
  /** False if an interceptor answered by itself, as a cache does. */
  hasHandlerRun: boolean;
  /** Whether the route has an interceptor besides relway's. */
  readonly hasInterceptors: boolean;
  /** Is given what the handler returned, before any interceptor is. */
  onHandlerResult?(result: unknown): unknown;
}

/** The member by which relway's own interceptor is known. */
export const STAGED: unique symbol = Symbol.for('relway.staged');

export interface StagedInterceptor {
  readonly [STAGED]: true;
  intercept(context: ExecutionContext, next: CallHandler, stages?: Stages): ReturnType<NestInterceptor['intercept']>;
  holdsEntity(value: unknown, earlier: readonly unknown[]): boolean;
}

const isStaged = (it: NestInterceptor): it is StagedInterceptor => STAGED in it;

/** What each result was made from. A cache that gives a result again so gives its history too. */
const earlierResults = new WeakMap<object, readonly unknown[]>();

const earlierThan = (result: unknown) => (isObject(result) && earlierResults.get(result)) || [];

function staged(interceptors: readonly NestInterceptor[], own: StagedInterceptor): NestInterceptor[] {
  const stages: Stages = { results: [], hasHandlerRun: false, hasInterceptors: interceptors.length > 1 };
  return interceptors.map((interceptor, at) => {
    const isInnermost = at === interceptors.length - 1;
    const record = (result: unknown) => {
      const earlier = isInnermost ? [] : stages.results.length > 0 ? stages.results : earlierThan(result);
      stages.hasHandlerRun ||= isInnermost;
      if (isInnermost) stages.onHandlerResult?.(result);
      if (isObject(result) && earlier.length > 0 && result !== earlier[0]) earlierResults.set(result, earlier);
      stages.results = result === earlier[0] ? earlier : [result, ...earlier];
    };
    keepEntitiesInCache(interceptor, (value) => own.holdsEntity(value, earlierThan(value)));
    return {
      intercept(context, next) {
        const recording = { handle: () => next.handle().pipe(tap(record)) };
        return interceptor === own
          ? own.intercept(context, recording, stages)
          : interceptor.intercept(context, recording);
      },
    };
  });
}

/** Nest runs a route's interceptors, global and its own, through this one method. It has no hook between them. */
export function recordStages(): void {
  wrapMethod(InterceptorsConsumer.prototype, 'intercept', (intercept) => {
    return function (this: unknown, interceptors: NestInterceptor[] | undefined, ...rest: unknown[]) {
      const [, , , , type = 'http'] = rest;
      const own = type === 'http' ? interceptors?.find(isStaged) : undefined;
      return intercept.call(this, interceptors && own ? staged(interceptors, own) : interceptors, ...rest);
    };
  });
}
