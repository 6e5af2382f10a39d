// How the stored types refer to each other, as far as their declarations say.
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';

/** A foreign key of `type`. It has no `field` if storage cannot be filtered by it. */
export interface ForeignKey {
  readonly type: RuntimeType;
  readonly field: string | undefined;
}

export function foreignKeysTo(core: Core, target: RuntimeType): ForeignKey[] {
  return [...core.types.values()].flatMap((type) => {
    if (!type.storage) return [];
    const fields = [...type.fields.values()].flatMap((field) => (field.target === target.id ? field.name : []));
    const links = type.links.references
      .filter((reference) => reference.target === target.id && !reference.by)
      .map(({ fields: [name = '', second] }) => (second === undefined && type.fields.has(name) ? name : undefined));
    // A parent in a path, such as {book}, may be a plain column.
    const parents = type.links
      .compiled()
      .flatMap(({ placeholders }) => placeholders)
      .flatMap(({ key = '', target: parent }) =>
        parent?.id === target.id && key !== type.identity.single?.key && type.fields.has(key) ? key : [],
      );
    const { bundle } = type.definition.keys;
    const bundleKey = type.bundleSource === target ? [bundle] : [];
    return [...new Set([...fields, ...links, ...parents, ...bundleKey])].map((field) => ({ type, field }));
  });
}

const otherSides = new WeakMap<RuntimeType, RuntimeType[]>();

/**
 * The types whose writes may change this one's fields, as a new book changes `author.books` in an ORM. Such a field is
 * a read-only list, a read-only reference whose target refers back, or a list at both ends.
 */
export function otherSidesOf(core: Core, type: RuntimeType): RuntimeType[] {
  let found = otherSides.get(type);
  if (found) return found;
  const referrers = foreignKeysTo(core, type);
  found = [...type.fields.values()].flatMap(({ name, target, many, readOnly }) => {
    if (target === undefined) return [];
    const other = core.type(target);
    const back = referrers.filter((key) => key.type === other && (other !== type || key.field !== name));
    const isListAtBothEnds = many && back.some(({ field = '' }) => other.fields.get(field)?.many);
    return (readOnly && (many || back.length > 0)) || isListAtBothEnds ? other : [];
  });
  otherSides.set(type, found);
  return found;
}
