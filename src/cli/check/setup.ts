// Handlers that lack another handler, or a guard, that they need.

import type { BuildWarning } from '../../core/plugin/draft.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { needsEntity } from '../../request/admit.js';
import { operationFor } from '../../request/methods.js';
import { endpointOf, methodsAt } from '../../server/api/endpoint.js';

/** A type with storage is served, so each of its canonical URLs must find an entity there. */
function lookUpFaults({ handlers, links, fields }: RuntimeType): BuildWarning[] {
  const routed = handlers.source('storage')
    ? links.compiled(links.slotsOf('canonical')).filter(({ entry }) => entry)
    : [];
  return routed.flatMap(({ key, placeholders, entityParams }): BuildWarning[] => {
    const add = (cause: string): BuildWarning[] => [
      ['NO_LOOKUP', ['links', key], `link "${key}" ${cause} Put the id in its path.`],
    ];
    if (entityParams.length === 0)
      return placeholders.some((it) => it.optional && fields.has(it.key as string))
        ? add('has only optional placeholders, so it names no entity and is not served.')
        : [];
    const isStored = placeholders.some((it) => entityParams.includes(it.name) && fields.has(it.key as string));
    const computed = placeholders.find(({ get }) => get);
    return isStored || !computed ? [] : add(`finds no entity, as storage cannot look up {${computed.name}}.`);
  });
}

export function setupFaults({ declarations }: Core, type: RuntimeType): BuildWarning[] {
  const { handlers, links } = type;
  const faults = lookUpFaults(type);
  if (handlers.source('storage') && !handlers.source('access') && !declarations.modules.some(({ access }) => access)) {
    faults.push(['NO_ACCESS', [], 'it has storage but no access handler, so every request for it gets 403. Add one.']);
  }
  for (const link of links.compiled()) {
    const endpoint = endpointOf(type, link);
    const name = endpoint?.controller;
    if (!endpoint || !name) continue;
    const add = (code: string, cause: string) => faults.push([code, ['handlers', name], `"${name}" ${cause}`]);
    if (needsEntity(link) && !handlers.source('storage'))
      add('NO_STORAGE', 'cannot run, as its access check needs the entity. Add a storage handler.');
    const open = methodsAt(endpoint).filter((it) => it !== 'GET' && operationFor(endpoint, it) === 'view');
    if (open.length > 0 && !link.isSigned && link.declaration.operation === undefined) {
      const fix = `Give the link an operation, such as 'update', or 'view' if you mean it.`;
      add('OPEN_WRITE', `takes ${open.join(' and ')} from anyone who may view. ${fix}`);
    }
  }
  return faults;
}
