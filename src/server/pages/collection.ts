import { RelwayError } from '../../core/base/error.js';
import type { Bag } from '../../core/base/record.js';
import { suggest } from '../../core/base/suggest.js';
import { foldRel } from '../../core/entity/rels.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { withSuffix } from '../../core/link/suffix.js';
import type { WebLink } from '../../core/link/web-link.js';
import { currentPath, type RouteContext } from '../api/context.js';
import { type OfferedLinks, offeredLinks } from '../api/link-actions.js';
import { type Query, queryWith, splitParameter } from '../api/query.js';
import { typeLinks } from '../api/resources/collection.js';
import { type Anchor, anchor } from '../html/components/navigation.js';
import type { TableColumn } from '../html/components/table.js';
import type { ListHandler } from '../html/handlers.js';
import type { Ui } from '../html/ui.js';
import { pathValues } from '../operations/context.js';
import { listableFields, visibleFields } from '../operations/field-rights.js';
import { labelFields, loadLabels } from '../operations/read/label.js';
import { isSortable } from '../operations/read/listing.js';
import { createForms } from '../operations/type-links.js';
import { anchorsOf, breadcrumbsOf, operationsOf } from './anchors.js';
import { filterForm, listingFor, readPageQuery, renderFilter } from './filter.js';
import { bundleLabel, collectionLabel, labelOf } from './labels.js';
import type { Page } from './page.js';
import { renderPager, renderTotal } from './paging.js';
import { parentAnchors, withParents } from './parent.js';
import { renderValue } from './values.js';

const DEFAULT_COLUMNS = 4;

function columnsOf(
  context: RouteContext,
  fields: readonly StoredField[],
  wanted: readonly string[] | undefined,
): StoredField[] {
  const { id, exposed, definition, identity } = context.type;
  const unknown = wanted?.find((name) => !exposed.some((field) => field.name === name));
  if (unknown !== undefined) {
    const hint = suggest(
      unknown,
      exposed.map(({ name }) => name),
    );
    throw new RelwayError(
      'INVALID_HANDLER',
      `Entity type "${id}": its list handler has the unknown column "${unknown}". ${hint}`,
    );
  }
  if (wanted) return wanted.flatMap((name) => fields.find((field) => field.name === name) ?? []);
  const { label, revision, uuid } = definition.keys;
  const fixed = pathValues(context);
  const fits = (field: StoredField) => isSortable(field) && field.valueKind.control !== 'textarea' && !fixed.has(field);
  // A part of a composite id that is a reference shows its target's label, which the id does not.
  const isKey = ({ name, target }: StoredField) =>
    [label, revision, uuid].includes(name) || (identity.part(name) && (identity.single || !target));
  return fields.filter((field) => fits(field) && !isKey(field)).slice(0, DEFAULT_COLUMNS);
}

function headingOf(context: RouteContext, query: Query, sort: string | undefined, field: StoredField): TableColumn {
  const { name, label } = field;
  const first = sort?.split(',')[0];
  const next = queryWith(query, { cursor: undefined, sort: first === name ? `-${name}` : name });
  const sorted = first === name ? 'ascending' : first === `-${name}` ? 'descending' : undefined;
  return isSortable(field) ? { label, sorted, href: withSuffix(currentPath(context), { query: next }) } : { label };
}

async function rowOf(context: RouteContext, ui: Ui, columns: readonly StoredField[], filter: Bag, entity: object) {
  const { type } = context;
  const [offered, visible, label] = await Promise.all([
    offeredLinks(context, type, entity),
    visibleFields(context, type, entity),
    labelOf(context, type, entity),
  ]);
  const cells = await Promise.all(
    columns.map((field) => (visible.includes(field) ? renderValue(context, ui, field, entity) : undefined)),
  );
  const href = offered.links.find(({ rel }) => rel === 'self')?.href;
  // The delete form is told of the list's parent, so that it returns to this list.
  const deletion = offered.links.find((link) => foldRel(offered.compiled.get(link)?.rel ?? '') === 'delete-form')?.href;
  return {
    label,
    cells: [href ? anchor({ href, label }) : label, ...cells],
    operations: operationsOf(context, offered).map((link) =>
      link.href === deletion ? { ...link, href: withParents(context, link.href, filter) } : link,
    ),
  };
}

