// What is particular to a bundle: its class and its fields.
import type { EntityTypeDefinition } from './definition.js';
import type { FieldOptions } from './field.js';

/** The bundle whose class the entity is an instance of, if there is one. The nearest class counts. */
export function bundleOfClass({ bundleClasses }: EntityTypeDefinition, entity: object): string | undefined {
  if (bundleClasses === undefined) return undefined;
  for (let prototype = Object.getPrototypeOf(entity); prototype; prototype = Object.getPrototypeOf(prototype)) {
    for (const bundle in bundleClasses) if (bundleClasses[bundle]?.prototype === prototype) return bundle;
  }
  return undefined;
}

/** Whether the entities of a bundle have this field. */
export const isInBundle = ({ bundles }: Pick<FieldOptions, 'bundles'>, bundle: string | undefined): boolean =>
  bundles === undefined || bundles.includes(bundle as string);

/**
 * Whether a field holds a real value. `''`, `false`, `0` and `[]` do not count, as a class may have them as initial
 * values.
 */
export const isFilled = (value: unknown): boolean =>
  value != null && value !== '' && value !== false && value !== 0 && !(Array.isArray(value) && value.length === 0);

/** The message for a value in a field that the entity's bundle lacks. */
export function foreignFieldFault({ label, bundles = [] }: Pick<FieldOptions, 'label' | 'bundles'>): string {
  return `${label} is only for the ${bundles.length > 1 ? 'bundles' : 'bundle'} ${bundles.join(', ')}. Leave it out.`;
}
