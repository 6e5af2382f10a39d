// Lets the writes to one entity run one at a time within a process.
import type { RuntimeType } from '../core/runtime/runtime-type.js';
import { OperationFailure } from './problem.js';

/** Without a bound, a controller that never ends, or that calls an action on its own entity, would hold up the rest for good. */
export const MAX_WAIT_MS = 30_000;

/** By entity: settles when the last write in its queue has ended. */
export type Queues = Map<string, Promise<unknown>>;

/** Lets the next write start. A second call does nothing. */
export type EndTurn = () => void;

const queueKey = ({ id, identity }: RuntimeType, entity: object) => `${id} ${identity.keyOf(identity.of(entity))}`;

function waitFor(earlier: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const giveUp = () => reject(new OperationFailure('conflict', 'Another request is still changing this. Try again.'));
    const timer = setTimeout(giveUp, MAX_WAIT_MS);
    earlier.then(() => resolve(clearTimeout(timer)));
  });
}

/** Resolves once the earlier writes to the entity have ended. */
export async function takeTurn(queues: Queues, type: RuntimeType, entity: object): Promise<EndTurn> {
  const key = queueKey(type, entity);
  const earlier = queues.get(key);
  let end!: EndTurn;
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  const last: Promise<unknown> = Promise.all([earlier, ended]).then(
    () => queues.get(key) === last && queues.delete(key),
  );
  queues.set(key, last);
  try {
    if (earlier) await waitFor(earlier);
    return end;
  } catch (error) {
    end();
    throw error;
  }
}

/** By a type's handlers, which every host of a registry has in common, and every URI version of a Nest app. */
const actionQueues = new WeakMap<object, Queues>();

/** The entities whose turn a request has. A controller may pass its request on to another host, which must not wait for it. */
const held = new WeakMap<object, Set<string>>();

/** Like `takeTurn`, among the actions of all hosts. `request` is the framework's own object. */
export async function takeActionTurn(type: RuntimeType, entity: object, request: object): Promise<EndTurn> {
  const key = queueKey(type, entity);
  const keys = held.get(request) ?? new Set();
  if (keys.has(key)) return () => {};
  const queues: Queues = actionQueues.get(type.handlers) ?? new Map();
  actionQueues.set(type.handlers, queues);
  const end = await takeTurn(queues, type, entity);
  held.set(request, keys.add(key));
  return () => {
    keys.delete(key);
    end();
  };
}
