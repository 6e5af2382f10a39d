import { operatorsOf, type StoredField } from '../../../core/entity/stored-field.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';

/** The field that a search looks in: the label, if it is text and not hidden. */
export function searchField({ exposed, definition }: RuntimeType): StoredField | undefined {
  return exposed.find((field) => field.name === definition.keys.label && operatorsOf(field).includes('contains'));
}
