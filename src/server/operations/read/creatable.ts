import { allowedHref } from '../../../core/access/allowed-links.js';
import { hasTenant } from '../../../core/access/tenancy.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import type { OperationContext } from '../context.js';
import { typeLinkContext } from '../link-context.js';
import { loadInReach } from '../tenancy.js';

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
