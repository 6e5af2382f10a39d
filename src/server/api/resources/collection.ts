import { allowedLinks } from '../../../core/access/allowed-links.js';
import { mayViewParents } from '../../../core/access/parents.js';
import type { CompiledLink } from '../../../core/link/compiled-link.js';
import type { WebLink } from '../../../core/link/web-link.js';
import { badParameter } from '../../../request/problem.js';
import { typeLinkContext } from '../../operations/context.js';
import { listableFields } from '../../operations/field-rights.js';
import type { RouteContext } from '../context.js';
import { methodsAt } from '../endpoint.js';
import { wantsCount } from '../filter-query.js';
import { createAction, withLinkActions } from '../link-actions.js';
import { type Listing, readListing } from '../paging.js';
import { readQuery } from '../query.js';
import type { Action, Resource } from '../resource.js';
import { entityResources } from './entity.js';

/** The links of the type, except the one to the current resource. */
export async function typeLinks(context: RouteContext, compiled?: Map<WebLink, CompiledLink>): Promise<WebLink[]> {
  const links = await allowedLinks(typeLinkContext(context), context.type, undefined, compiled);
  return links.filter(({ rel }) => rel !== 'self' && rel !== 'canonical' && rel !== context.link.relation.rel);
}

async function collectionActions(context: RouteContext): Promise<Action[]> {
  const { core, checker, type, link, found } = context;
  const mayCreate =
    methodsAt(context.endpoint).includes('POST') &&
    (await checker.may(type, 'create', undefined, found.bundle)) &&
    (await mayViewParents(core, checker, link, found));
  return withLinkActions(mayCreate ? [await createAction(context)] : [], typeLinkContext(context), type, undefined);
}

async function totalOf({ service: { limits } }: RouteContext, listing: Listing): Promise<number> {
  const total = await listing.count(limits.count);
  if (total !== undefined) return total;
  throw badParameter('count', `There are more than ${limits.count} to count. Narrow the list, or leave "count" out.`);
}

export async function readCollection(context: RouteContext): Promise<Resource> {
  const fields = await listableFields(context);
  const query = readQuery(context, fields);
  const isCounted = wantsCount(context, query);
  const listing = await readListing(context, query, fields);
  const { rows, links, embed } = listing;
  return {
    data: isCounted ? { total: await totalOf(context, listing) } : undefined,
    links: [...links, ...(await typeLinks(context))],
    items: await entityResources(context, rows, embed),
    actions: () => collectionActions(context),
  };
}
