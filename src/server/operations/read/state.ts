import type { LinkContext } from '../../../core/access/link-context.js';
import { type Awaitable, after } from '../../../core/base/awaitable.js';
import type { Bag } from '../../../core/base/record.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { visibleFields } from '../field-rights.js';

/** `JSON.stringify` refuses a bigint, so it becomes a string of digits. */
export function toWire(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return Array.isArray(value) ? value.map(toWire) : value;
}

/** A field's plain value as `JSON.stringify` is given it. */
export function jsonValue({ valueKind, many }: StoredField, value: unknown): unknown {
  if (value === null) return null;
  if (!many || !Array.isArray(value)) return toWire(valueKind.toJson(value));
  return value.map((item) => (item === null ? null : toWire(valueKind.toJson(item))));
}

export function stateOf({ core }: LinkContext, fields: readonly StoredField[], entity: object): Bag {
  const state: Bag = {};
  for (const field of fields) state[field.name] = jsonValue(field, fieldValue(field, entity, core));
  return state;
}

/** The values of the fields that the account may see. */
export function visibleState(context: LinkContext, type: RuntimeType, entity: object): Awaitable<Bag> {
  return after(visibleFields(context, type, entity), (fields) => stateOf(context, fields, entity));
}

/** The state that a conditional write is checked against. It is empty if the user may not view the entity. */
export async function preconditionState(context: LinkContext, type: RuntimeType, entity: object): Promise<Bag> {
  return (await context.checker.mayView(type, entity)) ? visibleState(context, type, entity) : {};
}

/** `preconditionState` as text, from which entity tags and form versions are computed. */
export async function preconditionJson(context: LinkContext, type: RuntimeType, entity: object): Promise<string> {
  return JSON.stringify(await preconditionState(context, type, entity));
}
