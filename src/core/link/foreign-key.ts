// Reads what `@LinkTo(…, { via })` names, without ever starting the query behind a lazy relation.

import { isObject, own, read } from '../base/record.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { identityOf } from '../entity/identity.js';
import { isLinkTo, relOfKey } from '../entity/link.js';
import { type Catalog, idOf, isRow } from './id-of.js';
import { loadedValue } from './loaded.js';

const KEY_SUFFIX = /(?<=.)(?:_id|Id|ID)(s?)$/;

/** The id of the type that a property refers to, as a reference field or as the foreign key of a `@LinkTo`. */
export function referencedTypeId({ fields, links }: EntityTypeDefinition, key: string): string | undefined {
  const target = own(fields, key)?.target;
  if (target !== undefined) return target;
  for (const [linkKey, link] of Object.entries<unknown>(links)) {
    if (!isLinkTo(link) || link.by !== undefined || link.many) continue;
    const via = link.via ?? relOfKey(linkKey);
    if (typeof via === 'string' && [via, `${via}Id`, `${via}_id`].includes(key)) return link.to;
  }
  return undefined;
}

/** The property that holds the loaded target, given what `via` names. */
export const relationName = (via: string | readonly string[], rel: string): string =>
  typeof via === 'string' ? via.replace(KEY_SUFFIX, '$1') : rel;

/**
 * Gives a function that reads the target of a link: the loaded entity if there is one, else its id, or a list of those.
 * `via` is a foreign key such as `authorId`, a relation such as `author`, or the keys of a composite id.
 */
export function targetReader(
  via: string | readonly string[],
  rel: string,
  target: EntityTypeDefinition,
  catalog: Catalog,
): (entity: object) => unknown {
  const identity = identityOf(target);
  const isKey = typeof via !== 'string' || KEY_SUFFIX.test(via);
  const relation = relationName(via, rel);
  const readKey = (entity: object): unknown => {
    if (typeof via === 'string')
      return isKey ? read(entity, via) : (read(entity, `${via}Id`) ?? read(entity, `${via}_id`));
    const values = via.map((key) => idOf(read(entity, key), undefined, catalog));
    return values.includes(null) ? null : identity.fromValues(values);
  };
  const keyOf = (value: unknown) => identity.keyOf(idOf(value, target, catalog));
  // As after a query that selects only the author's name.
  const lacksId = (loaded: unknown) => isObject(loaded) && !Array.isArray(loaded) && !isRow(loaded, target);

  return (entity) => {
    const loaded = loadedValue(entity, relation);
    if (loaded === undefined) return readKey(entity);
    if (!isKey) return lacksId(loaded) ? (readKey(entity) ?? loaded) : loaded;
    const key = readKey(entity);
    const rows = [loaded].flat().filter((it) => isRow(it, target));
    if (key === undefined) return loaded === null || Array.isArray(loaded) || rows.length > 0 ? loaded : undefined;
    // The foreign key decides: the relation may have been loaded before it changed.
    const withRow = (id: unknown) => (id === null ? null : (rows.find((row) => keyOf(row) === keyOf(id)) ?? id));
    return Array.isArray(key) ? key.map(withRow) : withRow(key);
  };
}
