import type { Choice } from '../../../core/entity/field.js';
import { type Content, html } from '../markup.js';
import type { BuiltIn } from '../ui.js';
import { options } from './form.js';
import { type Anchor, anchor } from './navigation.js';

export interface TableColumn {
  readonly label: string;
  /** Where a click on the heading leads. */
  readonly href?: string;
  readonly sorted?: 'ascending' | 'descending';
}

const ARROWS = { ascending: '\u00a0↑', descending: '\u00a0↓' };

function heading({ label, href, sorted }: TableColumn): Content {
  if (!href) return html`<th scope="col" class="fixed">${label}</th>`;
  const arrow = sorted && html`<span aria-hidden="true">${ARROWS[sorted]}</span>`;
  return html`<th scope="col"${sorted && html` aria-sort="${sorted}"`}><a href="${href}">${label}${arrow}</a></th>`;
}

const table: BuiltIn = {
  id: 'table',
  props: ['caption', 'columns', 'rows'],
  css: `
.table { width: 100%; border-spacing: 0; text-align: left; }
.table th, .table td { padding: .65rem .85rem; vertical-align: baseline; }
.table thead th { font-size: .85rem; font-weight: 600; color: var(--muted); overflow-wrap: normal; }
.table thead a { display: inline-block; padding-block: .15rem; color: inherit; text-decoration: none; }
.table thead a:hover, .table [aria-sort] a { color: var(--text); text-decoration: underline; }
.table tbody tr > * { border-top: 1px solid var(--line); }
.table tbody th { font-weight: 600; min-width: 9rem; }
.table tbody th a { text-decoration: none; }
.table td { font-size: .94rem; }
.table td > div { max-width: 22rem; overflow-wrap: break-word; }
.table .prose { display: -webkit-box; -webkit-box-orient: vertical; -webkit-line-clamp: 3; overflow: hidden; }
.table time { white-space: normal; }
.table:has(th:nth-child(8)) :is(thead th, td > div, td a) { overflow-wrap: anywhere; }
@media (48rem < width <= 72rem) {
  .table th, .table td { padding-inline: .5rem; }
  .table tbody th { min-width: 7rem; }
  /* A cell asks for little width, so a long word cannot widen the table, and then fills what its column gets. */
  .table td > div:not(:has(.operations)) { max-width: 11vw; min-width: 100%; }
}
@media (max-width: 48rem) {
  .table, .table thead, .table tbody, .table tbody tr { display: block; }
  .table thead tr { display: flex; flex-wrap: wrap; gap: 0 1rem; padding-inline: 1rem; }
  .table thead th { padding: .35rem 0; }
  .table .fixed, .table td:empty { display: none; }
  .table tbody tr { padding: .75rem 1rem; }
  .table tbody tr + tr, .table thead:has(a) + tbody tr { border-top: 1px solid var(--line); }
  .table tbody tr > * { display: grid; padding: .1rem 0; border: 0; }
  .table td { grid-template-columns: 6.5rem minmax(0, 1fr); gap: .5rem; }
  .table td::before { content: attr(data-label); color: var(--muted); }
}`,
  render({
    caption,
    columns,
    rows,
  }: {
    caption: string;
    columns: readonly TableColumn[];
    rows: readonly (readonly Content[])[];
  }) {
    const cell = (content: Content, at: number) =>
      at === 0
        ? html`<th scope="row">${content}</th>`
        : html`<td data-label="${columns[at]?.label}">${content != null && html`<div>${content}</div>`}</td>`;
    return html`<table class="table card"><caption class="unseen">${caption}</caption>
<thead><tr>${columns.map(heading)}</tr></thead>
<tbody>${rows.map((row) => html`\n<tr>${row.map(cell)}</tr>`)}</tbody></table>`;
  },
};

export interface FilterControl {
  readonly name: string;
  readonly label: string;
  readonly value?: string;
  readonly choices?: readonly Choice[];
  /** The type of its input, if it has no choices. */
  readonly type?: string;
  /** What its last search found. */
  readonly note?: string;
  /** What is wrong with its value. */
  readonly error?: string;
  /** It is for no column, and so is folded away. */
  readonly isExtra?: boolean;
}

interface FilterProps {
  readonly action: string;
  readonly controls: readonly FilterControl[];
  /** Parameters that a new filter keeps. */
  readonly kept?: readonly (readonly [string, string])[];
  readonly submitLabel: string;
  readonly reset?: string;
}

