import type { Awaitable } from '../../../core/base/awaitable.js';
import type { Violation } from '../../../core/entity/validate.js';
import type { OperationContext } from '../context.js';

/** What a `beforeSave` handler is given. */
export interface SaveContext<Entity = object, Account = unknown> {
  /** With the client's changes, which have passed their fields' rules. Change it in place. */
  readonly entity: Entity;
  /** Absent on create. */
  readonly original: Entity | undefined;
  readonly account: Account;
}

/** The `beforeSave` handler, which sets what clients may not, such as an owner. A function may stand for it. */
export interface BeforeSave<Entity = object, Account = unknown> {
  /** Violations that it returns refuse the write. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler that only sets values returns nothing
  beforeSave(context: SaveContext<Entity, Account>): Awaitable<readonly Violation[] | undefined | void>;
}

/** Runs the type's handler, if it has one, and gives the violations that it returns. */
export async function runBeforeSave(
  { type, checker }: OperationContext,
  entity: object,
  original?: object,
): Promise<readonly Violation[]> {
  const handler = type.handlers.find<BeforeSave | BeforeSave['beforeSave']>('beforeSave');
  const context = { entity, original, account: checker.account };
  const result = await (typeof handler === 'function' ? handler(context) : handler?.beforeSave(context));
  // An arrow function may return whatever it assigned, and untyped code may give the path as dotted text.
  const found = Array.isArray(result)
    ? (result as Violation[]).filter((item) => typeof item?.message === 'string')
    : [];
  return found.map(({ path = [], message }) => ({
    path: typeof path === 'string' ? (path as string).split('.') : path,
    message,
  }));
}
