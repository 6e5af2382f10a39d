// What pages call a collection, an entity and a bundle.

import type { LinkContext } from '../../core/access/link-context.js';
import { humanize } from '../../core/entity/stored-field.js';
import { fieldValue } from '../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { RouteContext } from '../api/context.js';

/** The title of the `collection` link, which can be a plural, or else the type's label. */
export function collectionLabel({ type, linkOptions }: RouteContext): string {
  return type.links.linkFor('collection', undefined, linkOptions)?.attributes?.title ?? type.definition.label;
}

/** The entity's label if the account may see it, else its type and id. */
export async function labelOf(context: LinkContext, type: RuntimeType, entity: object): Promise<string> {
  const { keys, label } = type.definition;
  const field = type.exposed.find(({ name, valueKind }) => name === keys.label && !valueKind.isDownload);
  const isVisible =
    field &&
    (await context.checker.mayView(type, entity)) &&
    (await context.checker.mayField(type, 'view', field.name, entity));
  const text = isVisible ? String(fieldValue(field, entity, context.core) ?? '') : '';
  if (text.trim() !== '') return text;
  for (const key of type.identity.keys) {
    if (type.fields.get(key)?.hidden || !(await context.checker.mayField(type, 'view', key, entity))) return label;
  }
  const id = type.identity.describe(type.identity.of(entity));
  return `${label} ${type.identity.single?.kind.format(id) ?? id}`;
}

export async function bundleLabel(context: RouteContext, bundle: string): Promise<string> {
  const source = context.type.bundleSource;
  const stored = source?.definition.keys.label ? await context.checker.loader.load(source, bundle) : undefined;
  return source && stored && (await context.checker.mayView(source, stored))
    ? labelOf(context, source, stored)
    : humanize(bundle);
}

export const entityLabel = (context: RouteContext): Promise<string> =>
  labelOf(context, context.type, context.found.entity as object);

/** What a language calls itself. */
export function languageName(code: string): string {
  try {
    return new Intl.DisplayNames([code], { type: 'language' }).of(code) ?? code;
  } catch {
    // Intl refuses some well-formed tags.
    return code;
  }
}
