// Refuses to serve a type that has a tenant which its storage would not give.

import { descriptorOf, hasMember, isStored, storedMembers } from '../../core/access/members.js';
import { warnOfOmission } from '../../core/access/reach.js';
import { declareTenant, type Parent, parentsOf, type Tenancy, tenanciesOf } from '../../core/access/tenancy.js';
import { type DefinitionProblem, throwIfAny } from '../../core/base/error.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';

const hasStorage = ({ handlers }: RuntimeType) => handlers.source('storage') !== undefined;

const unloaded = (name: string, key: string) =>
  `its {${name}} comes from "${key}", which its storage does not load. Make "${key}" a field, with @Field({ hidden: true }) if clients are not to see it. If all tenants share the type, give it params: { ${name}: null }.`;

/** Whether an entity from storage has the property. A class may compute it, or give all its entities one value. */
function isReadable(core: Core, type: RuntimeType, key: string): boolean {
  if (isStored(core, type, key)) return true;
  if (storedMembers(core, type).some(({ name }) => name === key)) return false;
  const descriptor = descriptorOf(type, key);
  return Boolean(descriptor?.get ?? descriptor?.value);
}

const isLoadable = (core: Core, type: RuntimeType, { keys }: Parent) => keys.some((key) => isReadable(core, type, key));

function parentsFault(core: Core, type: RuntimeType, { placeholder: { name }, parents }: Tenancy): string | undefined {
  for (const parent of parents) {
    const cause = `it has no {${name}} of its own, but "${parent.name}" refers to "${parent.type.id}", which has one`;
    const otherwise = `Or give this type the field "${name}", or params: { ${name}: null } if all tenants share it.`;
    if (!isLoadable(core, type, parent))
      return `${cause}. Make "${parent.name}" a required field, so that storage loads it. ${otherwise}`;
    if (!hasStorage(parent.type)) return `${cause}. Give "${parent.type.id}" storage. ${otherwise}`;
  }
  return undefined;
}

function tenancyFault(core: Core, type: RuntimeType, tenancy: Tenancy): string | undefined {
  const { kind, placeholder, path, foreignKeys } = tenancy;
  if (kind !== 'own') return parentsFault(core, type, tenancy);
  const { name, key = path?.[0] } = placeholder;
  if (key === undefined) return undefined;
  const foreignKey = foreignKeys.find((it) => hasMember(core, type, it));
  if (foreignKey && !(hasMember(core, type, key) && isReadable(core, type, key)))
    return `it has "${foreignKey}", but no source for {${name}}. ${declareTenant(name, foreignKey)}`;
  const parent = path && parentsOf(core, type).find(({ keys }) => keys.includes(key));
  return (parent ? isLoadable(core, type, parent) : isReadable(core, type, key)) ? undefined : unloaded(name, key);
}

/** Throws `INVALID_DEFINITIONS` unless the tenant of each stored entity can be told. */
export function checkTenants(core: Core): void {
  const problems = [...core.types.values()].filter(hasStorage).flatMap((type) =>
    tenanciesOf(core, type).flatMap((tenancy): DefinitionProblem[] => {
      const fault = tenancyFault(core, type, tenancy);
      if (!fault && tenancy.kind === 'parents') warnOfOmission(core, type, tenancy);
      return fault ? [{ code: 'INVALID_DECLARATION', message: `Entity type "${type.id}": ${fault}` }] : [];
    }),
  );
  throwIfAny(problems);
}
