// Each write reads `?embed` first, so that a wrong name is refused before anything is saved.

import type { Bag } from '../../core/base/record.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { listLinks } from '../../core/link/link-run.js';
import type { Outgoing } from '../../request/message.js';
import { HttpProblem, notSaved } from '../../request/problem.js';
import { sendsJson } from '../http/body.js';
import { checkPreconditions } from '../http/conditional.js';
import { readJson } from '../http/json-body.js';
import { withFreshAccess } from '../operations/context.js';
import { preconditionJson } from '../operations/read/state.js';
import { deleteEntity } from '../operations/write/delete.js';
import { createFromJson, updateFromJson } from '../operations/write/json-input.js';
import { type Write, withWriteRetry } from '../operations/write/retry.js';
import { revertEntity } from '../operations/write/save.js';
import type { RouteContext } from './context.js';
import { HAL_MEMBERS } from './formats/hal.js';
import { represent } from './represent.js';
import { entityWithEmbeds, requestedEmbeds } from './resources/entity.js';
import { refuseChangedLinks } from './sent-links.js';

/** Throws 412 unless the request's `If-Match` and `If-None-Match` hold for the entity. */
export async function checkEntityPreconditions(context: RouteContext, entity: object): Promise<void> {
  checkPreconditions(context.request, await preconditionJson(context, context.type, entity));
}

/** Like `withWriteRetry`. The request's preconditions are checked on each attempt, against the state that it writes on. */
export function writeIfMatch<Result>(context: RouteContext, write: Write<RouteContext, Result>): Promise<Result> {
  return withWriteRetry(context, async (current, entity) => {
    await checkEntityPreconditions(current, entity);
    return write(current, entity);
  });
}

/** The JSON body's values, apart from the `_links`, `_embedded` and `_templates` that clients send back from HAL. */
async function readValues({ request, service }: RouteContext, ifEmpty?: Bag): Promise<[values: Bag, links: unknown]> {
  const body = await readJson(request, service.limits, ifEmpty);
  return [Object.fromEntries(Object.entries(body).filter(([name]) => !HAL_MEMBERS.includes(name))), body._links];
}

/** The right to write does not include the right to read, so the entity is sent back only if the user may view it. */
async function answerWith(
  stale: RouteContext,
  entity: object,
  status: 200 | 201,
  embed: readonly StoredField[],
): Promise<Outgoing> {
  const context = withFreshAccess(stale);
  const { core, type, linkOptions } = context;
  const response: Outgoing = (await context.checker.mayView(type, entity))
    ? await represent(context, await entityWithEmbeds(context, entity, embed), status)
    : { status: status === 201 ? 201 : 204, headers: {} };
  const href = listLinks(core.linker, type.links, entity, linkOptions, new Set(['self']))[0]?.href;
  if (href && status === 201) response.headers.location = href;
  if (href && response.body) response.headers['content-location'] = href;
  return response;
}

export async function serveCreate(context: RouteContext): Promise<Outgoing> {
  const embed = await requestedEmbeds(context);
  const [values, links] = await readValues(context);
  await refuseChangedLinks(context, links, values);
  // A collection has no state of its own, so any tag that it gave out satisfies this.
  if (context.request.headers.get('if-match') !== null) checkPreconditions(context.request, '{}');
  return answerWith(context, await createFromJson(context, values), 201, embed);
}

export async function serveUpdate(context: RouteContext): Promise<Outgoing> {
  const mode = context.method === 'PUT' ? 'replace' : 'merge';
  // RFC 9110, section 14.5: partial content must not be stored as if it were the whole.
  if (mode === 'replace' && context.request.headers.get('content-range') !== null) {
    throw new HttpProblem(400, 'A PUT cannot have Content-Range. Send the whole entity, or use PATCH.');
  }
  const embed = await requestedEmbeds(context);
  const [values, links] = await readValues(context);
  const saved = await writeIfMatch(context, async (current, entity) => {
    await refuseChangedLinks(current, links, values, entity);
    return updateFromJson(current, entity, values, mode);
  });
  return answerWith(context, saved, 200, embed);
}

export async function serveDelete(context: RouteContext): Promise<Outgoing> {
  await writeIfMatch(context, deleteEntity);
  return { status: 204, headers: {} };
}

export async function serveRevert(context: RouteContext): Promise<Outgoing> {
  const embed = await requestedEmbeds(context);
  const names = sendsJson(context.request) ? Object.keys((await readValues(context, {}))[0]) : [];
  if (names.length > 0) {
    throw notSaved(
      names.map((name) => ({ path: [name], message: 'A revert takes no values. Revert first, then edit.' })),
    );
  }
  return answerWith(context, await writeIfMatch(context, revertEntity), 200, embed);
}
