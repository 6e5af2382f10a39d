// What the placeholders of `baseUrl`, such as a tenant, mean for the rows that an operation reads and writes.
import type { LinkContext } from '../../core/access/link-context.js';
import { isStored, storedMembers } from '../../core/access/members.js';
import { storedValue } from '../../core/access/resolve.js';
import { parentsOf, spellingsOf, type Tenancy, tenanciesOf } from '../../core/access/tenancy.js';
import type { Awaitable } from '../../core/base/awaitable.js';
import { type Bag, own, put, read } from '../../core/base/record.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { OperationContext } from './context.js';

export const isInReach = ({ checker }: LinkContext, type: RuntimeType, entity: object): Awaitable<boolean> =>
  checker.reach?.(type, entity, checker.loader) ?? true;

/** Loads an entity. Another tenant's counts as one that does not exist. */
export async function loadInReach(context: LinkContext, type: RuntimeType, id: unknown): Promise<object | undefined> {
  const entity = await context.checker.loader.load(type, id);
  return entity && (await isInReach(context, type, entity)) ? entity : undefined;
}

/** Whether the entity with this id exists, and is another tenant's. */
export async function isForeign(context: LinkContext, type: RuntimeType, id: unknown): Promise<boolean> {
  const entity = await context.checker.loader.load(type, id);
  return entity !== undefined && !(await isInReach(context, type, entity));
}

/** Whether storage has a relation of this name, or one with this foreign key. */
const isRelation = (core: Core, type: RuntimeType, key: string) =>
  storedMembers(core, type).some((it) => it.isRelation && spellingsOf(key).includes(it.name));

/** Whether the field holds the tenant, as a relation or as its foreign key. A parent that can be loaded may change. */
export function isTenantField(core: Core, type: RuntimeType, name: string): boolean {
  return tenanciesOf(core, type).some(({ placeholder: { key }, path, kind, foreignKeys }) => {
    if (path) {
      const isParent = parentsOf(core, type).some(({ keys }) => keys.includes(name));
      return !isParent && name !== path[0] && spellingsOf(path[0] as string).includes(name);
    }
    if (key === undefined || kind !== 'own' || key === name) return key === name;
    return foreignKeys.includes(name) || (spellingsOf(key).includes(name) && isRelation(core, type, key));
  });
}

/** The filter that keeps a list of any type to the request's tenant, as far as its fields say. */
export function tenantFilter({ core, params }: OperationContext, type: RuntimeType): Bag {
  const filter: Bag = {};
  for (const { placeholder } of tenanciesOf(core, type)) {
    const [field, text] = [type.fields.get(placeholder.key as string), own(params, placeholder.name)];
    if (field && typeof text === 'string')
      put<unknown>(filter, field.name, storedValue(placeholder, text, field) ?? null);
  }
  return filter;
}

/** Where a new entity keeps a tenant that is no field. Only its rows tell if the app's own storage has an undeclared one. */
async function undeclaredHolder(context: OperationContext, tenancy: Tenancy): Promise<string | undefined> {
  const { core, checker, type } = context;
  const {
    kind,
    placeholder: { key },
    foreignKeys,
  } = tenancy;
  if (key === undefined || type.fields.has(key) || !isStored(core, type, key)) return undefined;
  if (kind === 'own') return key;
  const [row] = foreignKeys.length > 0 ? ((await checker.storageOf(type).list?.({ limit: 1 })) ?? []) : [];
  return row && [key, ...foreignKeys].find((it) => read(row, it) !== undefined);
}

/** The values, by property, that make a new entity one of the request's tenant. */
export async function tenantValues(context: OperationContext): Promise<Bag> {
  const { core, type, params } = context;
  const values = tenantFilter(context, type);
  for (const tenancy of tenanciesOf(core, type)) {
    const text = own(params, tenancy.placeholder.name);
    const holder = typeof text === 'string' && (await undeclaredHolder(context, tenancy));
    if (!holder) continue;
    const twins = isRelation(core, type, holder) ? spellingsOf(holder).filter((it) => type.fields.has(it)) : [];
    for (const name of [holder, ...twins])
      put<unknown>(values, name, storedValue(tenancy.placeholder, text as string, type.fields.get(name)) ?? null);
  }
  return values;
}