function filterControl(control: FilterControl, at: number): Content {
  const { name, label, value = '', choices, type = 'text', note, error } = control;
  const id = `filter-${at}`;
  const step = (type === 'number' || (type === 'datetime-local' && value.length > 16)) && html` step="any"`;
  const state = [(error ?? note) && html` aria-describedby="${id}-note"`, error && html` aria-invalid="true"`];
  const input = choices
    ? html`<select id="${id}" name="${name}"${state}>${options([{ value: '', label: 'Any' }, ...choices], value)}</select>`
    : html`<input id="${id}" name="${name}" value="${value}" type="${type}"${step}${state}>`;
  const message = (error ?? note) && html`<p id="${id}-note" role="${error ? 'alert' : 'status'}">${error ?? note}</p>`;
  return html`<label for="${id}">${label}</label>${input}${message}`;
}

/** Whether a small screen shows the control before "More filters" is opened. */
function staysInView(control: FilterControl, all: readonly FilterControl[]): boolean {
  const at = all.indexOf(control);
  // A note is about the choices just before it.
  return at === 0 || Boolean(control.value || control.note || all[at + 1]?.note);
}

const filter: BuiltIn = {
  id: 'filter',
  props: ['action', 'controls', 'kept?', 'submitLabel', 'reset?'],
  css: `
.filter, .filter details > div { display: flex; flex-wrap: wrap; gap: .75rem; align-items: end; }
.filter { margin-bottom: 1.25rem; }
.filter .control { display: grid; grid-template-columns: minmax(0, 1fr); gap: .15rem; flex: 1 1 9rem; max-width: 16rem; }
.filter .control:has([type=search], [type=datetime-local]) { flex-basis: 14.5rem; max-width: 22rem; }
.filter details { flex-basis: 100%; font-size: .9rem; }
.filter details:has(> div:empty) { display: none; }
.filter p { margin: 0; font-size: .85rem; }
.filter [role=alert] { color: var(--danger); font-weight: 600; }
.filter [aria-invalid] { border-color: var(--danger); }
/* A message lengthens its control, so the boxes line up by their tops, and the buttons stand a label's height lower. */
.filter:has(p) { align-items: start; }
.filter:has(p) > :is(button, a) { margin-top: 1.47rem; }
.filter summary { width: fit-content; padding-block: .1rem; color: var(--muted); cursor: pointer; }
.filter details > div { margin-top: .5rem; font-size: 1rem; }
.filter label { font-size: .85rem; color: var(--muted); }
.filter input, .filter select { width: 100%; height: 2.55rem; }
.filter > a { padding-block: .5rem; }
@media (max-width: 48rem), (max-height: 30rem) {
  .filter { gap: .5rem .75rem; margin-bottom: .5rem; }
  .filter .control, .filter .control:has([type=search]) { flex-basis: 9rem; max-width: 22rem; }
  .filter:not(:has(details[open])) details { flex-basis: auto; padding-block: .5rem; }
  .filter:has(p):not(:has(details[open])) details { margin-top: 1.47rem; }
  .filter:not(:has(details[open])) > .unused { display: none; }
  .filter:has(> .unused) details:has(> div) { display: block; }
}`,
  render({ action, controls, kept = [], submitLabel, reset }: FilterProps) {
    const fields = controls.map(
      (control, at) =>
        html`<div class="control${!staysInView(control, controls) && ' unused'}">${filterControl(control, at)}</div>`,
    );
    const extra = fields.filter((_, at) => controls[at]?.isExtra);
    return html`<form class="filter" role="search" action="${action}">${fields.filter((field) => !extra.includes(field))}
${kept.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
<button class="button quiet">${submitLabel}</button>${reset && html`<a href="${reset}">Reset</a>`}
<details><summary>More filters</summary><div>${extra}</div></details></form>`;
  },
};

const total: BuiltIn = {
  id: 'total',
  props: ['text?', 'link?'],
  css: '.total { margin: 0 0 .5rem; font-size: .9rem; }',
  render: ({ text, link }: { text?: string; link?: Anchor }) =>
    html`<p class="total muted">${text}${link && anchor(link)}</p>`,
};

export const TABLE_COMPONENTS = [table, filter, total];