async function actionsOf(context: RouteContext, offered: OfferedLinks, filter: Bag): Promise<Anchor[]> {
  const anchors = (keep: (rel: string) => boolean) => anchorsOf(context, offered, ({ rel }) => keep(foldRel(rel)));
  const [addPage] = anchors((rel) => rel === 'add-page');
  const toAnchor = async ({ href, bundle }: { href: string; bundle?: string }) => ({
    href,
    label: bundle ? `Add ${await bundleLabel(context, bundle)}` : 'Add',
  });
  const adding = addPage ? [addPage] : await Promise.all((await createForms(context)).map(toAnchor));
  const withParent = adding.map((link) => ({ ...link, href: withParents(context, link.href, filter) }));
  return [...withParent, ...anchors((rel) => rel !== 'add-page' && rel !== 'create-form')];
}

export async function collectionPage(context: RouteContext, ui: Ui): Promise<Page> {
  const { type, checker } = context;
  const { keys, label: typeLabel } = type.definition;
  const heading = collectionLabel(context);
  const handler = type.handlers.find<ListHandler>('list');
  const fields = await listableFields(context);
  const pageQuery = readPageQuery(context, fields);
  const isQueried = ({ name }: StoredField) =>
    pageQuery.searches.has(name) || [...pageQuery.query.keys()].some((key) => splitParameter(key)[0] === name);
  const lead = fields.find(({ name }) => name === (keys.label ?? type.identity.keys[0]));
  const queried = fields.filter((field) => field !== lead && isQueried(field));
  const offered = [...new Set([...columnsOf(context, fields, handler?.columns), ...queried])];
  const form = await filterForm(context, pageQuery, [...new Set([...(lead ? [lead] : []), ...offered])], fields);
  const { query } = form;
  const mayUse = (sort = '') =>
    sort.split(',').every((key) => fields.some(({ name }) => name === key.replace(/^-/, '')));
  const sort = query.get('sort') ?? (mayUse(handler?.sort) ? handler?.sort : undefined);
  const listing = await listingFor(context, form, fields, sort);
  if (typeof listing === 'string') {
    const content = [renderFilter(context, ui, form, true), ui.render('empty-state', { text: listing })];
    return { heading, breadcrumbs: await breadcrumbsOf(context), content, status: 400 };
  }

  const { rows: entities, links, isFiltered } = listing;
  // A parameter of the link's template may filter by a field under another name.
  const filtered = fields.filter((field) => field !== lead && Object.hasOwn(listing.filter, field.name));
  const columns = [...new Set([...offered, ...filtered])];
  await loadLabels(context, type, entities, fields);
  const rows = await Promise.all(entities.map((entity) => rowOf(context, ui, columns, listing.filter, entity)));
  const hasOperations = rows.some(({ operations }) => operations.length > 0);
  const content = () => {
    if (rows.length === 0)
      return ui.render('empty-state', {
        text: isFiltered ? 'Nothing matches this filter.' : 'There is nothing here yet.',
      });
    const first = lead && (keys.label || !columns.includes(lead)) ? headingOf(context, query, sort, lead) : undefined;
    // A label of several properties is sorted by its first, but is not named after it.
    const label = first && labelFields(type).length <= 1 ? first.label : typeLabel;
    const headings = [{ ...first, label }, ...columns.map((field) => headingOf(context, query, sort, field))];
    return ui.render('table', {
      caption: heading,
      columns: hasOperations ? [...headings, { label: 'Operations' }] : headings,
      rows: rows.map(({ label, cells, operations }) =>
        hasOperations ? [...cells, ui.render('operations', { links: operations, subject: label })] : cells,
      ),
    });
  };
  const compiled = new Map<WebLink, CompiledLink>();
  const others = await typeLinks(context, compiled);
  return {
    heading,
    links: [...links, ...others],
    breadcrumbs: [...(await breadcrumbsOf(context)), ...(await parentAnchors(context, listing.filter))],
    actions: await actionsOf(context, { links: others, compiled }, listing.filter),
    content: [
      (rows.length > 0 || isFiltered) && renderFilter(context, ui, form, isFiltered),
      await renderTotal(context, ui, query, listing),
      handler?.render ? await handler.render({ entities, account: checker.account, ui, content }) : content(),
      renderPager(ui, links),
    ],
  };
}
