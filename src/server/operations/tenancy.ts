// What the placeholders of `baseUrl`, such as a tenant, mean for the rows that an operation reads and writes.
import type { LinkContext } from '../../core/access/link-context.js';
import { storedValue } from '../../core/access/resolve.js';
import { type Bag, own, put } from '../../core/base/record.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { OperationContext } from './context.js';

export const isInReach = ({ checker }: LinkContext, type: RuntimeType, entity: object): boolean =>
  checker.reach?.(type, entity) !== false;

/** Loads an entity. Another tenant's counts as one that does not exist. */
export async function loadInReach(context: LinkContext, type: RuntimeType, id: unknown): Promise<object | undefined> {
  const entity = await context.checker.loader.load(type, id);
  return entity && isInReach(context, type, entity) ? entity : undefined;
}

/** Whether the type declares a source for a placeholder of `baseUrl`. */
export const hasTenant = ({ links }: RuntimeType): boolean =>
  links.basePlaceholders.some(({ role }) => role !== 'property' && role !== 'caller');

export const isTenantField = ({ links }: RuntimeType, name: string): boolean =>
  links.basePlaceholders.some(({ key }) => key === name);

/** The filter that keeps a list of any type to the request's tenant, as far as its fields say. */
export function tenantFilter({ params }: OperationContext, type: RuntimeType): Bag {
  const filter: Bag = {};
  for (const placeholder of type.links.basePlaceholders) {
    const [field, text] = [type.fields.get(placeholder.key as string), own(params, placeholder.name)];
    if (field && typeof text === 'string')
      put<unknown>(filter, field.name, storedValue(placeholder, text, field) ?? null);
  }
  return filter;
}
