// From a located request and its account to a verdict: existence and tenant, access, state, and a stale slug.
import type { AccessChecker } from '../core/access/checker.js';
import type { EntityReader } from '../core/access/loader.js';
import { mayLearnUrl, redirectFor, successorFor, successorHref, successorOptions } from '../core/access/redirect.js';
import { type Resolved, resolveRoute } from '../core/access/resolve.js';
import { own } from '../core/base/record.js';
import { foldRel } from '../core/entity/rels.js';
import { asUri } from '../core/format/concrete.js';
import type { CompiledLink } from '../core/link/compiled-link.js';
import type { ResolvedLinkOptions } from '../core/link/options.js';
import { hasAccessRules } from '../core/present/access-rules.js';
import type { Core } from '../core/runtime/core.js';
import { boundKeysOf } from '../core/signing/binding.js';
import { grantOf, sign } from '../core/signing/signed-url.js';
import { type AccessContext, authorize, isInState, requireState } from './authorize.js';
import { headersOf, type LinkHeaders, OF_SIGNED } from './link-headers.js';
import { entityLinkOptions } from './link-options.js';
import type { Located } from './locate.js';
import { type Candidate, operationFor, type Served } from './methods.js';
import { HttpProblem, notFound, OperationFailure, problemOf } from './problem.js';
import type { HostRules } from './rules.js';
import { type EndTurn, type Queues, takeActionTurn, takeTurn } from './turns.js';

/** Who sent a request, and where its entities come from. */
export interface Applicant {
  /** The framework's own object for the request. */
  readonly request: object;
  readonly checker: AccessChecker;
  /** By default, storage. */
  readonly reader?: EntityReader;
  /** The queues of the host's own writes, which an action then holds up too. */
  readonly writeQueues?: Queues;
}

export interface Admitted<Target extends Served> extends Pick<AccessContext, 'checker' | 'found'> {
  readonly kind: 'admitted';
  readonly served: Target;
  readonly linkOptions: ResolvedLinkOptions;
  /** The host puts these on the response, whatever its controller answers. */
  readonly headers: LinkHeaders | undefined;
  /** A write through a link with `when` or `boundTo` holds up the next one. The host must call this when the controller has ended. */
  readonly endTurn?: EndTurn;
}

export interface Moved {
  readonly kind: 'moved';
  readonly location: string;
  readonly headers?: LinkHeaders;
}

export interface Refused {
  readonly kind: 'refused';
  readonly problem: HttpProblem;
  /** How far the link applies to what the URL names, whoever asks. */
  readonly fit: 'missing' | 'out-of-state' | 'applies';
}

export type Verdict<Target extends Served> = Admitted<Target> | Moved | Refused;

interface Hearing<Target extends Served> extends Applicant {
  readonly core: Core;
  readonly rules: HostRules;
  readonly located: Located<Target>;
}

/** Any error but a refusal is the app's own, and is thrown on. */
function refused(error: unknown, fit: Refused['fit']): Refused {
  if (!(error instanceof OperationFailure)) throw error;
  return { kind: 'refused', problem: problemOf(error), fit };
}

/** A response depends on the entities that its path names. */
function recordRoute({ core, checker: { observer }, type, link, found }: Omit<AccessContext, 'operation'>): void {
  if (found.entity) observer?.recordRead(type, found.entity);
  // Only canonical URLs are kept unique. A write to any entity of the type may change which one this look-up by fields
  // finds.
  const isByFields = found.entity && !link.placeholders.some(({ role }) => role === 'id');
  if (isByFields && (link.successor || foldRel(link.rel) !== 'canonical')) observer?.recordRead(type);
  for (const { name, target } of link.placeholders) {
    const parent = own(found.entities, name);
    if (target && parent) observer?.recordRead(core.type(target.id), parent);
  }
}

const redirectOptions = ({ core, rules, located }: Hearing<Served>, linkOptions = located.linkOptions) =>
  rules.namesHostInRedirects ? { ...linkOptions, origin: core.defaultLinkOptions.origin } : linkOptions;

