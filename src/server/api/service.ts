import { RelwayError } from '../../core/base/error.js';
import { listedPluginType } from '../../core/plugin/discover.js';
import type { Registry } from '../../core/registry/registry.js';
import type { Route } from '../../core/routing/route.js';
import type { HostMatch } from '../../core/routing/site.js';
import type { Core } from '../../core/runtime/core.js';
import { hasSections, type SiteSection, sectionOfHost, splitSection } from '../../request/site-section.js';
import { checkTenants } from '../operations/check-tenants.js';
import type { WriteSettings } from '../operations/context.js';
import { type RelationDoc, relationDocs } from '../operations/read/relation-docs.js';
import { type Endpoint, endpointsOf } from './endpoint.js';
import { checkOptions, type HandlerOptions, type Limits } from './options.js';

/** A resource that belongs to no entity type. */
export type GlobalResource =
  | { readonly name: 'index' | 'stylesheet' | 'script' | 'explorer' }
  | { readonly name: 'relation'; readonly doc: RelationDoc };

/** The key under which a handler keeps its service, for the Fastify plugin and the command line. */
export const SERVICE = Symbol.for('relway.service');

export const STYLESHEET_PATH = '/_relway/style.css';
export const SCRIPT_PATH = '/_relway/script.js';
const EXPLORER_PATH = '/_relway/explorer';

/** What one handler serves, and under which options. It is built once, before any request. */
export class Service {
  readonly limits: Limits;
  readonly endpoints: ReadonlyMap<Route, Endpoint>;
  /** By path. */
  readonly globalResources = new Map<string, GlobalResource>();
  readonly indexPath: string | undefined;
  /** The request headers on which a response depends, as the value of `Vary`. */
  readonly vary: string;
  readonly writeSettings: WriteSettings;

  constructor(
    readonly registry: Registry,
    readonly core: Core,
    readonly options: HandlerOptions,
  ) {
    const { index, html, account, trustProxy } = options;
    const { globalResources } = this;
    this.limits = checkOptions(options);
    checkTenants(core);
    this.endpoints = endpointsOf(core);
    this.indexPath = index === true ? '/' : index || undefined;
    const fromProxy = core.site.origin ? ', X-Forwarded-Prefix, X-Forwarded-Host, Forwarded' : ', X-Forwarded-Prefix';
    this.vary = `Accept${account ? ', Authorization, Cookie' : ''}${trustProxy ? fromProxy : ''}`;
    if (core.site.languages && typeof html === 'object' && html?.lang !== undefined) {
      const cause = 'with "languages", each page has the language of its URL. Remove "html.lang".';
      throw new RelwayError('INVALID_OPTION', `createHandler: ${cause}`);
    }
    this.writeSettings = {
      maxDepth: this.limits.depth,
      // Half of the URL limit is kept free for a suffix such as "/edit", and for a query.
      maxUrlLength: this.limits.url / 2,
      isReservedPath: (path) => this.findGlobalResource(path, undefined) !== undefined,
      queues: new Map(),
    };

    for (const doc of relationDocs(core)) if (doc.path) globalResources.set(doc.path, { name: 'relation', doc });
    if (this.indexPath) globalResources.set(this.indexPath, { name: 'index' });
    if (html) {
      globalResources.set(STYLESHEET_PATH, { name: 'stylesheet' });
      globalResources.set(SCRIPT_PATH, { name: 'script' });
      // Page code is loaded on the first page request, too late to report a broken theme at start. So check the
      // components now, through the plugin type on their declarations, which needs no import of that code.
      const components = listedPluginType('components', core.declarations.modules);
      if (components) registry.plugins(components).definitions();
    }
    if (typeof html === 'object' && html?.explorer) globalResources.set(EXPLORER_PATH, { name: 'explorer' });
  }

  /** A global resource is at its own path, and at that path within each version and language. */
  findGlobalResource(
    path: string,
    host: HostMatch | undefined,
  ): { resource: GlobalResource; section: SiteSection } | undefined {
    const {
      globalResources,
      core: { site },
    } = this;
    if (globalResources.size === 0) return undefined;
    const bare = path.endsWith('/') ? path.slice(0, -1) || '/' : path;
    const exact = globalResources.get(bare);
    if (exact) return { resource: exact, section: sectionOfHost(site, host) };
    if (!hasSections(site)) return undefined;
    const { section, rest } = splitSection(site, host, bare);
    const resource = globalResources.get(rest);
    return resource && { resource, section };
  }
}
