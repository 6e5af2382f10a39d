// The form above a list: a search box, and a choice, a range or a text for each column.

import type { Choice } from '../../core/entity/field.js';
import { operatorsOf, type StoredField } from '../../core/entity/stored-field.js';
import { withSuffix } from '../../core/link/suffix.js';
import { HttpProblem, OperationFailure, problemOf } from '../../request/problem.js';
import { currentPath, type RouteContext } from '../api/context.js';
import { parameterFor, readValue, searchFault } from '../api/filter-query.js';
import { parentTypes, spellingOf } from '../api/filter-value.js';
import { type Listing, readListing } from '../api/paging.js';
import { isBuiltIn, type Query, queryWith, readQuery, splitParameter } from '../api/query.js';
import type { FilterControl } from '../html/components/table.js';
import { controlFor } from '../html/form/bind.js';
import type { Content } from '../html/markup.js';
import type { Ui } from '../html/ui.js';
import { pathValues } from '../operations/context.js';
import { isSearchedAsText, labelFields } from '../operations/read/label.js';
import { isSearchable } from '../operations/read/search.js';
import { offerFor, SEARCH_PREFIX } from './choices.js';
import { listParent } from './parent.js';

const YES_NO = [
  { value: 'true', label: 'Yes' },
  { value: 'false', label: 'No' },
];

const RANGE_CONTROLS = ['number', 'date', 'datetime-local'];
const LOCAL_TIME = /^(\d{4}-\d\d-\d\dT\d\d:\d\d)(:\d\d)?$/;
const isTime = (field: StoredField | undefined) => field?.valueKind.control === 'datetime-local';

/**
 * What a time control sends, as an instant. It has no zone, so it is taken for UTC, as in forms. It names a whole minute
 * or second, so an upper bound is the last millisecond of that, which is as finely as storage compares.
 */
function toInstant(text: string, operator: string): string {
  const [, minute, second] = LOCAL_TIME.exec(text) ?? [];
  if (!minute) return text;
  return operator === 'lte' ? `${minute}${second ?? ':59'}.999Z` : `${text}Z`;
}

/** The reverse of `toInstant`. An instant that a time control cannot give stays as it is. */
function toLocalTime(text: string, operator: string): string {
  const local = text.replace(/(?:(?::59)?\.999)?Z$/, '');
  return toInstant(local, operator) === text ? local : text;
}

/** What the filter form sent. */
export interface PageQuery {
  /** As the API would take it. */
  readonly query: Query;
  /** The text in each reference's search box, by field. */
  readonly searches: ReadonlyMap<string, string>;
}

