// Lists as the API and the pages both serve them: from a query string to a page, and from its cursors to links.

import { show } from '../../core/base/error.js';
import type { Bag } from '../../core/base/record.js';
import type { SortKey } from '../../core/entity/storage.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { withSuffix } from '../../core/link/suffix.js';
import type { WebLink } from '../../core/link/web-link.js';
import { badParameter } from '../../request/problem.js';
import { listableFields } from '../operations/field-rights.js';
import { listVersions, revisionHref, type Version } from '../operations/read/history.js';
import { countEntities, isSortable, listEntities } from '../operations/read/listing.js';
import type { PageCursors, PageRequest } from '../operations/read/pager.js';
import { currentPath, type RouteContext } from './context.js';
import { readFilters } from './filter-query.js';
import { fieldNamed, type Query, queryWith, readEmbed, readQuery, refuseListParameters } from './query.js';

const DEFAULT_PAGE_SIZE = 20;
const MAX_SORT_KEYS = 4;

function readPageRequest({ service }: RouteContext, query: Query): PageRequest {
  const [text, max, cursor] = [query.get('limit'), service.limits.pageSize, query.get('cursor') ?? undefined];
  if (text === null) return { limit: Math.min(DEFAULT_PAGE_SIZE, max), cursor };
  if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return { limit: Number(text), cursor };
  throw badParameter('limit', `"limit" cannot be ${show(text)}. Give a whole number from 1 to ${max}.`);
}

function readSort(text: string | undefined, fields: readonly StoredField[]): SortKey[] {
  const names = text?.split(',') ?? [];
  if (names.length > MAX_SORT_KEYS) throw badParameter('sort', `Sort by at most ${MAX_SORT_KEYS} fields.`);
  return names.map((name) => ({
    field: fieldNamed(fields.filter(isSortable), name.replace(/^-/, ''), 'sort', 'sort by').name,
    descending: name.startsWith('-'),
  }));
}

/** `self`, and `first`, `prev` and `next` where there is such a page. Each keeps the rest of the query. */
function pagingLinks(context: RouteContext, query: Query, { prev, next }: PageCursors): WebLink[] {
  const link = (rel: string, cursor: string | undefined) => ({
    rel,
    href: withSuffix(currentPath(context), { query: queryWith(query, { cursor }) }),
  });
  const links = [link('self', query.get('cursor') ?? undefined)];
  if (query.has('cursor')) links.push(link('first', undefined));
  if (prev) links.push(link('prev', prev));
  if (next) links.push(link('next', next));
  return links;
}

export interface Listing {
  readonly rows: readonly object[];
  readonly links: WebLink[];
  readonly embed: StoredField[];
  /** The stored values that the query requires fields to equal. */
  readonly filter: Bag;
  /** Whether the query narrows the list at all. */
  readonly isFiltered: boolean;
  /** Whether it has no other page. */
  readonly isWhole: boolean;
  /** The number of rows on all pages, or `undefined` if it is over `limit`. */
  count(limit: number): Promise<number | undefined>;
}

/** The page of a collection that the query asks for. `fields` are those that the user may filter and sort by. */
export async function readListing(
  context: RouteContext,
  query: Query,
  fields: readonly StoredField[],
  order = query.get('sort') ?? undefined,
): Promise<Listing> {
  const { filter, where, words } = readFilters(context, query, fields);
  const sort = readSort(order, fields);
  const embed = readEmbed(query, fields);
  const request = { filter, where, words, sort, ...readPageRequest(context, query) };
  const page = await listEntities(context, request);
  const isWhole = request.cursor === undefined && page.next === undefined;
  return {
    rows: page.rows,
    links: pagingLinks(context, query, page),
    embed,
    filter,
    isWhole,
    isFiltered: Object.keys(filter).length + where.length + words.length > 0,
    async count(limit) {
      const total = isWhole ? page.rows.length : await countEntities(context, request, limit + 1);
      return total > limit ? undefined : total;
    },
  };
}

/** The page of an entity's revisions that the query asks for. */
export async function readHistory(context: RouteContext): Promise<{ versions: Version[]; links: WebLink[] }> {
  const query = readQuery(context);
  refuseListParameters(context, await listableFields(context), ['limit', 'cursor']);
  const page = await listVersions(context, readPageRequest(context, query));
  const links = pagingLinks(context, query, page);
  const latest = await revisionHref(context, 'canonical', context.found.entity);
  if (latest) links.push({ rel: 'latest-version', href: latest });
  return { versions: page.versions, links };
}
