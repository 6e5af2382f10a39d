import { isObject } from '../base/record.js';
import type { BuildWarning } from '../plugin/draft.js';
import type { EntityTypeDefinition } from './definition.js';

const IN_ACCESS_HANDLER = ['fieldAccess', 'listFilter'];

/**
 * Access rules that stand where relway never reads them, and so leave data open. They are allowed, since any name may
 * be a custom property or a handler of the app's own.
 */
export function misplacedRules(definition: EntityTypeDefinition): BuildWarning[] {
  const { access, hidden, handlers } = definition;
  const found: BuildWarning[] = [];
  const add = (path: string[], meant: string) =>
    found.push(['NAME_TYPO', path, `"${path.join('.')}" has no effect there. Did you mean "${meant}"?`]);
  if (typeof access === 'function' || (isObject(access) && 'access' in access)) add(['access'], 'handlers: { access }');
  if (Array.isArray(hidden)) add(['hidden'], 'fields: { name: { type, hidden: true } }');
  for (const name of IN_ACCESS_HANDLER) {
    const meant = `handlers: { access: { access, ${name} } }`;
    if (typeof definition[name] === 'function') add([name], meant);
    if (Object.hasOwn(handlers, name)) add(['handlers', name], meant);
  }
  return found;
}
