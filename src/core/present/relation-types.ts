// The types that an entity's declarations give to the plain rows in its members.
import { own } from '../base/record.js';
import { relationName } from '../link/foreign-key.js';
import type { ReferenceLink } from '../link/reference.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';

/** The member in which an ORM puts the targets of a reference, unless a function reads them. */
export function memberOf({ rel, by, fields }: ReferenceLink): string | undefined {
  if (by) return rel;
  return fields.length === 0 ? undefined : relationName(fields.length === 1 ? (fields[0] as string) : fields, rel);
}

/** The type of a row in a reference field, or in a relation that a `@LinkTo` reads, in either direction. */
export function relationType(core: Core, type: RuntimeType, entity: object, member: string, row: object) {
  const holds = (reference: ReferenceLink) => {
    const name = memberOf(reference);
    return name === undefined ? [reference.read(entity)].flat().includes(row) : name === member;
  };
  const references = type.links.references.filter(holds);
  // Several may share a member, and differ in the state or the bundle that they are for.
  const applies = ({ isInState, appliesTo }: ReferenceLink) =>
    isInState?.(entity) !== false && appliesTo?.(entity) !== false;
  const reference = references.length > 1 ? (references.find(applies) ?? references[0]) : references[0];
  return core.types.get(reference?.target ?? own(type.definition.fields, member)?.target ?? '');
}
