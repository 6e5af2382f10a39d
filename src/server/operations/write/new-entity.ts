import { read } from '../../../core/base/record.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import { assign, blankEntity } from '../../../core/runtime/instance.js';
import { scalarText } from '../../../core/template/expand.js';
import { forbidden } from '../../../request/problem.js';
import { type OperationContext, pathValues } from '../context.js';

/** A new entity with its class's initial values and the values of the path. `bundle` chooses the class. */
export function newEntity(context: OperationContext, bundle = context.found.bundle): object {
  const { type } = context;
  const { revision, uuid } = type.definition.keys;
  const entity = blankEntity(type, bundle);
  for (const name of [...type.identity.keys, revision, uuid])
    if (name && read(entity, name) != null) assign(entity, name, undefined);
  for (const { name, valueKind, columnDefault } of type.fields.values())
    if (columnDefault !== undefined && read(entity, name) === undefined)
      assign(entity, name, valueKind.fromText(columnDefault));
  for (const [{ name, many }, value] of pathValues(context)) assign(entity, name, many ? [value] : value);
  return entity;
}

/** Gives the bundle of a new entity, and throws unless the user may create one of it. `chosen` reads it from the input. */
export async function authorizeCreate(
  context: OperationContext,
  chosen: (field: StoredField) => unknown,
): Promise<string | undefined> {
  const { type, found, checker, operation } = context;
  const field = type.fields.get(type.definition.keys.bundle as string);
  if (!field || found.bundle !== undefined) return found.bundle;
  const given = chosen(field);
  const bundle = scalarText(given === undefined ? read(newEntity(context), field.name) : given);
  // Validation reports an unknown bundle, with the known ones.
  const isKnown = type.definition.bundles?.includes(bundle as string) ?? true;
  if (isKnown && !(await checker.may(type, operation, undefined, bundle))) throw forbidden();
  return bundle;
}
