// What pages call a collection, an entity and a bundle.

import type { LinkContext } from '../../core/access/link-context.js';
import { humanize } from '../../core/entity/stored-field.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { RouteContext } from '../api/context.js';
import { labelPhrases, typeAndId } from '../operations/read/label.js';

/** The title of the `collection` link, which can be a plural, or else the type's label. */
export function collectionLabel({ type, linkOptions }: RouteContext): string {
  return type.links.linkFor('collection', undefined, linkOptions)?.attributes?.title ?? type.definition.label;
}

/** What the account may see of the entity's label, or else its type and id. */
export async function labelOf(context: LinkContext, type: RuntimeType, entity: object): Promise<string> {
  const phrases = await labelPhrases(context, type, entity);
  const label = phrases.map((parts) => parts.map(({ text }) => text).join(' ')).join(', ');
  return label || typeAndId(context, type, entity);
}

/** What stands for a target that is gone, or that the account may not view. `id` is the text of the stored id. */
export const unavailableLabel = ({ definition, identity }: RuntimeType, id: string): string =>
  `${definition.label} ${identity.single?.kind.format(id) ?? id} (not available)`;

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