/** The entity's present URL, if a decorative value is stale. That URL shows the value, so only a viewer gets it. */
async function movedTo(
  hearing: Hearing<Served>,
  { core, checker, type, found: { entity } }: AccessContext,
  { link }: Served,
  linkOptions: ResolvedLinkOptions,
): Promise<Moved | undefined> {
  if (!link.declaration.decorative || !entity || !(await mayLearnUrl(checker, type, link, entity))) return undefined;
  const { params, requestUrl } = hearing.located;
  const { prefix, path, search } = requestUrl;
  const location = redirectFor(core, link, { params, search }, entity, redirectOptions(hearing, linkOptions));
  // An alias may stand for a path with an old slug, and must not redirect to itself.
  const current = prefix + asUri(path);
  if (location === undefined || [current, linkOptions.origin + current].includes(location.replace(/\?.*/s, '')))
    return undefined;
  return { kind: 'moved', location };
}

/** Whether a request cannot be judged without the entity. A signature alone needs none. */
export const needsEntity = (link: CompiledLink): boolean =>
  link.isSigned ? link.isInState !== undefined || boundKeysOf(link).length > 0 : link.entityParams.length > 0;

/** Each request gets its own, as its controller is handed `entities`. */
export const nothingFound = (): Resolved => ({
  entity: undefined,
  entities: {},
  revision: undefined,
  bundle: undefined,
});

/** A former or a signed link also works in an app that gives relway no way to load. Its URL then says all that is known. */
async function findIfLoadable(
  { core, located, reader }: Hearing<Served>,
  link: CompiledLink,
): Promise<Resolved | undefined> {
  const type = core.type(link.definition.id);
  const isLoadable = link.entityParams.length === 0 || (reader?.reads?.(type) ?? type.storage);
  return isLoadable ? resolveRoute(core, link, located.params, reader) : nothingFound();
}

/** Those who may not view the entity get the answer for one that does not exist. */
async function judgeFormer(hearing: Hearing<Served>, former: CompiledLink): Promise<Moved | Refused> {
  const { core, checker, located } = hearing;
  const type = core.type(former.definition.id);
  // A list's or a form's URL is only rewritten, so the answer does not tell whether its parent exists.
  const found = former.successor?.entityParams.length ? await findIfLoadable(hearing, former) : nothingFound();
  const [entity, options] = [found?.entity, redirectOptions(hearing)];
  const mayLearn =
    !entity ||
    !hasAccessRules(core) ||
    (await mayLearnUrl(checker, type, successorFor(core, former, entity, options), entity));
  const request = { params: located.params, search: located.requestUrl.search };
  const location = found && mayLearn && redirectFor(core, former, request, entity, options);
  if (!location) {
    // The tags of a shared answer would name the entity.
    checker.observer?.cache?.forbid();
    return refused(notFound(), 'missing');
  }
  recordRoute({ core, checker, type, link: former, found });
  return { kind: 'moved', location };
}

const SIGNATURE_PROBLEMS = {
  invalid: new HttpProblem(403, 'This link is not valid. Ask for a new one.'),
  expired: new HttpProblem(410, 'This link has expired. Ask for a new one.'),
};

/** A refusal has the signed URL for its address too, so it needs the same headers. */
function keptPrivate<Target extends Served>(verdict: Verdict<Target>): Verdict<Target> {
  if (verdict.kind !== 'refused') return verdict;
  const { status, detail } = verdict.problem;
  return { ...verdict, problem: new HttpProblem(status, detail, { headers: OF_SIGNED }) };
}

/** For a URL that reaches the route of a signed link, and is none of that link's. */
export const UNSIGNED: Verdict<never> = keptPrivate({
  kind: 'refused',
  problem: SIGNATURE_PROBLEMS.invalid,
  fit: 'applies',
});

/** The signature takes the place of the access check. */
async function judgeSigned<Target extends Served>(
  hearing: Hearing<Target>,
  served: Target,
  link: CompiledLink,
  former: CompiledLink | undefined,
): Promise<Verdict<Target>> {
  const { core, checker, located } = hearing;
  const { method, params, requestUrl } = located;
  checker.observer?.cache?.forbid();
  const grant = await grantOf(core, former ?? link, params, requestUrl.search);
  const found = grant && (await findIfLoadable(hearing, former ?? link));
  const entity = found?.entity;
  const status = (await grant?.statusFor(entity)) ?? 'invalid';
  if (status !== 'valid') return { kind: 'refused', problem: SIGNATURE_PROBLEMS[status], fit: 'applies' };
  if (!grant || !found) return refused(notFound(), 'missing');
  if (former) {
    const options = successorOptions(former, params, entity, redirectOptions(hearing));
    const href = successorHref(core, former, requestUrl.search, entity, options);
    if (href === undefined) return refused(notFound(), 'missing');
    return { kind: 'moved', location: await sign(core, { ...grant, link, href, entity, options }), headers: OF_SIGNED };
  }
  try {
    requireState({ link, found }, method === 'GET' ? 'read' : 'write');
  } catch (error) {
    return refused(error, 'out-of-state');
  }
  const linkOptions = entityLinkOptions(located.linkOptions, served.link, params, found.entity);
  return { kind: 'admitted', served, checker, found, linkOptions, headers: headersOf(link) };
}

