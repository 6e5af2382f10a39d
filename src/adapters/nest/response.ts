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
import { type Bag, isObject } from '../../core/base/record.js';
import type { HalLinks } from '../../core/format/hal.js';
import type { EntityNode } from '../../core/present/entity-node.js';
import type { Copy, Presented } from '../../core/present/present.js';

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

/** The members in which an envelope holds what the response is about. */
const CONTENT = /^(?:data|result|payload|item)$/;

/** The members in which an envelope tells of the response itself. */
const REMARKS = /^(?:ok|success|status|status_?code|code|message|meta|errors?|timestamp|path|_links)$/i;

/** The member in which an envelope holds what the response is about, if it has one. */
export function contentMemberOf(envelope: Bag): string | undefined {
  const names = Object.keys(envelope).filter((name) => !REMARKS.test(name));
  return names.length === 1 ? names[0] : names.find((it) => CONTENT.test(it) && !('id' in envelope));
}

/** The entity that a body is, or that its envelope holds. The `user` beside a `token` is neither. */
export function mainEntityOf({ json, nodes }: Copy): EntityNode | undefined {
  let content = json;
  while (isObject(content) && !Array.isArray(content)) {
    const node = nodes.find((it) => it.json === content);
    if (node) return node.hasLinks ? node : undefined;
    const name = contentMemberOf(content);
    content = name === undefined ? undefined : content[name];
  }
  return undefined;
}

/** The app's own `Link` stays before ours, and its own `Location` stands. */
export function writeHeaders(response: PlatformResponse, { headers }: Presented, main: EntityNode | undefined): void {
  if (headers.link) response.header('link', [response.getHeader('link') ?? [], headers.link].flat().join(', '));
  const self = (main?.json._links as HalLinks | undefined)?.self;
  if (response.statusCode === 201 && self && !Array.isArray(self) && !response.getHeader('location'))
    response.header('location', self.href);
}
