// The part of `appLinks` that is the same in every framework.
import { pathToRegexp } from 'path-to-regexp';
import { RelwayError, show } from '../../core/base/error.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import { warnOnce } from '../../core/base/warning.js';
import { foldRel, writeMethodsOf } from '../../core/entity/rels.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { ResolvedLinkOptions } from '../../core/link/options.js';
import { originAt } from '../../core/plugin/provenance.js';
import { mainEntityOf, selfHrefOf } from '../../core/present/main-entity.js';
import { type Copy, copyOf, type Presented, type PresentOptions, presentCopy } from '../../core/present/present.js';
import type { Registry } from '../../core/registry/registry.js';
import type { Subject } from '../../core/registry/typed-url.js';
import { type Core, coreOf } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { LinkHeaders } from '../../request/link-headers.js';
import { linkOptionsAt } from '../../request/link-options.js';
import { locate, routedMethod, routesOfLink } from '../../request/locate.js';
import type { Outgoing } from '../../request/message.js';
import { notFound, problemOf } from '../../request/problem.js';
import { APP_ROUTES } from '../../request/rules.js';
import { splitSection } from '../../request/site-section.js';
import type { EndTurn } from '../../request/turns.js';
import { checkLoaders, readerFor } from './loaders.js';
import { addressesOf, addressOf, hasShape } from './mount.js';
import {
  accountOf,
  admitRequest,
  checkAdmission,
  enter,
  type LinkRoutesOptions,
  type RequestLine,
  ROUTE_OPTIONS,
  type RouteLocals,
  refuse,
  visitOf,
} from './visit.js';

/** A request that a guard lets through. */
export interface Passage {
  readonly locals: RouteLocals;
  /** If it is there, call it when the controller has ended. */
  readonly endTurn: EndTurn | undefined;
  /** To put on the response before the controller runs. */
  readonly headers: LinkHeaders | undefined;
}

/** `raw` is the object by which the built-in server would know the request. */
type Guard<Request> = (line: RequestLine, request: Request, raw?: object) => Promise<Passage | Outgoing>;

/** What a framework knows of a request that `send` answers. */
interface Sending {
  readonly line: RequestLine;
  /** Whether the app has a GET route for a path. */
  readonly isRouted?: (path: string) => boolean;
  /** Dates and bigints stay as they are, for a serializer with a schema. */
  readonly keepsValues?: boolean;
}

export interface Answer extends Presented {
  /** The URL of the entity that the response is about, for a 201. */
  readonly location: string | undefined;
}

const methodsOf = ({ declaration, methods, rel }: CompiledLink): readonly string[] =>
  declaration.methods ? methods : [...methods, ...writeMethodsOf(rel)];

/** With no `methods`, a guard takes any usual write, while `showMethods` tells clients only the likeliest. */
function warnOfShownMethod(core: Core, guardName: string, links: readonly CompiledLink[], method: string): void {
  const shown = links.map(({ declaration, attributes }) => (declaration.methods ? undefined : attributes?.method));
  if (routedMethod(method) === 'GET' || shown.some((it) => it === undefined || it === method)) return;
  const cause = `${guardName} guards a ${method}, but its link tells clients to use ${shown[0]}`;
  warnOnce(core, 'RELWAY_ROUTES', `${cause}. Give the link its "methods", such as ['${method}'].`);
}

/** A type that declares no canonical link gets a default path. With no storage, only `linkRoutes` is likely to serve it. */
const hasUnservedDefault = ({ plugin, links, handlers }: RuntimeType): boolean =>
  links.canonical?.plain?.declaration.template.startsWith('/entity/') === true &&
  originAt(plugin.provenance, ['links', 'canonical', 'template']).by === 'default' &&
  handlers.source('storage') === undefined;

export class AppLinker<Request extends object> {
  readonly core: Core;
  private readonly withDefaultPath: readonly RuntimeType[];

  constructor(
    registry: Registry,
    private readonly options: LinkRoutesOptions<Request> = {},
  ) {
    this.core = coreOf(registry, 'appLinks');
    this.withDefaultPath = [...this.core.types.values()].filter(hasUnservedDefault);
    refuseUnknownOptions('appLinks', options, ROUTE_OPTIONS);
    checkLoaders(this.core, options.load ?? {});
    if (options.account !== undefined && typeof options.account !== 'function')
      throw new RelwayError('INVALID_OPTION', `appLinks: "account" must be a function, not ${show(options.account)}.`);
    if (options.complete) warnOnce(this.core, 'RELWAY_UNUSED_OPTION', 'appLinks: "complete" is for linkRoutes alone.');
  }

