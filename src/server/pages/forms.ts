import { codeOf } from '../../core/base/error.js';
import type { Outgoing } from '../../request/message.js';
import { HttpProblem } from '../../request/problem.js';
import { currentPath, type RouteContext } from '../api/context.js';
import { asProblem } from '../api/problems.js';
import { newToken, TOKEN_NAME } from '../api/submit-once.js';
import { writeIfMatch } from '../api/writes.js';
import { placeViolations, renderElements, renderSummary, renderTyped } from '../html/form/render.js';
import { type Entry, type Posted, readEntries, SHOWN_INPUT, shownValues } from '../html/form/submit.js';
import type { PageUi, Ui } from '../html/ui.js';
import { readForm } from '../http/form-body.js';
import { createForms } from '../operations/type-links.js';
import { redirectAfterWrite } from './after-write.js';
import { pageFrame } from './anchors.js';
import { renderDeleteEffects, renderLostTargets } from './delete-effects.js';
import { isSearch, withMatches } from './form-search.js';
import { type OpenForm, openForm, type Purpose } from './form-setup.js';
import { applyForm, orphanedEdits, VERSION_INPUT } from './form-write.js';
import { bundleLabel, collectionLabel } from './labels.js';
import { type Page, sendPage } from './page.js';
import { parentsInQuery, withParents } from './parent.js';

async function renderForm(
  context: RouteContext,
  ui: PageUi,
  open: OpenForm,
  entries: readonly Entry[],
  problem?: HttpProblem,
  posted: Posted = new Map(),
): Promise<Outgoing> {
  const { purpose, form, elements, version } = open;
  const frame = await pageFrame(context);
  const errors = placeViolations(entries, problem?.violations ?? []);
  const isAboutFields =
    problem?.status === 422 || [...errors.values(), ...entries.map((entry) => entry.errors)].flat().length > 0;
  const content = ui.render('form', {
    ...form,
    action: currentPath(context) + (context.requestUrl.search && `?${context.requestUrl.search}`),
    elements: [
      purpose === 'delete' && (await renderDeleteEffects(context, frame.links)),
      purpose === 'revert' && (await renderLostTargets(context)),
      renderElements(ui, entries, open.searches, errors),
    ],
    hidden: { [VERSION_INPUT]: version, [SHOWN_INPUT]: shownValues(elements), [TOKEN_NAME]: newToken(context) },
    dangerous: purpose === 'delete',
    cancel: frame.tabs.find(({ current, method }) => !current && !method)?.href ?? frame.breadcrumbs.at(-1)?.href,
  });
  const message =
    problem &&
    renderSummary(ui, isAboutFields ? 'Nothing was saved. Please correct this:' : problem.detail, entries, errors);
  return sendPage(context, ui, {
    ...frame,
    heading: form.title,
    content: [content, renderTyped(ui, orphanedEdits(open, posted))],
    message,
    status: problem?.status,
  });
}

export async function showForm(context: RouteContext, ui: PageUi, purpose: Purpose): Promise<Outgoing> {
  const open = await openForm(context, purpose);
  return renderForm(context, ui, open, readEntries(open.elements, new Map(), purpose === 'add'));
}

export async function submitForm(context: RouteContext, ui: PageUi, purpose: Purpose): Promise<Outgoing> {
  const posted = await readForm(context.request, context.service.limits);
  const attempt = async (current: RouteContext) => {
    const open = await openForm(current, purpose, posted);
    const entries = readEntries(open.elements, withMatches(posted, open.searches), purpose === 'add');
    if (open.searches.size > 0 && isSearch(posted)) {
      // The form keeps its version, so that saving it still reports what others changed since it was first shown.
      const version = posted.get(VERSION_INPUT)?.[0] ?? open.version;
      return renderForm(current, ui, { ...open, version }, entries, undefined, posted);
    }
    const outcome = await applyForm(current, open, entries, posted).catch((error) => {
      if (codeOf(error) === 'ENTITY_CHANGED') throw error;
      // The form is shown again with what was typed, even after a server error.
      return asProblem(context.service, error, context.request);
    });
    return outcome instanceof HttpProblem
      ? renderForm(current, ui, open, entries, outcome, posted)
      : redirectAfterWrite(current, ui, ...outcome);
  };
  return purpose === 'add' ? attempt(context) : writeIfMatch(context, attempt);
}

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
