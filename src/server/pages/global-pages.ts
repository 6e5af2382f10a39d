// The pages that belong to no entity type.

import type { HttpProblem } from '../../request/problem.js';
import { currentPath, type RequestContext } from '../api/context.js';
import { renderTyped } from '../html/form/render.js';
import { typedText } from '../html/form/submit.js';
import { html } from '../html/markup.js';
import type { Ui } from '../html/ui.js';
import { mediaTypeOf } from '../http/body.js';
import { isCrossSite } from '../http/cross-site.js';
import { FORM, readForm } from '../http/form-body.js';
import type { RelationDoc } from '../operations/read/relation-docs.js';
import { collectionLinks } from '../operations/type-links.js';
import { collectionAnchors, homeHref, type Page, pageOptions } from './page.js';

export async function indexPage(context: RequestContext, ui: Ui): Promise<Page> {
  const collections = await collectionLinks(context);
  const links = collectionAnchors(context, collections).map((link) => ({ ...link, description: link.href }));
  return {
    heading: pageOptions(context).siteName,
    links: [{ rel: 'self', href: currentPath(context) }, ...collections],
    content:
      links.length > 0
        ? ui.render('cards', { links })
        : ui.render('empty-state', { text: 'Your account may list nothing here.' }),
  };
}

export function relationPage(ui: Ui, { name, uri, uses }: RelationDoc): Page {
  const columns = ['Entity type', 'Leads to', 'Template', 'Operation'].map((label) => ({ label }));
  const rows = uses.map(({ entityType, description, template, operation }) => [
    entityType,
    description,
    template && html`<code>${template}</code>`,
    operation,
  ]);
  return {
    heading: `The link relation ${name}`,
    content: html`<p>HAL writes it as <code>${name}</code>. Headers and tags write it as <code>${uri}</code>.</p>
${ui.render('table', { caption: 'Where it is used', columns, rows })}`,
  };
}

/** The text of a posted form that was refused whole, as when its entity is gone. The error page shows it for copying. */
async function lostText({ request, service, linkOptions, method }: RequestContext): Promise<[string, string][]> {
  const isOwnForm =
    method === 'POST' &&
    mediaTypeOf(request) === FORM &&
    !isCrossSite(request, linkOptions.origin, !!service.options.trustProxy);
  return isOwnForm ? readForm(request, service.limits).then(typedText, () => []) : [];
}

export async function errorPage(
  context: RequestContext,
  ui: Ui,
  { status, title, detail }: HttpProblem,
): Promise<Page> {
  const home = homeHref(context);
  const notice = ui.render('empty-state', {
    text: detail,
    link: home && { href: home, label: 'Go to the start page' },
  });
  return {
    status,
    heading: title,
    links: home ? [{ rel: 'index', href: home }] : [],
    content: [notice, renderTyped(ui, await lostText(context))],
  };
}
