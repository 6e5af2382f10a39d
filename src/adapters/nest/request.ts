// What the URL of a request says about links: its version, its host and its language.

import { type VersioningOptions, VersioningType } from '@nestjs/common';
import type { Bag } from '../../core/base/record.js';
import type { ResolvedLinkOptions } from '../../core/link/options.js';
import { splitUrl, stripPrefix } from '../../core/routing/base-url.js';
import type { RouteParams } from '../../core/routing/route.js';
import type { Core } from '../../core/runtime/core.js';
import { linkOptionsAt } from '../../request/link-options.js';
import type { Address } from '../../request/locate.js';
import { belowBase } from './mounted-registry.js';

/** What the requests of Express and Fastify have in common. */
export interface PlatformRequest {
  readonly method: string;
  readonly originalUrl: string;
  /** Both platforms take it from `X-Forwarded-Host` only if the app trusts its proxy. */
  readonly hostname?: string;
  /** With the port. */
  readonly host?: string;
  readonly protocol?: string;
  readonly headers?: Bag;
  readonly params?: Bag;
  /** The values in the host of a `@Controller({ host })`. */
  readonly hosts?: Bag;
  readonly user?: unknown;
}

/** The versions that a request asks for outside its URL, the one that it prefers first. */
export function versionsOf(request: PlatformRequest, versioning: VersioningOptions | undefined): unknown[] {
  const { headers = {} } = request;
  if (versioning?.type === VersioningType.HEADER) return [headers[versioning.header.toLowerCase()]];
  if (versioning?.type === VersioningType.CUSTOM) return [versioning.extractor(request)].flat();
  if (versioning?.type !== VersioningType.MEDIA_TYPE) return [];
  const parameters = String(headers.accept).split(/[;,]/).slice(1);
  return parameters.flatMap((it) => it.split(versioning.key)[1]?.trim() ?? []);
}

export interface RequestPlace extends Address {
  readonly linkOptions: ResolvedLinkOptions;
}

/** Any route of the app has a place, so its section is read from Nest's params and not from a link's match. */
export function placeOf(core: Core, request: PlatformRequest, mountParams: Bag): RequestPlace {
  const { site } = core;
  const url = splitUrl(request.originalUrl);
  const path = belowBase(core, url.path) || '/';
  const host = site.origin && site.readHost(request.hostname ?? '');
  const afterTemplate = `/${path.split('/').slice(site.pathTemplate.split('/').length).join('/')}`;
  const [inPath] = [...(site.languages?.prefixes ?? [])].find(([, it]) => it && stripPrefix(afterTemplate, it)) ?? [];
  const inBase = Object.entries(request.params ?? {}).filter(([name]) => site.placeholders.includes(name));
  const params = { ...mountParams, ...Object.fromEntries(inBase), ...host?.params } as RouteParams;
  const requestUrl = { prefix: site.base.path, path, search: url.search };
  // Where the URL names no language, each entity keeps its own.
  const ofSite = linkOptionsAt(core, requestUrl.prefix, { host, params, language: host?.language ?? inPath });
  // The client chooses the Host header, so only its port is ever put into a link.
  const port = /:\d{1,5}$/.exec(request.host ?? '')?.[0] ?? '';
  const requestOrigin = `${request.protocol === 'https' ? 'https' : 'http'}://${request.hostname?.toLowerCase()}${port}`;
  const linkOptions = {
    ...ofSite,
    requestOrigin,
    inherited: request.hosts ? { ...request.hosts, ...ofSite.inherited } : ofSite.inherited,
  };
  return { method: request.method, requestUrl, host, linkOptions };
}
