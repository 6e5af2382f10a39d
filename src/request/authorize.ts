import type { AccessChecker } from '../core/access/checker.js';
import { mayViewParents } from '../core/access/parents.js';
import type { Resolved } from '../core/access/resolve.js';
import { type Awaitable, after } from '../core/base/awaitable.js';
import type { Operation } from '../core/entity/rels.js';
import type { CompiledLink } from '../core/link/compiled-link.js';
import type { Core } from '../core/runtime/core.js';
import type { RuntimeType } from '../core/runtime/runtime-type.js';
import { forbidden, notFound, OperationFailure } from './problem.js';

/** Who asks to do what, through which link, and the entities that its URL names. */
export interface AccessContext {
  readonly core: Core;
  readonly checker: AccessChecker;
  readonly type: RuntimeType;
  readonly link: CompiledLink;
  readonly found: Resolved;
  readonly operation: Operation;
}

/** Whether the account may do the context's operation on what its link names. */
function mayPerform({ checker, type, operation, found }: AccessContext): Awaitable<boolean> {
  return checker.may(type, operation, found.entity, found.bundle);
}

/** Whether the entity is in a state that the link's `when` names. */
export const isInState = ({ link, found }: Pick<AccessContext, 'link' | 'found'>): boolean =>
  !found.entity || link.isInState?.(found.entity) !== false;

/** Throws unless the operation is allowed, and makes sense for the parents and the revision that its link names. */
export function authorize(context: AccessContext): Awaitable<void> {
  const { core, checker, link, operation, found } = context;
  const allowed = after(
    mayPerform(context),
    (may) => may && (operation !== 'create' || mayViewParents(core, checker, link, found)),
  );
  return after(allowed, (may) => {
    if (!may) throw forbidden();
    if (link.pastRevision && found.entity && found.revision === found.entity) {
      throw new OperationFailure('forbidden', 'This is the current revision. Choose an earlier one.');
    }
  });
}

/** Throws unless the link's `when` holds. Call it after `authorize`, so that only those with access learn the state. */
export function requireState(context: Pick<AccessContext, 'link' | 'found'>, intent: 'read' | 'write'): void {
  if (isInState(context)) return;
  if (intent === 'read') throw notFound();
  throw new OperationFailure('conflict', 'This cannot be done in its present state. Read it again to see what can.');
}
