import type { ServedRel } from '../../core/entity/rels.js';
import { humanize } from '../../core/entity/stored-field.js';
import type { Outgoing } from '../../request/message.js';
import type { HttpProblem } from '../../request/problem.js';
import type { RequestContext, RouteContext } from '../api/context.js';
import type { GlobalResource, Service } from '../api/service.js';
import { Component } from '../html/component.js';
import { html, isMarkup } from '../html/markup.js';
import type { PageUi, Ui } from '../html/ui.js';
import { redirectAfterAction } from './after-write.js';
import { pageFrame } from './anchors.js';
import { script, stylesheet } from './assets.js';
import { collectionPage } from './collection.js';
import { entityPage } from './entity.js';
import { explorerPage } from './explorer.js';
import type { Purpose } from './form-setup.js';
import { addPage, showForm, submitForm } from './forms.js';
import { errorPage, indexPage, relationPage } from './global-pages.js';
import { entityLabel } from './labels.js';
import { type Page, sendPage, uiFor } from './page.js';
import { historyPage, revisionPage } from './revisions.js';

const PAGES: Record<ServedRel, Purpose | ((context: RouteContext, ui: PageUi) => Promise<Page>)> = {
  canonical: entityPage,
  collection: collectionPage,
  'add-page': addPage,
  'version-history': historyPage,
  revision: revisionPage,
  create: 'add',
  'create-form': 'add',
  'edit-form': 'edit',
  'delete-form': 'delete',
  'revision-revert-form': 'revert',
};

/** Where `canonical` and `edit-form` share a path, those who may edit get the form, as in Drupal. */
async function preferForm(context: RouteContext): Promise<RouteContext> {
  const { endpoint, siblings, checker, type, found } = context;
  const form =
    endpoint.servedRel === 'canonical' ? siblings.find(({ servedRel }) => servedRel === 'edit-form') : undefined;
  const isOffered = form !== undefined && form.link.isInState?.(found.entity as object) !== false;
  return isOffered && (await checker.may(type, form.link.operation, found.entity))
    ? { ...context, endpoint: form, link: form.link }
    : context;
}

async function route(given: RouteContext): Promise<Outgoing> {
  const [context, ui] = [await preferForm(given), uiFor(given)];
  const page = PAGES[context.endpoint.servedRel as ServedRel];
  if (typeof page === 'function') return sendPage(context, ui, await page(context, ui));
  return (context.method === 'GET' ? showForm : submitForm)(context, ui, page);
}

/** What the server needs of this folder. */
export interface Pages {
  route(context: RouteContext): Promise<Outgoing>;
  globalResource(context: RequestContext, resource: GlobalResource): Promise<Outgoing>;
  /** Puts a page around the markup or the data that a controller returned. */
  controllerResult(context: RouteContext, ui: Ui, result: unknown): Promise<Outgoing>;
  afterAction(context: RouteContext, ui: Ui, result?: object): Promise<Outgoing>;
  error(context: RequestContext, problem: HttpProblem): Promise<Outgoing>;
  ui(context: RequestContext): Ui;
}

export function createPages({ registry }: Service): Pages {
  // Faults in components are thrown here, once, and not in the middle of a page.
  registry.plugins(Component).definitions();
  return {
    route,
    async globalResource(context, globalResource) {
      if (globalResource.name === 'stylesheet') return stylesheet(context);
      if (globalResource.name === 'script') return script(context);
      const ui = uiFor(context);
      if (globalResource.name === 'relation') return sendPage(context, ui, relationPage(ui, globalResource.doc));
      return sendPage(context, ui, await (globalResource.name === 'index' ? indexPage : explorerPage)(context, ui));
    },
    async controllerResult(context, ui, result) {
      const { attributes, rel } = context.link;
      const heading = context.found.entity ? await entityLabel(context) : (attributes?.title ?? humanize(rel));
      const content = isMarkup(result) ? result : html`<pre>${JSON.stringify(result, null, 2)}</pre>`;
      return sendPage(context, ui as PageUi, { ...(await pageFrame(context)), heading, content });
    },
    afterAction: (context, ui, result) => redirectAfterAction(context, ui as PageUi, result),
    async error(context, problem) {
      const ui = uiFor(context);
      const page = await sendPage(context, ui, await errorPage(context, ui, problem));
      return { ...page, headers: { ...page.headers, ...problem.details.headers } };
    },
    ui: uiFor,
  };
}
