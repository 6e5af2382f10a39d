// Checks that the entities which a URL names have the other values in that URL.

import { after, all } from '../base/awaitable.js';
import { type Bag, own, read } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { idOf } from '../link/id-of.js';
import type { Placeholder } from '../link/placeholder.js';
import { NO_SOURCE, valueFrom } from '../link/source.js';
import type { RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';
import type { Reach } from './checker.js';
import { holds, isOfTenant } from './reach.js';

function entityHolds(
  core: Core,
  placeholder: Placeholder,
  entity: object | undefined,
  given: string | readonly string[],
): boolean {
  const value = valueFrom(placeholder, entity, core);
  return value === NO_SOURCE || holds(placeholder, value, given);
}

/**
 * Gives the test of whether an entity belongs to the tenant that a URL names through the placeholders of `baseUrl`, or
 * `undefined` if `baseUrl` has none. `isRequested` says that the URL names the entities, too.
 */
export function reachOf(core: Core, params: Readonly<RouteParams>, isRequested = false): Reach | undefined {
  if (core.site.placeholders.length === 0) return undefined;
  return (type, entity, reader) => {
    const answers = type.links.basePlaceholders.map(({ name }, at) => {
      const given = own(params, name);
      return given === undefined || isOfTenant({ core, reader, at, given, isRequested }, type, entity);
    });
    return after(all(answers), (settled) => !settled.includes(false));
  };
}

/**
 * In /books/{book}/chapters/{chapter}/pages/{page}, the chapter must be of that book, if it has a property for its
 * book.
 */
function parentHolds(
  core: Core,
  outer: Placeholder,
  inner: Placeholder,
  given: string | string[],
  entities: Bag,
): boolean {
  const { name, target } = outer;
  const parent = target && inner.target && inner.role !== 'id' && (own(entities, inner.name) as object | undefined);
  if (!parent) return true;
  const references = Object.entries(inner.target?.fields ?? {}).filter(([, field]) => field.target === target.id);
  const key = name in parent || references.length !== 1 ? name : (references[0]?.[0] as string);
  return !(key in parent) || holds(outer, idOf(read(parent, key), target, core), given);
}

/** Whether the entity, and each parent, has the values that the URL gives it. The entity's tenant is for `reachOf`. */
export function belongs(
  core: Core,
  link: CompiledLink,
  params: RouteParams,
  entity: object | undefined,
  entities: Bag,
): boolean {
  const { placeholders } = link;
  return placeholders.every((placeholder, index) => {
    const { name, role, inPath, decorative } = placeholder;
    const given = own(params, name);
    if (given === undefined || !inPath || decorative || role === 'id' || role === 'revision') return true;
    const isTenant = entity !== undefined && placeholder.inBase && own(link.declaration.params, name) === undefined;
    return (
      (isTenant || entityHolds(core, placeholder, entity, given)) &&
      placeholders.slice(index + 1).every((inner) => parentHolds(core, placeholder, inner, given, entities))
    );
  });
}
