// Decides which responses get links, and writes their headers.

import { type ExecutionContext, StreamableFile } from '@nestjs/common';
import {
  REDIRECT_METADATA,
  RENDER_METADATA,
  RESPONSE_PASSTHROUGH_METADATA,
  ROUTE_ARGS_METADATA,
  SSE_METADATA,
} from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import { isObject } from '../../core/base/record.js';
import type { EntityNode } from '../../core/present/entity-node.js';
import { selfHrefOf } from '../../core/present/main-entity.js';
import type { Presented } from '../../core/present/present.js';
import { setLinkHeaders } from '../routes/admission.js';

/** What Express's response and Fastify's reply have in common. */
export interface PlatformResponse {
  readonly statusCode: number;
  getHeader(name: string): unknown;
  header(name: string, value: string): unknown;
}

/** Whether Nest sends what the handler returns as the body. */
export function sendsResult(context: ExecutionContext): boolean {
  const [controller, handler] = [context.getClass(), context.getHandler()];
  if ([REDIRECT_METADATA, RENDER_METADATA, SSE_METADATA].some((key) => Reflect.getMetadata(key, handler))) return false;
  const takesResponse = Object.keys(Reflect.getMetadata(ROUTE_ARGS_METADATA, controller, handler.name) ?? {}).some(
    (key) => [RouteParamtypes.RESPONSE, RouteParamtypes.NEXT].some((type) => key.startsWith(`${type}:`)),
  );
  return !takesResponse || Reflect.getMetadata(RESPONSE_PASSTHROUGH_METADATA, controller, handler.name) === true;
}

export const isData = (value: unknown): value is object =>
  isObject(value) && !(value instanceof StreamableFile || ArrayBuffer.isView(value) || Symbol.asyncIterator in value);

/** The app's own `Link` stays before ours, and its own `Location` stands. */
export function writeHeaders(response: PlatformResponse, { headers }: Presented, main: EntityNode | undefined): void {
  if (headers.link) setLinkHeaders(response, { link: headers.link });
  const self = selfHrefOf(main);
  if (self && response.statusCode === 201 && !response.getHeader('location')) response.header('location', self);
}