async function judge<Target extends Served>(
  hearing: Hearing<Target>,
  { served, link }: Candidate<Target>,
): Promise<Verdict<Target>> {
  const { core, rules, located, checker, reader } = hearing;
  const { method, params } = located;
  const former = located.formers?.find(({ successor }) => successor === link);
  if (link.isSigned) return keptPrivate(await judgeSigned(hearing, served, link, former));
  if (former) return judgeFormer(hearing, former);
  const found = await resolveRoute(core, link, params, reader);
  if (!found) return refused(notFound(), 'missing');
  const type = core.type(link.definition.id);
  const context = { core, checker, type, link, found, operation: operationFor({ link }, method) };
  if (checker.observer) recordRoute(context);

  const linkOptions = entityLinkOptions(located.linkOptions, served.link, params, found.entity);
  const moved = await movedTo(hearing, context, served, linkOptions);
  if (moved && rules.redirectsFirst) return moved;
  try {
    await authorize(context);
    requireState(context, method === 'GET' ? 'read' : 'write');
  } catch (error) {
    return refused(error, isInState(context) ? 'applies' : 'out-of-state');
  }
  return moved ?? { kind: 'admitted', served, checker, found, linkOptions, headers: headersOf(link) };
}

/** Waits for the entity's turn and judges again, so that two requests cannot both see the state that `when` requires. */
async function judgeInTurn<Target extends Served>(
  hearing: Hearing<Target>,
  candidate: Candidate<Target>,
  entity: object,
): Promise<Verdict<Target>> {
  const { core, request, checker, writeQueues } = hearing;
  const type = core.type(candidate.link.definition.id);
  const turns: EndTurn[] = [];
  const endTurn = () => {
    for (const end of turns.splice(0)) end();
  };
  let verdict: Verdict<Target> | undefined;
  try {
    turns.push(await takeActionTurn(type, entity, request));
    if (writeQueues) turns.push(await takeTurn(writeQueues, type, entity));
    verdict = await judge({ ...hearing, checker: checker.afresh() }, candidate);
    return verdict.kind === 'admitted' ? { endTurn, ...verdict } : verdict;
  } catch (error) {
    return refused(error, 'applies');
  } finally {
    if (verdict?.kind !== 'admitted') endTurn();
  }
}

/** Links may share a URL, and the account may have been offered a later one, for another state or another operation. */
export async function admit<Target extends Served>(
  core: Core,
  rules: HostRules,
  located: Located<Target>,
  applicant: Applicant,
): Promise<Verdict<Target>> {
  const hearing = { core, rules, located, ...applicant };
  const isWrite = located.method !== 'GET';
  let refusal: Refused | undefined;
  let isOwned = false;
  for (const candidate of located.candidates) {
    const { served, link, isReserve } = candidate;
    if (isReserve && isOwned) break;
    const verdict = await judge(hearing, candidate);
    if (verdict.kind === 'moved') return verdict;
    if (verdict.kind === 'admitted') {
      const { entity } = verdict.found;
      return isWrite && (link.isInState || boundKeysOf(link).length > 0) && entity && !served.isBuiltIn
        ? judgeInTurn(hearing, candidate, entity)
        : verdict;
    }

    const { fit } = verdict;
    if (isWrite && fit === 'applies' && !rules.triesNextAfterDenial) return verdict;
    // A controller that an owner has borrowed must not run in another state under its own link's name.
    isOwned ||= !isReserve && (fit === 'applies' || (fit === 'out-of-state' && link !== served.link));
    const saysMore = !rules.triesNextAfterDenial || refusal?.problem.status === 403;
    if (!refusal || refusal.fit === 'missing' || (saysMore && fit !== 'missing')) refusal = verdict;
  }
  return refusal ?? refused(notFound(), 'missing');
}
