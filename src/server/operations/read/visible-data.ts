// Removes from an app's own data what the account may not see of the entities in it.

import { RelwayError } from '../../../core/base/error.js';
import { isObject, own } from '../../../core/base/record.js';
import { typesOfRows } from '../../../core/runtime/instance.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import type { OperationContext } from '../context.js';
import { toWire, visibleState } from './state.js';

const MAX_DEPTH = 500;

/** The type of an entity in the data. It may be a plain row, if it was loaded for the path or came from storage. */
export function typeOfValue({ core, found, plan, type }: OperationContext, value: unknown): RuntimeType | undefined {
  if (!isObject(value)) return undefined;
  if (value === found.entity || value === found.revision) return type;
  const parent = plan.placeholders.find(({ name }) => own(found.entities, name) === value)?.target;
  return parent ? core.type(parent.id) : (core.typeOfEntity(value) ?? typesOfRows.get(value));
}

/** A copy in which each entity has only its visible fields, or is null if the account may not view it. */
export async function visibleData(context: OperationContext, value: unknown, depth = 0): Promise<unknown> {
  const type = typeOfValue(context, value);
  if (type)
    return (await context.checker.mayView(type, value as object)) ? visibleState(context, type, value as object) : null;
  if (!isObject(value) || value instanceof Date) return toWire(value);
  if (depth > MAX_DEPTH)
    throw new RelwayError('INVALID_HANDLER', 'A controller returned data with a cycle in it. Remove that.');
  const inner = (item: unknown) => visibleData(context, item, depth + 1);
  if (typeof value.toJSON === 'function') return inner(value.toJSON());
  // Members are visited one at a time. In parallel, a cycle with two branches would grow exponentially before
  // MAX_DEPTH.
  const members: [string, unknown][] = [];
  for (const [key, item] of Object.entries(value)) members.push([key, await inner(item)]);
  return Array.isArray(value) ? members.map(([, item]) => item) : Object.fromEntries(members);
}
