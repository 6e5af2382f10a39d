import type { RouteContext } from '../api/context.js';
import type { Ui } from '../html/ui.js';
import { createForms } from '../operations/read/creatable.js';
import { pageFrame } from './anchors.js';
import { bundleLabel, collectionLabel } from './labels.js';
import type { Page } from './page.js';
import { parentsInQuery, withParents } from './parent.js';

export async function addPage(context: RouteContext, ui: Ui): Promise<Page> {
  const { label } = context.type.definition;
  const forms = await createForms(context);
  const links = await Promise.all(
    forms.map(async ({ href, bundle }) => ({
      href: withParents(context, href, parentsInQuery(context)),
      label: bundle ? await bundleLabel(context, bundle) : label,
    })),
  );
  const content =
    links.length > 0
      ? ui.render('cards', { links })
      : ui.render('empty-state', { text: 'There is no form to add one with.' });
  return { ...(await pageFrame(context)), heading: `Add to ${collectionLabel(context)}`, content };
}