export function readPageQuery(context: RouteContext, fields: readonly StoredField[]): PageQuery {
  const [query, searches] = [new URLSearchParams(), new Map<string, string>()];
  for (const [name, text] of readQuery(context, fields)) {
    const [fieldName, operator] = splitParameter(name);
    if (name.startsWith(SEARCH_PREFIX)) searches.set(name.slice(SEARCH_PREFIX.length), text.trim());
    else query.append(name, isTime(fields.find((it) => it.name === fieldName)) ? toInstant(text, operator) : text);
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

/** A control for a text that is looked for. */
function textControl(name: string, label: string, value: string | undefined): FilterControl {
  const fault = value && searchFault(value);
  return { name, label, value, error: fault && `The text ${fault}.` };
}

/** A control for a value that the field is compared with. */
function valueControl(context: RouteContext, query: Query, field: StoredField, test: 'eq' | 'gte' | 'lte') {
  const name = parameterFor(field, test);
  const value = query.get(name) ?? undefined;
  const fault = value && readValue(context, field, test, value).fault;
  const subject = isId(context, field) ? 'This takes an id, which' : field.label;
  return { name, label: field.label, value, error: fault && `${subject} ${fault}.` };
}

function rangeOf(context: RouteContext, query: Query, field: StoredField): FilterControl[] {
  return (['gte', 'lte'] as const).map((operator) => {
    const { value: given = '', ...control } = valueControl(context, query, field, operator);
    const value = isTime(field) ? toLocalTime(given, operator) : given;
    const label = `${field.label} ${operator === 'gte' ? 'from' : 'to'}${isTime(field) ? ' (UTC)' : ''}`;
    return { ...control, label, value, type: controlFor(field.valueKind.control, value) };
  });
}

/** The controls of a field that has choices: a list of them, and a search box if they are too many to list. */
async function choiceControls(
  context: RouteContext,
  page: PageQuery,
  field: StoredField,
  exact: FilterControl,
): Promise<FilterControl[] | undefined> {
  const spelling = spellingOf(context.core, context.type, field);
  const spell = (choices: readonly Choice[] = []) =>
    choices.map((choice) => ({ ...choice, value: spelling.write(String(choice.value)) }));
  const id = exact.error ? undefined : exact.value;
  const chosen = id === undefined ? [] : [field.valueKind.toText(spelling.read(id).value)];
  const offer = await offerFor(context, field, { chosen, search: undefined });
  const error = exact.error && 'Choose one from this list.';
  if (!offer.isSearched) return offer.choices && [{ ...exact, error, choices: spell(offer.choices) }];

  const select = (value: string | undefined, choices: readonly Choice[]) =>
    value !== undefined || choices.length > 0 ? [{ name: exact.name, label: exact.label, value, choices }] : [];
  const current = spell(offer.choices);
  // A text that is no id is taken for a name.
  const search = page.searches.get(field.name) || (exact.error && exact.value);
  const box = { ...textControl(SEARCH_PREFIX + field.name, `Find ${field.label}`, search), type: 'search' };
  if (!search || box.error) return [...select(id, current), box];

  const { choices, outcome } = await offerFor(context, field, { chosen: [], search });
  const matches = spell(choices);
  const match = matches.length === 1 ? matches[0] : matches.find(({ value }) => value === id);
  const note = matches.length > 1 ? outcome : undefined;
  if (match) return [...select(match.value, matches), { ...box, value: undefined, note }];
  return [...select(id, [...current, ...matches]), { ...box, note, error: note ? undefined : outcome }];
}

async function controlsOf(context: RouteContext, page: PageQuery, field: StoredField): Promise<FilterControl[]> {
  const exact = valueControl(context, page.query, field, 'eq');
  if (field.valueKind.control === 'checkbox') return [{ ...exact, choices: YES_NO }];
  const chosen = await choiceControls(context, page, field, exact);
  if (chosen) return chosen;
  const isGiven = exact.value !== undefined;
  if (takesRange(context, field)) return [...(isGiven ? [exact] : []), ...rangeOf(context, page.query, field)];
  if (isGiven || isId(context, field) || !operatorsOf(field).includes('contains'))
    return [{ ...exact, label: `${field.label} (exact)` }];
  const part = parameterFor(field, 'contains');
  return [textControl(part, `${field.label} contains`, page.query.get(part) ?? undefined)];
}

export interface FilterForm {
  readonly controls: readonly FilterControl[];
  /** What the controls ask for, with an id for each name that found one target. */
  readonly query: Query;
}

/**
 * `fields` are those to offer, and the label among them gets the search box. The other fields of `listable` that have a
 * range or fixed choices get a control too, which is folded away.
 */
export async function filterForm(
  context: RouteContext,
  page: PageQuery,
  fields: readonly StoredField[],
  listable: readonly StoredField[],
): Promise<FilterForm> {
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
  const parent = listParent(context);
  // The parent's controls go first, as `listParent` knows it by that place in the query.
  const controls: FilterControl[] = [
    ...(await controlsFor(others.filter((field) => parent.includes(field)))),
    ...(name ? [{ ...textControl(name, 'Search', query.get(name) ?? undefined), type: 'search' }] : []),
    ...(await controlsFor(others.filter((field) => !parent.includes(field)))),
    ...(await controlsFor(extra)).map((control) => ({ ...control, isExtra: true })),
  ];
  const chosen = controls.flatMap(({ name, value, choices }) => (choices ? [[name, value]] : []));
  return { controls, query: queryWith(query, Object.fromEntries(chosen)) };
}

/** The list that the form asks for, or else a sentence that says why there is none. */
export async function listingFor(
  context: RouteContext,
  { controls, query }: FilterForm,
  fields: readonly StoredField[],
  sort: string | undefined,
): Promise<Listing | string> {
  if (controls.some(({ error }) => error)) return 'Correct the filter to see the list.';
  try {
    return await readListing(context, query, fields, sort);
  } catch (error) {
    // Some filters are refused only together, or only by the storage. A fault in any other parameter has no box.
    const problem = error instanceof OperationFailure ? problemOf(error) : error;
    if (!(problem instanceof HttpProblem) || problem.status !== 400) throw error;
    const { parameter } = problem.details;
    if (controls.some(({ name, value }) => value && name === (parameter ?? name))) return problem.detail;
    throw error;
  }
}

export function renderFilter(context: RouteContext, ui: Ui, form: FilterForm, isFiltered: boolean): Content {
  const { controls, query } = form;
  const kept = [...query].filter(([key]) => key !== 'cursor' && !controls.some((control) => control.name === key));
  const action = currentPath(context);
  const isSet = isFiltered || controls.some(({ value }) => value);
  const parentFields = listParent(context);
  const parent = [...query].filter(([key]) => parentFields.some(({ name }) => name === key));
  const reset = isSet ? withSuffix(action, { query: new URLSearchParams(parent) }) : undefined;
  return controls.length > 0 && ui.render('filter', { action, controls, kept, submitLabel: 'Filter', reset });
}
