// How the stored types refer to each other, as far as their declarations say.

import { spellingsOf } from '../../core/access/tenancy.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';

/** A foreign key of `type`, with a field for each part of its target's id. It has none if storage cannot be filtered by it. */
export interface ForeignKey {
  readonly type: RuntimeType;
  readonly fields: readonly string[];
}

function keysBetween(type: RuntimeType, target: RuntimeType): (readonly string[])[] {
  const fields = [...type.fields.values()].flatMap((field) => (field.target === target.id ? field.name : []));
  // `via` may name a relation, whose foreign key is the field.
  const links = type.links.references
    .filter((reference) => reference.target === target.id && !reference.by)
    .map(({ fields }) => fields.map((name) => [name, ...spellingsOf(name)].find((it) => type.fields.has(it)) ?? name));
  const reverse = target.links.references.flatMap(({ target, by }) => (target === type.id && by ? [by] : []));
  // A parent in a path, such as {book}, may be a plain column.
  const parents = type.links
    .compiled()
    .flatMap(({ placeholders }) => placeholders)
    .flatMap(({ key = '', target: parent }) =>
      parent?.id === target.id && key !== type.identity.single?.key && type.fields.has(key) ? key : [],
    );
  const bundleKey = type.bundleSource === target ? [type.definition.keys.bundle as string] : [];
  const isStored = (key: readonly string[]) =>
    key.length === target.identity.keys.length && key.every((name) => type.fields.has(name));
  const keys = [...[...fields, ...parents, ...bundleKey].map((name) => [name]), ...links, ...reverse];
  return [...new Map(keys.map((key) => (isStored(key) ? [key.join(), key] : ['', []]))).values()];
}

export function foreignKeysTo(core: Core, target: RuntimeType): ForeignKey[] {
  return [...core.types.values()].flatMap((type) =>
    type.storage ? keysBetween(type, target).map((fields) => ({ type, fields })) : [],
  );
}
