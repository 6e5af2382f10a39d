// The body of an exception is sent too, and one from a guard or from middleware passes no interceptor.
import { type ArgumentsHost, HttpException, Logger } from '@nestjs/common';
import { ExceptionsHandler } from '@nestjs/core/exceptions/exceptions-handler.js';
import { isObject } from '../../core/base/record.js';
import type { PlatformRequest } from './request.js';
import { wrapMethod } from './wrap-method.js';

/** Gives the body without its secrets, or `undefined` if it holds no entity. */
export type Cleaner = (body: object, request: PlatformRequest) => Promise<unknown> | undefined;

/** On an app's HTTP adapter, which each of its exception handlers knows. */
const CLEANER = Symbol.for('relway.cleaner');

/** The same exception with another body. The app may throw one object for several requests, so that is left as it is. */
function withBody(exception: HttpException, response: unknown): HttpException {
  const members = { ...Object.getOwnPropertyDescriptors(exception), stack: { value: exception.stack, writable: true } };
  return Object.assign(Object.create(Object.getPrototypeOf(exception), members), { response });
}

/** Makes an app's exception filters, its own and Nest's, get bodies that `clean` has been over. */
export function cleanExceptions(httpAdapter: object, clean: Cleaner): void {
  Reflect.set(httpAdapter, CLEANER, clean);
  wrapMethod(ExceptionsHandler.prototype, 'next', (next) => {
    return function (this: { applicationRef?: { [CLEANER]?: Cleaner } }, exception: unknown, host: ArgumentsHost) {
      const pass = (error: unknown) => next.call(this, error, host);
      const body = exception instanceof HttpException ? exception.getResponse() : undefined;
      let cleaned: Promise<unknown> | undefined;
      try {
        cleaned = isObject(body) ? this.applicationRef?.[CLEANER]?.(body, host.switchToHttp().getRequest()) : undefined;
      } catch (error) {
        return pass(error);
      }
      if (!cleaned) return pass(exception);
      return cleaned
        .then((response) => pass(withBody(exception as HttpException, response)))
        .catch(pass)
        .catch((error) => new Logger('RelwayModule').error(error));
    };
  });
}
