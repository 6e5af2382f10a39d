// Takes the fields that an account may not see out of an entity's JSON.
import type { AccessChecker } from '../access/checker.js';
import { type Awaitable, after, allOf } from '../base/awaitable.js';
import { isObject, own } from '../base/record.js';
import { loadedRelation } from '../link/foreign-key.js';
import { type EntityNode, fieldOf } from './json-copy.js';

/** `fieldAccess` is asked about every member, as the columns of a row need not be declared as fields. */
export function removeSecretFields(checker: AccessChecker, node: EntityNode): Awaitable<void> {
  const { json, entity, type, wrappers } = node;
  // The copy has no hidden field at its top level.
  if (!type.policy.guardsFields && !wrappers) return;
  const { fields } = type.definition;
  const members = Object.keys(json).map((name) => ({ holder: json, name }));
  for (const holder of wrappers ?? []) {
    for (const [name, value] of Object.entries(holder)) {
      const held = loadedRelation(entity, name);
      if (held === value || isObject(held) || typeof held === 'bigint') members.push({ holder, name });
    }
  }
  const answers = allOf(members, ({ name }) => {
    const field = fieldOf(name);
    return name === '_links' || (!own(fields, field)?.hidden && checker.mayField(type, 'view', field, entity));
  });
  return after(answers, (visible) => {
    for (const [at, { holder, name }] of members.entries()) if (!visible[at]) delete holder[name];
  });
}
