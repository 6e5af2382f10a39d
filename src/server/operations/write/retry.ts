import { resolveRoute } from '../../../core/access/resolve.js';
import { codeOf } from '../../../core/base/error.js';
import { authorize, requireState } from '../../../request/authorize.js';
import { notFound, OperationFailure } from '../../../request/problem.js';
import { takeTurn } from '../../../request/turns.js';
import { type OperationContext, withFreshAccess } from '../context.js';

const ATTEMPTS = 25;

/** A write on the entity as it was just loaded. It may run several times. */
export type Write<Context, Result> = (context: Context, entity: object) => Promise<Result>;

/** Loads the entity again, and checks access and the link's `when` against what is stored now. */
async function reload<Context extends OperationContext>(stale: Context): Promise<Context> {
  const found = await resolveRoute(stale.core, stale.link, stale.params);
  if (!found?.entity) throw notFound();
  const context = { ...withFreshAccess(stale), found };
  await authorize(context);
  requireState(context, 'write');
  return context;
}

async function retry<Context extends OperationContext, Result>(
  stale: Context,
  write: Write<Context, Result>,
): Promise<Result> {
  for (let count = 0; count < ATTEMPTS; count++) {
    const context = await reload(stale);
    try {
      return await write(context, context.found.entity as object);
    } catch (error) {
      if (codeOf(error) !== 'ENTITY_CHANGED') throw error;
    }
    // Without a random pause, the process with the slower database connection could lose every race.
    await new Promise((resolve) => setTimeout(resolve, Math.random() * count * 4));
  }
  throw new OperationFailure('conflict', 'Others keep changing this, so nothing was saved. Try again.');
}

/**
 * Reloads the entity, checks access and state, and runs the write. If another process changed the entity in between,
 * storage refuses the write and all of this is repeated. Within one process, writes to an entity are queued.
 */
export async function withWriteRetry<Context extends OperationContext, Result>(
  context: Context,
  write: Write<Context, Result>,
): Promise<Result> {
  const endTurn = await takeTurn(context.writeSettings.queues, context.type, context.found.entity as object);
  return retry(context, write).finally(endTurn);
}
