// Answers a request for a former URL, once the guards of the live route have let it through.
import { HttpException } from '@nestjs/common';
import { reachOf } from '../../core/access/belongs.js';
import { AccessChecker } from '../../core/access/checker.js';
import { redirectFor } from '../../core/access/redirect.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { admit, type Moved, type Refused } from '../../request/admit.js';
import type { Located } from '../../request/locate.js';
import type { Served } from '../../request/methods.js';
import { notFound, problemOf } from '../../request/problem.js';
import { NEST } from '../../request/rules.js';
import { answerTo } from '../routes/admission.js';
import { readerFor } from '../routes/loaders.js';
import { asException } from './guard.js';
import { ownMembers } from './link-guards.js';
import { linkRouteOf } from './link-route.js';
import { accountOfRequest, type RelwayModuleOptions } from './options.js';
import type { PlatformRequest } from './request.js';
import type { PlatformResponse } from './response.js';
import type { Placement } from './route-table.js';

export interface FormerVisit {
  readonly placement: Placement;
  readonly former: CompiledLink;
  readonly located: Located<Served>;
  readonly request: PlatformRequest;
  readonly response: PlatformResponse & { readonly headersSent?: boolean; readonly sent?: boolean };
}

/** Runs the live route's guards on the request, and rejects with their refusal. */
type RunGuards = () => Promise<void> | undefined;

const URL_MEMBERS = ['params', 'url', 'originalUrl', 'route'];

/** Guards read the live route's parameters, so they are shown the request as if it were for `href`. */
async function guardAt(href: string, { placement: { route }, request }: FormerVisit, runGuards: RunGuards) {
  const members = ownMembers({ target: { route, method: request.method }, href }, request);
  const before = URL_MEMBERS.map((key) => [key, Object.getOwnPropertyDescriptor(request, key)] as const);
  for (const key of URL_MEMBERS)
    Object.defineProperty(request, key, { value: members[key]?.(), writable: true, configurable: true });
  try {
    await runGuards();
  } finally {
    for (const [key, descriptor] of before)
      if (descriptor) Object.defineProperty(request, key, descriptor);
      else Reflect.deleteProperty(request, key);
  }
}

async function judge({ placement: { core, route }, located, request }: FormerVisit, options: RelwayModuleOptions) {
  // On the app's own routes, a type with no access handler is left to the guards, as its links are.
  const isForLinks = !linkRouteOf(route.handler);
  const account = await accountOfRequest(options, request);
  const checker = new AccessChecker(account, reachOf(core, located.params), undefined, { isForLinks });
  const reader = readerFor(options.load ?? {}, request);
  return (await admit(core, NEST, located, { request, checker, reader })) as Moved | Refused;
}

/** These refusals are about the client, whichever entity it asks for. */
const isAboutClient = (error: unknown) => error instanceof HttpException && [401, 429].includes(error.getStatus());

const MISSING: Refused = { kind: 'refused', problem: problemOf(notFound()), fit: 'missing' };

/** Always rejects: with the redirect or the refusal, as an exception for the app's filters. */
export async function answerFormer(
  visit: FormerVisit,
  options: RelwayModuleOptions,
  runGuards: RunGuards,
): Promise<never> {
  const { placement, former, located, response } = visit;
  const asked = { params: located.params, search: located.requestUrl.search };
  const expected = redirectFor(placement.core, former, asked, undefined, located.linkOptions);
  let wasRefused = false;
  if (expected !== undefined) await guardAt(expected, visit, runGuards);
  else {
    // Only the entity gives the live URL, and loading it may take the account. So the guards first run to sign the user
    // in, and one that misses its parameter has its say below.
    await runGuards()?.catch((error) => {
      if (isAboutClient(error) || response.headersSent || response.sent) throw error;
      wasRefused = true;
    });
  }
  let verdict = await judge(visit, options).catch((error) => (wasRefused ? MISSING : Promise.reject(error)));
  const pathOf = (href: string | undefined) => href?.replace(/^(?:\w+:)?\/\/[^/]*|\?.*/gs, '');
  if (verdict.kind === 'moved' && pathOf(verdict.location) !== pathOf(expected)) {
    // A refusal now would tell that the entity exists.
    await guardAt(verdict.location, visit, runGuards).catch(() => {
      verdict = MISSING;
    });
  }
  throw asException(answerTo(verdict), response);
}
