// The form above a list: a search box, and a choice, a range or a text for each column.

import { operatorsOf, type StoredField } from '../../core/entity/stored-field.js';
import { currentPath, type RouteContext } from '../api/context.js';
import { parameterFor, readSearchText } from '../api/filter-query.js';
import { parentTypes, spellingOf } from '../api/filter-value.js';
import { isBuiltIn, type Query, readQuery, splitParameter } from '../api/query.js';
import type { FilterControl } from '../html/components/table.js';
import { controlFor } from '../html/form/bind.js';
import type { Content } from '../html/markup.js';
import type { Ui } from '../html/ui.js';
import { pathValues } from '../operations/context.js';
import { isSearchedAsText, labelFields } from '../operations/read/label.js';
import { isSearchable } from '../operations/read/search.js';
import { offerFor, SEARCH_PREFIX } from './choices.js';

const YES_NO = [
  { value: 'true', label: 'Yes' },
  { value: 'false', label: 'No' },
];

const RANGE_CONTROLS = ['number', 'date', 'datetime-local'];
const LOCAL_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d)?$/;
const isTime = (field: StoredField | undefined) => field?.valueKind.control === 'datetime-local';

/** What the filter form sent. */
export interface PageQuery {
  /** As the API would take it. */
  readonly query: Query;
  /** The text in each reference's search box, by field. It offers targets, and narrows nothing. */
  readonly searches: ReadonlyMap<string, string>;
}

/** A browser's time control has no zone, so its value is taken for UTC, as in forms. */
export function readPageQuery(context: RouteContext, fields: readonly StoredField[]): PageQuery {
  const [query, searches] = [new URLSearchParams(), new Map<string, string>()];
  for (const [name, text] of readQuery(context, fields)) {
    const field = fields.find((it) => it.name === splitParameter(name)[0]);
    if (name.startsWith(SEARCH_PREFIX))
      searches.set(name.slice(SEARCH_PREFIX.length), readSearchText(name, text.trim()));
    else query.append(name, isTime(field) && LOCAL_TIME.test(text) ? `${text}Z` : text);
  }
  return { query, searches };
}

function isId({ core, type }: RouteContext, field: StoredField): boolean {
  return type.identity.part(field.name) !== undefined || parentTypes(core, type, field).length > 0;
}

function takesRange(context: RouteContext, field: StoredField): boolean {
  const isOrdered = RANGE_CONTROLS.includes(field.valueKind.control) && operatorsOf(field).includes('gte');
  return isOrdered && !field.choices && !isId(context, field) && field.name !== context.type.definition.keys.revision;
}

const hasFixedChoices = (field: StoredField) =>
  (field.choices !== undefined || field.valueKind.control === 'checkbox') && operatorsOf(field).includes('eq');

function rangeOf(field: StoredField, query: Query): FilterControl[] {
  return (['gte', 'lte'] as const).map((operator) => {
    const name = parameterFor(field, operator);
    const given = query.get(name) ?? '';
    const value = isTime(field) && LOCAL_TIME.test(given.slice(0, -1)) ? given.slice(0, -1) : given;
    const label = `${field.label} ${operator === 'gte' ? 'from' : 'to'}${isTime(field) ? ' (UTC)' : ''}`;
    return { name, label, value, type: controlFor(field.valueKind.control, value) };
  });
}

async function controlsOf(context: RouteContext, page: PageQuery, field: StoredField): Promise<FilterControl[]> {
  const { label, valueKind } = field;
  const name = parameterFor(field, 'eq');
  const value = page.query.get(name) ?? undefined;
  if (valueKind.control === 'checkbox') return [{ name, label, value, choices: YES_NO }];

  const spelling = spellingOf(context.core, context.type, field);
  const chosen = value === undefined ? [] : [valueKind.toText(spelling.read(value).value)];
  const offer = await offerFor(context, field, { chosen, search: page.searches.get(field.name) });
  const choices = offer.choices?.map((choice) => ({ ...choice, value: spelling.write(String(choice.value)) }));
  if (choices && !offer.isSearched) return [{ name, label, value, choices }];
  if (choices) {
    const box = { name: SEARCH_PREFIX + field.name, label: `Find ${label}`, type: 'search', note: offer.outcome };
    return choices.length > 0 || value !== undefined ? [{ name, label, value, choices }, box] : [box];
  }
  if (takesRange(context, field))
    return [...(value === undefined ? [] : [{ name, label, value }]), ...rangeOf(field, page.query)];
  if (value !== undefined || isId(context, field) || !operatorsOf(field).includes('contains'))
    return [{ name, label: `${label} (exact)`, value }];
  const part = parameterFor(field, 'contains');
  return [{ name: part, label: `${label} contains`, value: page.query.get(part) ?? undefined }];
}

/**
 * `fields` are those to offer, and the label among them gets the search box. The other fields of `listable` that have a
 * range or fixed choices get a control too, which is folded away.
 */
export async function renderFilter(
  context: RouteContext,
  ui: Ui,
  page: PageQuery,
  fields: readonly StoredField[],
  listable: readonly StoredField[],
  isFiltered: boolean,
): Promise<Content> {
  const { query } = page;
  const fixed = pathValues(context);
  const usable = fields.filter((field) => operatorsOf(field).includes('eq') && !fixed.has(field));
  const searched = labelFields(context.type).find((it) => usable.includes(it) && !it.target && isSearchedAsText(it));
  const hasWordSearch = isBuiltIn(context, 'q') && isSearchable(context.type, listable);
  const name = hasWordSearch ? 'q' : searched && parameterFor(searched, 'contains');
  const others = usable.filter((field) => field !== searched || query.has(field.name));
  const extra = listable.filter(
    (field) => !fields.includes(field) && !fixed.has(field) && (takesRange(context, field) || hasFixedChoices(field)),
  );
  const controlsFor = async (some: readonly StoredField[]) =>
    (await Promise.all(some.map((field) => controlsOf(context, page, field)))).flat();
  const controls: FilterControl[] = [
    ...(name ? [{ name, label: 'Search', type: 'search', value: query.get(name) ?? undefined }] : []),
    ...(await controlsFor(others)),
    ...(await controlsFor(extra)).map((control) => ({ ...control, isExtra: true })),
  ];
  const kept = [...query].filter(([key]) => key !== 'cursor' && !controls.some((control) => control.name === key));
  const action = currentPath(context);
  return (
    controls.length > 0 &&
    ui.render('filter', { action, controls, kept, submitLabel: 'Filter', reset: isFiltered ? action : undefined })
  );
}
