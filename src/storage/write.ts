// The rules of `save` and `delete` that do not depend on where rows are kept.
import type { WriteOptions } from '../core/entity/storage.js';
import { sameData } from '../core/plugin/data.js';
import type { Key, Layout, Row } from './layout.js';

/** The names of the fields in which two rows differ. */
export function changedFields(layout: Layout, before: Row, after: Row): string[] {
  return layout
    .fieldsIn(after)
    .flatMap(({ name }) => (sameData(before[name] ?? null, after[name] ?? null) ? [] : name));
}

/** Throws unless the stored row is what the caller expects. */
export function checkExpected(
  layout: Layout,
  key: Key | undefined,
  stored: Row | undefined,
  expected?: object | null,
): void {
  if (expected === undefined) return;
  if (expected === null) {
    if (stored)
      throw layout.error(
        'ENTITY_EXISTS',
        `the id ${layout.showKey(key)} is taken. Use another, or update that entity.`,
      );
  } else if (!stored || changedFields(layout, stored, layout.rawRow(expected)).length > 0) {
    throw layout.error(
      'ENTITY_CHANGED',
      `${layout.showKey(key)} has changed since it was loaded. Load it again, then retry.`,
    );
  }
}

export function rowToSave(layout: Layout, entity: object, { expected }: WriteOptions<object>): Row {
  if (expected === entity) {
    throw layout.error('INVALID_OPTION', '"expected" is the very object to save. Pass a copy from before the change.');
  }
  const row = layout.toRow(entity, expected);
  layout.requireEveryPart(layout.idFields.map(({ name }) => row[name]));
  return row;
}

/** The row of a new entity. Its id stays undefined where the store is to generate it, as it does every integer. */
export function firstRow(layout: Layout, row: Row, storeGeneratesId = false): Row {
  const { revision, uuid } = layout;
  const { single } = layout.identity;
  const first = Object.assign(Object.create(null), row);
  if (single && first[single.key] == null) {
    first[single.key] = storeGeneratesId ? undefined : single.kind.generate();
    if (first[single.key] === undefined && !storeGeneratesId && single.kind.storedAs !== 'integer')
      throw layout.error(
        'INVALID_VALUE',
        `"${single.key}" cannot be generated, so nothing was stored. Give it a value.`,
      );
  }
  if (uuid) first[uuid.name] ??= crypto.randomUUID();
  if (revision) first[revision.name] = 1;
  return first;
}

/** The row that follows `stored`, or `undefined` if nothing changes. */
export function nextRow(layout: Layout, stored: Row, row: Row): Row | undefined {
  const { revision, uuid } = layout;
  const next = Object.assign(Object.create(null), row);
  const own = layout.fieldsIn(next);
  for (const field of layout.fields) if (!own.includes(field)) next[field.name] = stored[field.name];
  if (uuid) next[uuid.name] ??= stored[uuid.name];
  if (revision) next[revision.name] = stored[revision.name];
  if (changedFields(layout, stored, next).length === 0) return undefined;
  if (uuid) next[uuid.name] ??= crypto.randomUUID();
  if (revision) next[revision.name] = Number(stored[revision.name]) + 1;
  return next;
}

/** Tells the caller's entity what storage generated, and gives the stored one. */
export function finishSave(layout: Layout, entity: object, stored: Row): object {
  layout.writeBack(entity, stored);
  return layout.toEntity(stored);
}
