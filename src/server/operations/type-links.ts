// Where the account may go without an entity: the collections that it may list, and the forms that create.

import { allowedHref, allowedLinks } from '../../core/access/allowed-links.js';
import type { LinkContext } from '../../core/access/link-context.js';
import { hasTenant } from '../../core/access/tenancy.js';
import { relationIn } from '../../core/link/relations.js';
import type { WebLink } from '../../core/link/web-link.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { OperationContext } from './context.js';
import { relatedLinkContext, typeLinkContext } from './context.js';
import { loadInReach } from './tenancy.js';

/** A link to each collection that the account may list, under the relation `<namespace>:<type id>`. */
export async function collectionLinks(context: LinkContext): Promise<WebLink[]> {
  const { types, relations } = context.core;
  const listed = [...types.values()].filter(({ links }) => links.find('collection'));
  const lists = listed.map(async (type) =>
    (await allowedLinks(relatedLinkContext(context), type, undefined))
      .filter(({ rel }) => rel === 'collection')
      .map((link) => ({ title: type.definition.label, ...link, ...relationIn(relations.namespace, type.id) })),
  );
  return (await Promise.all(lists)).flat();
}

async function storedBundles(context: OperationContext, source: RuntimeType): Promise<string[]> {
  const ids = await context.checker.loader.bundles(source);
  if (!hasTenant(context.core, source)) return ids;
  const loaded = await Promise.all(ids.map((id) => loadInReach(context, source, id)));
  return ids.filter((_, at) => loaded[at]);
}

/** The bundles of which the user may create an entity here. `undefined` if any name will do, or there are none. */
export async function creatableBundles(context: OperationContext): Promise<string[] | undefined> {
  const { checker, type, found } = context;
  const source = found.bundle === undefined ? type.bundleSource : undefined;
  const stored = source && (await storedBundles(context, source));
  const known = found.bundle === undefined ? (stored ?? type.definition.bundles) : [found.bundle];
  const answers = await Promise.all(known?.map((bundle) => checker.may(type, 'create', undefined, bundle)) ?? []);
  return known?.filter((_, at) => answers[at]);
}

/** The create forms that the user may open: one for each bundle, if the link names a bundle. */
export async function createForms(context: OperationContext): Promise<{ href: string; bundle?: string }[]> {
  const { type } = context;
  const forms = new Map<string, string | undefined>();
  for (const bundle of (await creatableBundles(context)) ?? [undefined]) {
    // Only the bundle key is read from it, to choose among per-bundle links.
    const sample = bundle === undefined ? undefined : { [type.definition.keys.bundle as string]: bundle };
    const href = await allowedHref(typeLinkContext(context, bundle), type, sample, 'create-form');
    if (href) forms.set(href, forms.has(href) ? undefined : bundle);
  }
  return [...forms].map(([href, bundle]) => ({ href, bundle }));
}
