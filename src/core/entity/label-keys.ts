// `keys.label` may be declared as a list. A finished definition has one name in each role, so code that reads
// `keys.label` gets the first property, and the others follow in the roles `label 2`, `label 3` and so on.

import type { Bag } from '../base/record.js';
import type { EntityTypeDefinition } from './definition.js';

export const isLabelRole = (role: string): boolean => /^label(?: \d+)?$/.test(role);

/** The roles for a declared `keys.label`. Anything but a list of properties is left for the check to report. */
export function labelRoles(declared: unknown): Bag {
  const names = Array.isArray(declared) ? [...new Set(declared)] : [];
  return Object.fromEntries(names.map((name, at) => [at === 0 ? 'label' : `label ${at + 1}`, name]));
}

/** The properties that make an entity's label, in their order. */
export function labelKeys({ keys }: EntityTypeDefinition): string[] {
  return Object.entries(keys).flatMap(([role, name]) => (isLabelRole(role) && name !== undefined ? name : []));
}
