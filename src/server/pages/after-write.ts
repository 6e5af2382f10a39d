// Where a browser goes after it has posted a form or pressed an action's button.
import { allowedHref } from '../../core/access/allowed-links.js';
import { resolveRoute } from '../../core/access/resolve.js';
import type { Outgoing } from '../../request/message.js';
import type { RouteContext } from '../api/context.js';
import type { PageUi } from '../html/ui.js';
import { relatedLinkContext, withFreshAccess } from '../operations/context.js';
import { typeOfValue } from '../operations/read/visible-data.js';
import { collectionHref } from './anchors.js';
import { NOTICES, type Notice, redirectWith } from './notice.js';
import { homeHref, sendPage } from './page.js';
import { parentsInQuery, withParents } from './parent.js';

/** Redirects to the entity, or else to the nearest page that the user may open. */
export async function redirectAfterWrite(
  stale: RouteContext,
  ui: PageUi,
  notice: Notice,
  entity?: object,
): Promise<Outgoing> {
  const context = withFreshAccess(stale);
  const own = entity && (await allowedHref(context, context.type, entity, 'canonical'));
  const list = own ? undefined : await collectionHref(context);
  const location = own ?? (list && withParents(context, list, parentsInQuery(context))) ?? homeHref(context);
  if (location) return redirectWith(notice, location);
  return sendPage(context, ui, {
    heading: 'Done',
    content: ui.render('message', { tone: 'success', content: NOTICES[notice] }),
  });
}

/** Redirects to the entity that the controller returned, or else to the action's own if that still exists. */
export async function redirectAfterAction(context: RouteContext, ui: PageUi, result?: object): Promise<Outgoing> {
  const { core, link, params } = context;
  const type = typeOfValue(context, result);
  const href =
    type &&
    (await allowedHref(type === context.type ? context : relatedLinkContext(context), type, result, 'canonical'));
  if (href) return redirectWith('done', href);
  return redirectAfterWrite(context, ui, 'done', (await resolveRoute(core, link, params))?.entity);
}
