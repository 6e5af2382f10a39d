import { read } from '../base/record.js';
import type { FieldTypePlugin } from './field-type.js';
import type { StoredField } from './stored-field.js';

/** One way in which an entity breaks its fields' rules. */
export interface Violation {
  /** The field's name, then any indexes and keys inside its value. */
  readonly path: readonly (string | number)[];
  /** A sentence for the user, such as "Title is required." */
  readonly message: string;
}

export interface ValidationContext {
  pluginOf(field: StoredField): FieldTypePlugin;
  /** The id of a reference's value, which may be an entity. */
  idOf(value: unknown, target: string): unknown;
}

async function itemFaults(field: StoredField, item: unknown, context: ValidationContext): Promise<readonly string[]> {
  const value = field.target ? context.idOf(item, field.target) : item;
  const { choices, valueKind } = field;
  const label = field.many ? `Each of ${field.label}` : field.label;
  const fault =
    value == null ? 'must not hold an empty value' : (valueKind.fault(value) ?? valueKind.limitFault?.(value));
  if (fault) return [`${label} ${fault}.`];
  if (choices && !choices.some((choice) => choice.value === value || choice.value === valueKind.normalize(value))) {
    return [`${label} must be one of: ${choices.map((choice) => choice.value).join(', ')}.`];
  }
  return [(await context.pluginOf(field).validate?.(value, field)) ?? []].flat();
}

async function validateField(field: StoredField, value: unknown, context: ValidationContext): Promise<Violation[]> {
  const { name, label, many, required, schema } = field;
  if (required && (value == null || value === '' || (many && Array.isArray(value) && value.length === 0))) {
    return [{ path: [name], message: `${label} is required.` }];
  }
  if (value == null) return [];
  if (many && !Array.isArray(value)) return [{ path: [name], message: `${label} must be a list.` }];

  const violations: Violation[] = [];
  for (const [index, item] of (many ? (value as unknown[]) : [value]).entries()) {
    const path = many ? [name, index] : [name];
    for (const message of await itemFaults(field, item, context)) violations.push({ path, message });
  }
  if (violations.length > 0 || !schema) return violations;
  const { issues = [] } = await schema['~standard'].validate(value);
  return issues.map(({ message, path = [] }) => {
    const keys = [...path].map((step) => (typeof step === 'object' ? step.key : step));
    return { path: [name, ...keys.map((key) => (typeof key === 'number' ? key : String(key)))], message };
  });
}

export async function validateEntity(
  fields: Iterable<StoredField>,
  entity: object,
  context: ValidationContext,
): Promise<Violation[]> {
  const results = await Promise.all(
    [...fields].map((field) => validateField(field, read(entity, field.name), context)),
  );
  return results.flat();
}
