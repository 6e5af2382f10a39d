// What `linkRoutes`, `guard` and `send` share about one request: the app's options, its account, and where it was admitted.
import { lookupPlaceholders } from '../../core/access/resolve.js';
import { RelwayError, show } from '../../core/base/error.js';
import { warnOnce } from '../../core/base/warning.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { LinksOptions, ResolvedLinkOptions } from '../../core/link/options.js';
import { hasAccessRules } from '../../core/present/access-rules.js';
import type { Core } from '../../core/runtime/core.js';
import { type Admitted, admit, needsEntity } from '../../request/admit.js';
import { publicLinkOptions } from '../../request/link-options.js';
import type { Located } from '../../request/locate.js';
import type { Outgoing } from '../../request/message.js';
import type { Served } from '../../request/methods.js';
import type { HttpProblem } from '../../request/problem.js';
import { LINK_ROUTES } from '../../request/rules.js';
import { answerTo, applicantOf } from './admission.js';
import { canLoad, checkLoaders, type Loaders } from './loaders.js';

/** Why a request was refused. */
export interface RouteRefusal {
  /** 404 if there is no such entity, 403 if access is denied, 409 if `when` does not hold, and 410 if a signed URL has expired. */
  readonly status: number;
  /** A sentence for the client. */
  readonly detail: string;
  /** What `account` gave. */
  readonly account: unknown;
}

/** Options of `linkRoutes` and `appLinks`. */
export interface LinkRoutesOptions<Request> {
  /** For `linkRoutes`: throws at start for a route that has no controller. */
  readonly complete?: boolean;
  /** Gives the request's account. With it, each route loads its entity and checks access and `when` first. */
  account?(request: Request): unknown;
  /** Loads entities in place of storage, by type id: `{ post: ({ id }) => findPost(id) }`. */
  readonly load?: Loaders<Request>;
  /** Runs before a refusal is sent. Throw the app's own error, such as a 401, to answer otherwise. */
  onRefusal?(refusal: RouteRefusal, request: Request): unknown;
}

export const ROUTE_OPTIONS = ['account', 'load', 'complete', 'onRefusal'];

/** What `linkRoutes` and `guard` hand to a controller. */
export interface RouteLocals {
  /** With `account`: the entity that the route is about. */
  readonly entity: object | undefined;
  /** With `account`: all that the URL names, by placeholder. */
  readonly entities: Record<string, object>;
  /** For `present`, `links` and `url`. They keep URLs under the request's mount path, tenant, language and variant. */
  readonly linkOptions: Omit<LinksOptions, 'entity'>;
}

/** A request as its framework sees it. */
export interface RequestLine {
  readonly method: string;
  /** The path with its mount path, and the query. */
  readonly url: string;
  readonly mount: string;
  readonly host: string | undefined;
}

interface Visit {
  /** By the function that gives it. */
  readonly accounts: Map<unknown, Promise<unknown>>;
  admitted?: {
    readonly core: Core;
    readonly options: LinkRoutesOptions<never>;
    readonly linkOptions: ResolvedLinkOptions;
  };
}

const visits = new WeakMap<object, Visit>();

export function visitOf(request: object): Visit {
  const visit = visits.get(request) ?? { accounts: new Map() };
  visits.set(request, visit);
  return visit;
}

/** The option `account` runs once for a request. */
export function accountOf<Request extends object>(
  options: LinkRoutesOptions<Request>,
  request: Request,
): Promise<unknown> {
  const { accounts } = visitOf(request);
  const account = accounts.get(options.account) ?? (async () => options.account?.(request))();
  accounts.set(options.account, account);
  return account;
}

export type Entry<Target extends Served> = Omit<Admitted<Target>, 'kind' | 'checker'>;

/** Notes that a request has been let in, and gives what its controller gets. */
export function enter<Request extends object>(
  core: Core,
  options: LinkRoutesOptions<Request>,
  request: Request,
  { found: { entity, entities }, linkOptions }: Entry<Served>,
): RouteLocals {
  visitOf(request).admitted = { core, options, linkOptions };
  return { entity, entities, linkOptions: publicLinkOptions(linkOptions, linkOptions.origin) };
}

export async function refuse<Request extends object>(
  options: LinkRoutesOptions<Request>,
  request: Request,
  problem: HttpProblem,
): Promise<Outgoing> {
  const { status, detail } = problem;
  await options.onRefusal?.({ status, detail, account: await accountOf(options, request) }, request);
  return problem.toJson();
}

/** The admitted request, or the response that takes its controller's place. The built-in server would know it by `raw`. */
export async function admitRequest<Request extends object, Target extends Served>(
  core: Core,
  options: LinkRoutesOptions<Request>,
  located: Located<Target>,
  request: Request,
  raw: object,
): Promise<Admitted<Target> | Outgoing> {
  const applicant = applicantOf(core, located, request, await accountOf(options, request), options.load ?? {});
  const verdict = await admit(core, LINK_ROUTES, located, { ...applicant, request: raw });
  if (verdict.kind === 'admitted') return verdict;
  return verdict.kind === 'refused' ? refuse(options, request, verdict.problem) : answerTo(verdict);
}

/** A path with neither an id nor a value to look up finds no entity, whatever is stored. */
function warnOfNoLookup(core: Core, callee: string, link: CompiledLink, load: object): void {
  const { definition, placeholders, entityParams, template } = link;
  if (!needsEntity(link) || entityParams.length === 0 || placeholders.some(({ role }) => role === 'id')) return;
  if (lookupPlaceholders(core.type(definition.id), link, Object.hasOwn(load, definition.id)).length > 0) return;
  const cause = `${template} answers 404 to every request, as nothing in it can find a "${definition.id}"`;
  const fix = `Put the id in the path, or let {${entityParams.at(-1)}} read a property that is declared in "fields".`;
  warnOnce(core, 'RELWAY_ROUTES', `${callee}: ${cause}. ${fix}`);
}

/** Refuses at start what could never admit a request to these links. */
export function checkAdmission(
  core: Core,
  callee: string,
  { account, load = {}, onRefusal }: LinkRoutesOptions<never>,
  links: readonly CompiledLink[],
): void {
  const fault = (cause: string) => new RelwayError('INVALID_OPTION', `${callee}: ${cause}`);
  // A signature takes the place of the account and of the access handlers.
  const needsAccount = links.some(({ isSigned }) => !isSigned);
  if (typeof account !== 'function' && (needsAccount || account !== undefined))
    throw fault(`"account" must be a function of the request, not ${show(account)}. Entities are loaded only with it.`);
  if (onRefusal !== undefined && typeof onRefusal !== 'function')
    throw fault(`"onRefusal" must be a function, not ${show(onRefusal)}.`);
  if (needsAccount && !hasAccessRules(core))
    throw fault('with "account", every request would be denied, as no type has an access handler. Add one.');
  checkLoaders(core, load);
  for (const link of links) {
    const { definition, entry } = link;
    const { id } = definition;
    if (needsEntity(link) && !canLoad(core, id, load))
      throw fault(`"${entry?.route.name}" cannot load its entity. Give "${id}" storage, or pass load: { ${id}: … }.`);
    warnOfNoLookup(core, callee, link, load);
  }
}
