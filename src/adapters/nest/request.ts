// What the URL of a request says about links: its version, its host and its language.
import type { Bag } from '../../core/base/record.js';
import type { ResolvedLinkOptions } from '../../core/link/options.js';
import { splitUrl, stripPrefix } from '../../core/routing/base-url.js';
import type { HostMatch } from '../../core/routing/site.js';
import type { Core } from '../../core/runtime/core.js';
import { belowBase } from './mounted-registry.js';

/** What the requests of Express and Fastify have in common. */
export interface PlatformRequest {
  readonly method: string;
  readonly originalUrl: string;
  /** Both platforms take it from `X-Forwarded-Host` only if the app trusts its proxy. */
  readonly hostname?: string;
  readonly params?: Bag;
  readonly user?: unknown;
}

export interface RequestPlace {
  /** Below the path of `baseUrl`. */
  readonly path: string;
  readonly search: string;
  readonly host: HostMatch | undefined;
  readonly linkOptions: ResolvedLinkOptions;
}

export function placeOf(core: Core, request: PlatformRequest, mountParams: Bag): RequestPlace {
  const { site } = core;
  const url = splitUrl(request.originalUrl);
  const path = belowBase(core, url.path) || '/';
  const host = site.origin && site.readHost(request.hostname ?? '');
  const afterTemplate = `/${path.split('/').slice(site.pathTemplate.split('/').length).join('/')}`;
  const [inPath] = [...(site.languages?.prefixes ?? [])].find(([, it]) => it && stripPrefix(afterTemplate, it)) ?? [];
  const inBase = Object.entries(request.params ?? {}).filter(([name]) => site.placeholders.includes(name));
  const linkOptions: ResolvedLinkOptions = {
    ...core.defaultLinkOptions,
    language: host?.language ?? inPath,
    origin: host?.origin ?? core.defaultLinkOptions.origin,
    // These fill only what an entity does not say itself, so that one of another tenant keeps its own URL.
    inherited: { ...mountParams, ...Object.fromEntries(inBase), ...host?.params },
  };
  return { path, search: url.search, host, linkOptions };
}
