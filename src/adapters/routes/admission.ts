// What goes into `admit` and what comes out of it, for the app's own controllers in any framework.
import { reachOf } from '../../core/access/belongs.js';
import { AccessChecker } from '../../core/access/checker.js';
import type { Core } from '../../core/runtime/core.js';
import type { Applicant, Moved, Refused } from '../../request/admit.js';
import type { Located } from '../../request/locate.js';
import type { Outgoing } from '../../request/message.js';
import type { Served } from '../../request/methods.js';
import { type Loaders, readerFor } from './loaders.js';

export function applicantOf<Request extends object>(
  core: Core,
  { params }: Located<Served>,
  request: Request,
  account: unknown,
  load: Loaders<Request>,
): Applicant {
  return { request, checker: new AccessChecker(account, reachOf(core, params)), reader: readerFor(load, request) };
}

/** The response that takes the controller's place. */
export function answerTo(verdict: Moved | Refused): Outgoing {
  if (verdict.kind === 'refused') return verdict.problem.toJson();
  return { status: 308, headers: { location: verdict.location, 'cache-control': 'private, no-store' } };
}
