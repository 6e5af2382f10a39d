// What a user is asked for in order to create or edit an entity.

import type { LinkContext } from '../../../core/access/link-context.js';
import type { Choice } from '../../../core/entity/field.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { type OperationContext, pathValues } from '../context.js';
import { type FieldRight, fieldRights, isGenerated } from '../field-rights.js';
import { creatableBundles } from '../type-links.js';
import { newEntity } from './new-entity.js';

export interface Input {
  readonly field: StoredField;
  /** The plain value to start from. Null if there is none, or the user may not see it. */
  readonly value: unknown;
  /** The values to choose from, if they are limited. */
  readonly choices: readonly Choice[] | undefined;
}

function inputsOf({ core }: LinkContext, rights: Map<string, FieldRight>, entity: object): Input[] {
  return [...rights.values()]
    .filter(({ writable }) => writable)
    .map(({ field, visible }) => ({
      field,
      value: visible ? fieldValue(field, entity, core) : null,
      choices: field.choices,
    }));
}

export async function editInputs(context: LinkContext, type: RuntimeType, entity: object): Promise<Input[]> {
  return inputsOf(context, await fieldRights(context, type, entity), entity);
}

/** A new entity gets some values from the path, and some from storage. */
export function isAskedOnCreate(context: OperationContext, field: StoredField): boolean {
  return !pathValues(context).has(field) && !isGenerated(context.type, field);
}

/** A form that asks for the bundle cannot know yet whether it needs this field. */
export const dependsOnBundle = ({ found }: OperationContext, { bundles }: StoredField): boolean =>
  bundles !== undefined && found.bundle === undefined && found.entity === undefined;

export async function createInputs(context: OperationContext): Promise<Input[]> {
  const { type, found } = context;
  const bundles = (await creatableBundles(context))?.map((value) => ({ value, label: value }));
  return inputsOf(context, await fieldRights(context, type, undefined, found.bundle), newEntity(context))
    .filter(({ field }) => isAskedOnCreate(context, field))
    .map((input) =>
      dependsOnBundle(context, input.field) ? { ...input, field: { ...input.field, required: false } } : input,
    )
    .map((input) =>
      bundles && input.field.name === type.definition.keys.bundle ? { ...input, choices: bundles } : input,
    );
}
