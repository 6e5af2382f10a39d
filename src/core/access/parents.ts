// The parents that a route names, such as the book in /books/{book}/chapters.

import { own } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { Placeholder } from '../link/placeholder.js';
import type { Core } from '../runtime/core.js';
import type { AccessChecker } from './checker.js';
import type { Resolved } from './resolve.js';

export const namesParent = ({ role, target }: Placeholder): boolean =>
  target !== undefined && (role === 'field' || role === 'custom');

/**
 * Whether the account may view each parent in the URL. A create needs that, as a write may not refer to an entity that
 * its user cannot see.
 */
export async function mayViewParents(
  core: Core,
  checker: AccessChecker,
  link: CompiledLink,
  { entities }: Resolved,
): Promise<boolean> {
  for (const { name, target } of link.placeholders.filter(namesParent)) {
    const parent = own(entities, name);
    if (parent && !(await checker.mayView(core.type(target?.id), parent))) return false;
  }
  return true;
}
