import type { Core } from '../runtime/core.js';

const known = new WeakMap<Core, boolean>();

/** Whether any type has an access handler, or any module an `access` hook. It builds no handler. */
export function hasAccessRules(core: Core): boolean {
  let hasRules = known.get(core);
  if (hasRules === undefined) {
    hasRules =
      core.declarations.modules.some(({ access }) => access !== undefined) ||
      [...core.types.values()].some(({ handlers }) => handlers.source('access') !== undefined);
    known.set(core, hasRules);
  }
  return hasRules;
}
