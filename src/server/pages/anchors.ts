// Tabs, operations and breadcrumbs. All come from the allowed links, so none offers what its user may not do.

import { allowedHref } from '../../core/access/allowed-links.js';
import type { LinkContext } from '../../core/access/link-context.js';
import { own } from '../../core/base/record.js';
import { foldRel, meaningOf } from '../../core/entity/rels.js';
import { concreteHref } from '../../core/format/concrete.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { isAction } from '../../core/link/compiled-link.js';
import { withSuffix } from '../../core/link/suffix.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { type RequestContext, type RouteContext, selfLink } from '../api/context.js';
import { methodsAt } from '../api/endpoint.js';
import { linkLabel, type OfferedLinks, offeredLinks } from '../api/link-actions.js';
import { newToken, TOKEN_NAME } from '../api/submit-once.js';
import type { Anchor } from '../html/components/navigation.js';
import { relatedLinkContext, typeLinkContext } from '../operations/context.js';
import { collectionLabel, labelOf, languageName } from './labels.js';
import type { Page } from './page.js';

/** How a page offers a link: as an anchor, as a button that posts, or not at all if a browser can send it neither. */
function controlFor({ service }: RequestContext, link: CompiledLink): 'anchor' | 'button' | undefined {
  const { rel, meaning, entry } = link;
  const endpoint = entry && service.endpoints.get(entry.route);
  const methods = endpoint ? methodsAt(endpoint) : link.methods;
  if (!methods.includes('GET')) return isAction(link) && methods.includes('POST') ? 'button' : undefined;
  return meaning.tab === false || foldRel(rel) === 'shortlink' ? undefined : 'anchor';
}

export async function anchorTo(context: LinkContext, type: RuntimeType, entity: object): Promise<Anchor | undefined> {
  const href = await allowedHref(context, type, entity, 'canonical');
  return href === undefined ? undefined : { href, label: await labelOf(context, type, entity) };
}

function buttonTo(context: RequestContext, href: string, label: string): Anchor {
  return { href: withSuffix(href, { query: { [TOKEN_NAME]: newToken(context) } }), label, method: 'POST' };
}

/** The declared links that `keep` accepts, with one anchor and one button at most for each URL. */
export function anchorsOf(
  context: RequestContext,
  { links, compiled }: OfferedLinks,
  keep: (link: CompiledLink) => boolean,
): Anchor[] {
  const anchors = new Map<string, Anchor>();
  for (const webLink of links) {
    const [link, href] = [compiled.get(webLink), concreteHref(webLink)];
    const control = link && keep(link) && controlFor(context, link);
    const key = `${control} ${href}`;
    if (!control || href === undefined || anchors.has(key)) continue;
    const label = linkLabel(webLink, link);
    anchors.set(key, control === 'button' ? buttonTo(context, href, label) : { href, label });
  }
  return [...anchors.values()];
}

/** What can be done with one entity, besides viewing it. */
export function operationsOf(context: RequestContext, offered: OfferedLinks): Anchor[] {
  return anchorsOf(context, offered, ({ entityParams }) => entityParams.length > 0);
}

/** The targets of `@LinkTo`. A reference field needs no tab, as its value is a link. */
function relatedOf({ type }: RouteContext, { links, compiled }: OfferedLinks): Anchor[] {
  return links.flatMap((webLink) => {
    const reference = type.links.references.find(
      ({ relation, kind }) => kind !== 'field' && relation.rel === webLink.rel,
    );
    // Nothing but a name could tell several targets apart.
    const isDistinct = webLink.name !== undefined || links.filter(({ rel }) => rel === webLink.rel).length === 1;
    if (!reference || compiled.has(webLink) || !isDistinct) return [];
    return { href: webLink.href, label: linkLabel(webLink, { rel: reference.rel, meaning: meaningOf(reference.rel) }) };
  });
}

/** The entity in its other languages, each named in that language. */
function translationsOf({ section }: RequestContext, { links, compiled }: OfferedLinks): Anchor[] {
  return links.flatMap((webLink) => {
    const { rel, href, hreflang } = webLink;
    const isTranslation = rel === 'alternate' && foldRel(compiled.get(webLink)?.rel ?? '') === 'canonical';
    if (!isTranslation || hreflang === undefined || hreflang === 'x-default' || hreflang === section.language)
      return [];
    return { href, hreflang, label: languageName(hreflang) };
  });
}

export async function collectionHref(context: RouteContext): Promise<string | undefined> {
  const { type, found } = context;
  return allowedHref(found.entity ? context : typeLinkContext(context), type, found.entity, 'collection');
}

/** The parents in the path that the user may view, then the collection. */
export async function breadcrumbsOf(context: RouteContext): Promise<Anchor[]> {
  const { core, type, found, endpoint } = context;
  const ofList = type.links.linkFor('collection', undefined, context.linkOptions)?.placeholders ?? [];
  // Below /orders/{order}/lines, the product in a line's id is no parent.
  const isBelowList = (name: string) => ofList.some(({ target }) => target) && !ofList.some((it) => it.name === name);
  const parents = endpoint.link.placeholders.map(({ name, role, target }) => {
    const parent = own(found.entities, name);
    return parent && target && (role !== 'id' || (target.id !== type.id && !isBelowList(name)))
      ? anchorTo(relatedLinkContext(context), core.type(target.id), parent)
      : undefined;
  });
  const href = endpoint.servedRel === 'collection' ? undefined : await collectionHref(context);
  return [...(await Promise.all(parents)), href && { href, label: collectionLabel(context) }].filter(
    (it) => typeof it === 'object',
  );
}

/** The links, tabs and breadcrumbs that stand around the content of a route's page. */
export async function pageFrame(
  context: RouteContext,
): Promise<Required<Pick<Page, 'links' | 'tabs' | 'breadcrumbs'>>> {
  const { type, endpoint, found } = context;
  const { entity } = found;
  const [self, breadcrumbs] = [selfLink(context), await breadcrumbsOf(context)];
  const offered = await offeredLinks(entity ? context : typeLinkContext(context), type, entity);
  const all = offered.links;
  // `self`, `shortlink` and the translations all come from the canonical link, and hold only for the entity's own page.
  const others = all.filter(
    (webLink) => webLink.rel !== 'shortlink' && foldRel(offered.compiled.get(webLink)?.rel ?? '') !== 'canonical',
  );
  if (!entity) return { links: [self, ...others], tabs: [], breadcrumbs };

  const view = all.find(({ rel }) => rel === 'self')?.href;
  // On a form, an action's button would drop what was typed, and one named "Cancel" would be taken for the form's own.
  const isForm = foldRel(endpoint.link.rel).endsWith('-form');
  const operations = operationsOf(context, offered).filter(({ method }) => !(isForm && method));
  const isHere = (href: string) => [href, href.split('?')[0]].includes(self.href.replace(/(?<=.)\/$/, ''));
  const tabs = [
    ...(view && !operations.some(({ href, method }) => href === view && !method)
      ? [{ href: view, label: 'View' }]
      : []),
    ...operations,
  ];
  const isEntityPage = foldRel(endpoint.link.rel) === 'canonical';
  return {
    // Only the entity's own page has its content, so only that one names it as canonical (RFC 6596).
    links: isEntityPage ? all : [self, ...(view ? [{ rel: 'about', href: view }] : []), ...others],
    tabs: [
      ...tabs.map((tab) => ({ ...tab, current: !tab.method && (isEntityPage ? tab.href === view : isHere(tab.href)) })),
      ...(isEntityPage ? [...relatedOf(context, offered), ...translationsOf(context, offered)] : []),
    ],
    breadcrumbs,
  };
}
