import { type EntityReader, FROM_STORAGE } from '../../../core/access/loader.js';
import { type Resolved, resolveRoute } from '../../../core/access/resolve.js';
import type { Filter } from '../../../core/entity/storage.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { CompiledLink } from '../../../core/link/compiled-link.js';
import { sameData } from '../../../core/plugin/data.js';
import type { RouteParams } from '../../../core/routing/route.js';
import type { Core } from '../../../core/runtime/core.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';

/** Reads storage as it would be with `entity` saved. It is listed last, so it never takes a stored entity's URL. */
function readerWith(core: Core, ownType: RuntimeType, entity: object): EntityReader {
  const { identity, fields } = ownType;
  const isItsId = (id: unknown) => identity.keyOf(id) === identity.keyOf(identity.of(entity));
  const matches = (filter: Filter = {}) =>
    Object.entries(filter).every(([name, wanted]) =>
      [fieldValue(fields.get(name) as StoredField, entity, core)].flat().some((value) => sameData(value, wanted)),
    );
  return {
    load: async (type, id) => (type === ownType && isItsId(id) ? entity : FROM_STORAGE.load(type, id)),
    async list(type, query) {
      const others = (await FROM_STORAGE.list(type, query)).filter((row) => !isItsId(identity.of(row)));
      return (matches(query.filter) ? [...others, entity] : others).slice(0, query.limit);
    },
  };
}

/** What a route would resolve to once `entity` is saved. It runs the resolver that serves requests, and writes nothing. */
export function resolveUnsaved(
  core: Core,
  type: RuntimeType,
  link: CompiledLink,
  params: RouteParams,
  entity: object,
): Promise<Resolved | undefined> {
  return resolveRoute(core, link, params, readerWith(core, type, entity));
}
