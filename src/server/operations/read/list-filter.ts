import type { LinkContext } from '../../../core/access/link-context.js';
import type { Filter } from '../../../core/entity/storage.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';

/**
 * The filters of which a row must match one to be worth reading. The type's handler and each module may grant `view`,
 * so their filters are joined. If one of them gives none, any row may be viewable, and all are read.
 */
export async function accessFilters(
  { checker }: LinkContext,
  type: RuntimeType,
  bundle?: string,
): Promise<Filter[] | undefined> {
  const filters: Filter[] = [];
  for (const voter of type.policy.voters) {
    if (!voter.access) continue;
    const narrowing = await voter.listFilter?.(
      checker.withCache({
        entityType: type.id,
        operation: 'list',
        bundle,
        account: checker.account,
      }),
    );
    if (!narrowing) return undefined;
    filters.push(...([narrowing].flat() as Filter[]));
  }
  return filters;
}
