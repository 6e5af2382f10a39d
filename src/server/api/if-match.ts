import { checkPreconditions } from '../http/conditional.js';
import { preconditionJson } from '../operations/read/state.js';
import { type Write, withWriteRetry } from '../operations/write/retry.js';
import type { RouteContext } from './context.js';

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
