import { type EntityReader, FROM_STORAGE } from '../../core/access/loader.js';
import type { Awaitable } from '../../core/base/awaitable.js';
import { RelwayError, show } from '../../core/base/error.js';
import { type Bag, isObject, isPlainObject, own } from '../../core/base/record.js';
import type { Core } from '../../core/runtime/core.js';
import { typeIdsOfRows } from '../../core/runtime/origins.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';

// A method's parameters are bivariant, so a loader may say what its own `where` holds.
type Load<Request> = {
  load(where: Record<string, unknown>, request: Request): Awaitable<object | null | undefined>;
}['load'];

/** By type id: finds the entity with these values, such as `{ id: 7 }` or `{ slug: 'hello' }`. */
export type Loaders<Request> = Readonly<Record<string, Load<Request>>>;

export function checkLoaders(core: Core, loaders: unknown): void {
  if (!isPlainObject(loaders) || Object.values(loaders).some((load) => typeof load !== 'function')) {
    const fix = 'Pass a function for each type, such as { post: ({ id }) => findPost(id) }.';
    throw new RelwayError('INVALID_OPTION', `The option "load" cannot be ${show(loaders)}. ${fix}`);
  }
  for (const id of Object.keys(loaders)) core.type(id);
}

export const canLoad = (core: Core, typeId: string, loaders: object): boolean =>
  Object.hasOwn(loaders, typeId) || core.type(typeId).handlers.source('storage') !== undefined;

/** Reads a route's entities with the app's `load`, and those of other types from storage. */
export function readerFor<Request>(loaders: Loaders<Request>, request: Request): EntityReader {
  async function find(type: RuntimeType, where: Bag): Promise<object | undefined> {
    // As on a Mongoose document, `id` reads `_id`. It is not enumerable, so `findOne(where)` does not see it.
    if ('_id' in where && !('id' in where)) Object.defineProperty(where, 'id', { value: where._id });
    const found: unknown = await own(loaders, type.id)?.(where, request);
    if (found == null) return undefined;
    if (!isObject(found) || Array.isArray(found)) {
      const fix = 'Return one entity, or undefined if there is none.';
      throw new RelwayError('INVALID_HANDLER', `The option "load" gave ${show(found)} for "${type.id}". ${fix}`);
    }
    // So that the controller can present a plain row without naming its type.
    typeIdsOfRows.set(found, type.id);
    return found;
  }
  const hasLoader = ({ id }: RuntimeType) => Object.hasOwn(loaders, id);
  return {
    reads: (type) => hasLoader(type) || type.storage !== undefined,
    filtersByProperties: hasLoader,
    load: (type, id) =>
      hasLoader(type)
        ? find(type, type.identity.toRow(type.identity.normalize(id)) as Bag)
        : FROM_STORAGE.load(type, id),
    async list(type, query) {
      if (!hasLoader(type)) return FROM_STORAGE.list(type, query);
      // Null stands for text that is no value of the field, and must not find a row in which the field is empty.
      const found = Object.values(query.filter ?? {}).includes(null)
        ? undefined
        : await find(type, { ...query.filter });
      return found ? [found] : [];
    },
  };
}
