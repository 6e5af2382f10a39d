// `@LinkTo(rel, target, { by })`: the target's collection, narrowed to those whose field `by` is this entity.
import { type Bag, own, put, read } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { type IdPart, identityOf } from '../entity/identity.js';
import { relOfKey } from '../entity/link.js';
import { scalarText } from '../template/expand.js';
import type { CompiledLink } from './compiled-link.js';
import { buildHref, type HrefContext } from './href.js';
import { idOf } from './id-of.js';
import type { ResolvedLinkOptions } from './options.js';
import { Refusal } from './refusal.js';
import { withSuffix } from './suffix.js';

/** What is wrong with `by`, given the type that declares the link and its target. */
export function reverseFault(
  definition: EntityTypeDefinition,
  target: EntityTypeDefinition,
  by: readonly string[],
): string | undefined {
  const { keys } = identityOf(definition);
  if (by.length !== keys.length)
    return `has ${by.length} fields in "by" for an id of ${keys.length} parts. List one for each of: ${keys.join(', ')}.`;
  if (!Object.keys(target.links).some((key) => relOfKey(key).toLowerCase() === 'collection'))
    return `points at the collection of "${target.id}", which has none. Give that type a collection link.`;
  const known = [...Object.keys(target.fields), ...Object.values(target.keys).flat()] as string[];
  for (const name of by) {
    const field = own(target.fields, name);
    // A type that declares no fields is served by the app's own controllers, which know their filters.
    if (Object.keys(target.fields).length > 0 && !known.includes(name))
      return `is by "${name}", which is no field of "${target.id}". Declare "${name}" as a field there, or name another. ${suggest(name, known)}`;
    if (field?.hidden) return `is by "${name}", which is hidden, so no list can be narrowed by it. Use another field.`;
    if (by.length === 1 && field?.target !== undefined && field.target !== definition.id)
      return `is by "${name}", which refers to "${field.target}". Name a field that refers to "${definition.id}".`;
  }
  return undefined;
}

/** The collection's own placeholder takes a part of the id if it has one for that field. Else the query does. */
export function reverseHref(
  definition: EntityTypeDefinition,
  entity: object,
  by: readonly string[],
  collection: CompiledLink,
  options: ResolvedLinkOptions,
  context: HrefContext,
): string | Refusal {
  const { parts } = identityOf(definition);
  const [params, query]: [Bag, Record<string, string>] = [{}, {}];
  for (const [at, field] of by.entries()) {
    const { key, kind } = parts[at] as IdPart;
    const stored = scalarText(idOf(read(entity, key), undefined, context.catalog));
    const text = stored ? kind.format(stored) : undefined;
    if (text === undefined) return new Refusal('MISSING_VALUE', `"${key}" holds no valid id. Pass a saved entity.`);
    const placeholder = collection.placeholders.find(
      (it) => it.key === field || (it.role === 'property' && it.target === definition),
    );
    if (placeholder) put<unknown>(params, placeholder.name, text);
    else put(query, field, text);
  }
  const href = buildHref(collection, undefined, { ...options, params }, false, context) as string | Refusal;
  return typeof href === 'string' ? withSuffix(href, { query }) : href;
}
