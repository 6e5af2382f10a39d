// Names that relway ignores because they are a letter off, and handlers that lack the one that they need.
import { nearest } from '../../base/suggest.js';
import type { Core } from '../../registry/core.js';
import type { RuntimeType } from '../../registry/runtime-type.js';
import { customProperties } from '../../registry/save-manifest.js';

const OPTIONS = ['label', 'keys', 'idType', 'bundles', 'links', 'params', 'handlers', 'fields', 'replaces'];
const HANDLERS = ['access', 'storage', 'beforeSave'];
const HOOKS = ['entityTypes', 'fieldTypes', 'components'];

const slipOf = (name: string, known: readonly string[]) => (known.includes(name) ? undefined : nearest(name, known, 1));

export function moduleFaults({ declarations }: Core): { code: string; message: string }[] {
  return declarations.modules.flatMap(({ id, alter = {} }) =>
    Object.keys(alter).flatMap((name) => {
      const meant = slipOf(name, HOOKS);
      return meant
        ? { code: 'NAME_TYPO', message: `Module "${id}": the hook alter.${name} never runs. Did you mean "${meant}"?` }
        : [];
    }),
  );
}

export function setupFaults(
  { declarations }: Core,
  { definition, handlers, links }: RuntimeType,
): [code: string, path: string[], cause: string][] {
  const faults: ReturnType<typeof setupFaults> = [];
  for (const name of customProperties(definition)) {
    const meant = HANDLERS.includes(name) ? `handlers: { ${name} }` : slipOf(name, OPTIONS);
    if (meant) faults.push(['NAME_TYPO', [name], `"${name}" is only a custom property. Did you mean "${meant}"?`]);
  }
  for (const name of Object.keys(definition.handlers)) {
    const meant = slipOf(name, HANDLERS);
    if (meant)
      faults.push([
        'NAME_TYPO',
        ['handlers', name],
        `relway never calls the handler "${name}". Did you mean "${meant}"?`,
      ]);
  }
  if (handlers.source('storage') && !handlers.source('access') && !declarations.modules.some(({ access }) => access)) {
    faults.push(['NO_ACCESS', [], 'it has storage but no access handler, so every request for it gets 403. Add one.']);
  }
  for (const { rel, needs } of handlers.source('storage') ? [] : links.plans()) {
    const name = `controller.${rel}`;
    if (needs.length === 0 || !handlers.source(name)) continue;
    faults.push([
      'NO_STORAGE',
      ['handlers', name],
      `"${name}" cannot run, as its access check needs the entity. Add a storage handler.`,
    ]);
  }
  return faults;
}
