// From the parts of a page to the response.

import { concreteHref } from '../../core/format/concrete.js';
import { headerLinks } from '../../core/format/header-links.js';
import { linkTags } from '../../core/format/link-tags.js';
import type { WebLink } from '../../core/link/web-link.js';
import type { Outgoing } from '../../request/message.js';
import { sectionPath } from '../../request/site-section.js';
import { currentPath, isCurrentPath, type RequestContext, type RouteContext } from '../api/context.js';
import type { PageOptions } from '../api/options.js';
import type { Anchor } from '../html/components/navigation.js';
import { type Content, html, trusted } from '../html/markup.js';
import { PageUi } from '../html/ui.js';
import { entityTag, unlessCached } from '../http/conditional.js';
import { preconditionJson } from '../operations/read/state.js';
import { collectionLinks } from '../operations/type-links.js';
import { assetsOf, catalogFor } from './assets.js';
import { takeNotice } from './notice.js';

export interface Page {
  readonly heading: string;
  readonly content: Content;
  /** For the `<link>` tags and the header. */
  readonly links?: readonly WebLink[];
  readonly breadcrumbs?: readonly Anchor[];
  readonly tabs?: readonly Anchor[];
  readonly actions?: readonly Anchor[];
  readonly message?: Content;
  readonly status?: number;
}

const POLICY = "default-src 'self'; base-uri 'none'; object-src 'none'; frame-ancestors 'self'";

/** Under an app's `no-referrer`, a browser posts forms with `Origin: null`. This policy hides the referrer from other sites too. */
const REFERRER_POLICY = '<meta name="referrer" content="same-origin">\n';

export const uiFor = (context: RequestContext): PageUi =>
  new PageUi(catalogFor(context), context.checker.observer?.cache);

export function pageOptions({ service: { options } }: RequestContext): PageOptions & { siteName: string } {
  const given = typeof options.html === 'object' ? options.html : {};
  return { ...given, siteName: given.siteName ?? 'Home' };
}

export function homeHref({ service: { indexPath }, core, section, requestUrl }: RequestContext): string | undefined {
  const start = requestUrl.prefix + sectionPath(core.site, section);
  return indexPath === '/' ? start || '/' : indexPath && start + indexPath;
}

/** The collections that need no value from the user. */
export function collectionAnchors(context: RequestContext, links: readonly WebLink[]): Anchor[] {
  return links.flatMap((link) => {
    const href = concreteHref(link);
    return href === undefined ? [] : { href, label: link.title as string, current: isCurrentPath(context, href) };
  });
}

/** A theme's `document` may render further components. It is then rendered again, with their CSS and scripts too. */
function renderDocument(context: RequestContext, ui: PageUi, body: Content, props: object): string {
  const known = ui.used.size;
  const { stylesheet, scripts } = assetsOf(context, ui);
  const text = String(ui.render('document', { ...props, stylesheet, body: html`${body}${scripts}` }));
  return ui.used.size === known ? text : renderDocument(context, ui, body, props);
}

export async function sendPage(context: RequestContext, ui: PageUi, page: Page): Promise<Outgoing> {
  const { heading, content, status = 200, links = [{ rel: 'self', href: currentPath(context) }] } = page;
  const { siteName, lang = context.section.language ?? 'en', contentSecurityPolicy = POLICY } = pageOptions(context);
  const notice = context.method === 'GET' && status === 200 ? takeNotice(context) : undefined;
  const part = (id: string, anchors: readonly Anchor[] = [], least = 1) =>
    anchors.length >= least && ui.render(id, { links: anchors });
  // The navigation asks the access handlers, which may be the cause of a server error.
  const collections = status >= 500 ? [] : collectionAnchors(context, await collectionLinks(context));
  const body = ui.render('page', {
    header: ui.render('header', {
      siteName,
      home: homeHref(context),
      links: collections,
      account: context.checker.account,
    }),
    breadcrumbs: part('breadcrumbs', page.breadcrumbs),
    heading,
    actions: part('actions', page.actions),
    tabs: part('tabs', page.tabs, page.tabs?.[0]?.current ? 2 : 1),
    message: page.message ?? (notice && ui.render('message', { tone: 'success', content: notice.text })),
    content: content ?? '',
    footer: ui.render('footer', { siteName }),
  });
  const text = renderDocument(context, ui, body, {
    lang,
    title:
      (status >= 400 && page.message ? 'Not saved: ' : '') +
      (heading === siteName ? heading : `${heading} · ${siteName}`),
    linkTags: trusted(REFERRER_POLICY + linkTags(links)),
  });
  const headers: Outgoing['headers'] = {
    'content-type': 'text/html; charset=utf-8',
    'x-content-type-options': 'nosniff',
  };
  if (contentSecurityPolicy) headers['content-security-policy'] = contentSecurityPolicy;
  if (notice) headers['set-cookie'] = notice.clearing;
  const { type, found } = context as Partial<RouteContext>;
  const link = headerLinks(links, type?.links);
  if (link) headers.link = link;
  if (context.method !== 'GET' || status !== 200) return { status, headers, body: text };
  const state = type && found?.entity ? await preconditionJson(context, type, found.entity) : '{}';
  const etag = entityTag(state, 'text/html', text);
  return unlessCached(context.request, { status, headers: { ...headers, etag }, body: text });
}
