import { type Awaitable, after, all } from '../../base/awaitable.js';
import { type Bag, isPlainObject, read } from '../../base/record.js';
import type { StoredField } from '../../entity/stored-field.js';
import type { Viewer } from '../../registry/allowed-links.js';
import { plainValue } from '../../registry/plain-value.js';
import type { RuntimeType } from '../../registry/runtime-type.js';

/** An integer that JSON cannot hold exactly goes as its digits. */
export function toWire(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  return Array.isArray(value) ? value.map(toWire) : value;
}

/** The fields that the viewer may see on each one of `entities`, which are an entity and perhaps a revision of it. */
export function visibleFields(
  { gate }: Viewer,
  type: RuntimeType,
  ...entities: object[]
): Awaitable<readonly StoredField[]> {
  const { exposed } = type;
  if (!type.policy.guardsFields) return exposed;
  const mayView = ({ name }: StoredField) =>
    after(all(entities.map((entity) => gate.mayField(type, 'view', name, entity))), (answers) =>
      answers.every(Boolean),
    );
  return after(all(exposed.map(mayView)), (answers) => exposed.filter((_, at) => answers[at]));
}

export function stateOf({ core }: Viewer, fields: readonly StoredField[], entity: object): Bag {
  const state: Bag = {};
  for (const field of fields) state[field.name] = toWire(plainValue(field, read(entity, field.name), core));
  return state;
}

/** What the viewer is sent of an entity. */
export function visibleState(viewer: Viewer, type: RuntimeType, entity: object): Awaitable<Bag> {
  if (!type.policy.guardsFields) return stateOf(viewer, type.exposed, entity);
  return after(visibleFields(viewer, type, entity), (fields) => stateOf(viewer, fields, entity));
}

/** A controller's data, in which each entity is cut down to what the viewer may see of it, or to null. */
export async function visibleData(viewer: Viewer, value: unknown): Promise<unknown> {
  const type = viewer.core.typeOfEntity(value);
  if (type)
    return (await viewer.gate.may(type, 'view', value as object)) ? visibleState(viewer, type, value as object) : null;
  if (Array.isArray(value)) return Promise.all(value.map((item) => visibleData(viewer, item)));
  if (!isPlainObject(value)) return toWire(value);
  const members = Object.entries(value).map(async ([key, item]) => [key, await visibleData(viewer, item)]);
  return Object.fromEntries(await Promise.all(members));
}
