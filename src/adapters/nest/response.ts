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
import type { HalLinks } from '../../core/format/hal.js';
import type { Presented } from '../../core/present/present.js';
import type { Core } from '../../core/runtime/core.js';
import { typesOfRows } from '../../core/runtime/instance.js';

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

const isEntity = (core: Core, value: unknown) =>
  core.typeOfEntity(value) !== undefined || typesOfRows.has(value as object);

export function holdsEntity(core: Core, value: unknown, seen = new Set<object>()): boolean {
  if (!isObject(value) || seen.has(value)) return false;
  if (isEntity(core, value)) return true;
  seen.add(value);
  if (!isData(value) || value instanceof Date) return false;
  const json: unknown = typeof value.toJSON === 'function' ? value.toJSON('') : value;
  const members =
    json instanceof Map || json instanceof Set ? [...json.values()] : isObject(json) && Object.values(json);
  return members !== false && members.some((member) => holdsEntity(core, member, seen));
}

function selfOf(json: unknown): string | undefined {
  const self = isObject(json) ? (json._links as HalLinks | undefined)?.self : undefined;
  return Array.isArray(self) ? undefined : self?.href;
}

/** The URL of the entity that a body is, or of the only one in an envelope such as `{ data }`. */
function locationOf(core: Core, value: unknown, body: unknown): string | undefined {
  if (isEntity(core, value)) return selfOf(body);
  const urls = isObject(body) && !Array.isArray(body) ? Object.values(body).flatMap((it) => selfOf(it) ?? []) : [];
  return urls.length === 1 ? urls[0] : undefined;
}

/** The app's own `Link` stays before ours, and its own `Location` stands. */
export function writeHeaders(response: PlatformResponse, core: Core, value: unknown, presented: Presented): void {
  const { link } = presented.headers;
  if (link) response.header('link', [response.getHeader('link') ?? [], link].flat().join(', '));
  const lacksLocation = response.statusCode === 201 && !response.getHeader('location');
  const location = lacksLocation && locationOf(core, value, presented.body);
  if (location) response.header('location', location);
}