  guard(subject: Subject, rel: string): Guard<Request> {
    const { core, options } = this;
    const { id, links: set } = core.type(subject);
    if (set.slotsOf(rel).length === 0 && !set.references.some((it) => foldRel(it.rel) === foldRel(rel)))
      throw set.unknown(rel);
    const links = set.compiled(set.slotsOf(rel)).filter(({ entry }) => entry);
    const name = `guard('${id}', '${rel}')`;
    if (links.length === 0)
      throw new RelwayError(
        'UNKNOWN_LINK',
        `${name}: that link has no route of its own. Guard the link that it leads to.`,
      );
    checkAdmission(core, name, options, links);
    const shapes = links.flatMap(routesOfLink).map(({ pattern }) => pathToRegexp(pattern).regexp);
    const methods = [...new Set(links.flatMap(methodsOf))];
    const drift = ({ method, url }: RequestLine, fix: string) => {
      const cause = `${name} is for ${methods.join(', ')} ${links[0]?.template}, but guards ${method} ${url.split('?')[0]}`;
      return new RelwayError('ROUTE_DRIFT', `${cause}. ${fix}`);
    };

    return async (line, request, raw = request) => {
      if (!methods.includes(routedMethod(line.method)))
        throw drift(line, 'Give the link these "methods", or guard another link.');
      for (const address of addressesOf(core, line)) {
        const located = locate(core, APP_ROUTES, address, (route) => {
          const link = links.find(({ entry }) => entry?.route === route);
          return link && { link, methods: methodsOf(link) };
        });
        if (!located) continue;
        warnOfShownMethod(core, name, links, line.method);
        const outcome = await admitRequest(core, options, located, request, raw);
        return 'status' in outcome
          ? outcome
          : { locals: enter(core, options, request, outcome), endTurn: outcome.endTurn, headers: outcome.headers };
      }
      // The app's router takes more than the link does: any text for an integer, another host, capitals.
      if (hasShape(core, line, shapes)) return refuse(options, request, problemOf(notFound()));
      throw drift(
        line,
        "Change the link's template or the route, so that they agree. A common prefix goes in baseUrl.",
      );
    };
  }

  async answer(request: Request, value: unknown, given: PresentOptions = {}, sending: Sending): Promise<Answer> {
    const { core } = this;
    const { admitted } = visitOf(request);
    const ofRoute = admitted?.core === core ? admitted : undefined;
    // Under `linkRoutes`, its options serve where this has none.
    const options = { ...ofRoute?.options, ...this.options } as LinkRoutesOptions<Request>;
    const { keepsValues } = sending;
    const copy = copyOf(core, value, given, { keepsDates: keepsValues, keepsBigints: keepsValues });
    // `linkRoutes` may serve the default path.
    if (!ofRoute || ofRoute.options === this.options) this.warnOfDefaultPaths(copy);
    const account = 'account' in given ? given.account : await accountOf(options, request);
    const main = given.format === 'hal' ? undefined : mainEntityOf(copy);
    const ofRequest = this.linkOptions(given, () => ofRoute?.linkOptions ?? this.linkOptionsOf(sending));
    const reader = readerFor(options.load ?? {}, request);
    const presented = await presentCopy(core, copy, { ...given, account }, { ofRequest, reader, main });
    return { location: selfHrefOf(main ?? mainEntityOf(copy)), ...presented };
  }

  private warnOfDefaultPaths({ nodes }: Copy): void {
    for (const type of this.withDefaultPath) {
      if (!nodes.some((node) => node.type === type)) continue;
      const cause = `Entity type "${type.id}" declares no canonical link, so its "self" is ${type.links.canonical?.plain?.template}`;
      const fix = 'Declare the path that your app serves it at, or canonical: false if there is none.';
      warnOnce(this.core, 'RELWAY_ROUTES', `send: ${cause}. ${fix}`);
    }
  }

  private linkOptionsOf({ line, isRouted }: Sending): ResolvedLinkOptions {
    const { core } = this;
    const { requestUrl, host } = addressOf(core, line, isRouted);
    return linkOptionsAt(core, requestUrl.prefix, splitSection(core.site, host, requestUrl.path).section);
  }

  /** What the call says goes before what the request does. */
  private linkOptions(given: PresentOptions, ofRequest: () => ResolvedLinkOptions): ResolvedLinkOptions {
    const { params, absolute, alias, variant, language, baseUrl } = given;
    if (baseUrl !== undefined) return this.core.linkOptions({ params, absolute, alias, variant, language, baseUrl });
    const own = this.core.linkOptions({ params, absolute, alias, variant, language });
    const base = ofRequest();
    return {
      ...base,
      params: own.params ? { ...base.params, ...own.params } : base.params,
      absolute: own.absolute,
      alias: own.alias,
      variant: own.variant ?? base.variant,
      language: own.language ?? base.language,
    };
  }
}
