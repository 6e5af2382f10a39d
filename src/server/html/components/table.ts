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

const ARROWS = { ascending: ' ↑', descending: ' ↓' };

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
.table thead th { font-size: .85rem; font-weight: 600; color: var(--muted); white-space: nowrap; }
.table thead a { display: inline-block; padding-block: .15rem; color: inherit; text-decoration: none; }
.table thead a:hover, .table [aria-sort] a { color: var(--text); text-decoration: underline; }
.table tbody tr > * { border-top: 1px solid var(--line); }
.table tbody th { font-weight: 600; min-width: 9rem; }
.table tbody th a { text-decoration: none; }
.table td { font-size: .94rem; }
.table td > div { max-width: 22rem; overflow-wrap: break-word; }
@media (max-width: 48rem) {
  .table, .table thead, .table tbody, .table tbody tr { display: block; }
  .table thead tr { display: flex; flex-wrap: wrap; gap: 0 1rem; padding-inline: 1rem; }
  .table thead th { padding: .35rem 0; }
  .table .fixed, .table td:empty { display: none; }
  .table tbody tr { padding: .75rem 1rem; }
  .table tbody tr + tr, .table thead:has(a) + tbody tr { border-top: 1px solid var(--line); }
  .table tbody tr > * { display: grid; padding: .1rem 0; border: 0; }
  .table td { grid-template-columns: 6.5rem minmax(0, 1fr); }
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

const filter: BuiltIn = {
  id: 'filter',
  props: ['action', 'controls', 'kept?', 'submitLabel', 'reset?'],
  css: `
.filter, .filter details > div { display: flex; flex-wrap: wrap; gap: .75rem; align-items: end; }
.filter { margin-bottom: 1.25rem; }
.filter .control { display: grid; grid-template-columns: minmax(0, 1fr); gap: .15rem; flex: 1 1 9rem; max-width: 16rem; }
.filter .control:has([type=search], [type=datetime-local]) { flex-basis: 14.5rem; max-width: 22rem; }
.filter > p, .filter details { flex-basis: 100%; margin: 0; font-size: .9rem; }
.filter summary { width: fit-content; padding-block: .1rem; color: var(--muted); cursor: pointer; }
.filter details > div { margin-top: .5rem; font-size: 1rem; }
.filter label { font-size: .85rem; color: var(--muted); }
.filter input, .filter select { width: 100%; height: 2.55rem; }
.filter > a { padding-block: .5rem; }`,
  render({ action, controls, kept = [], submitLabel, reset }: FilterProps) {
    const fields = controls.map(({ name, label, value = '', choices, type = 'text' }, at) => {
      const step = (type === 'number' || (type === 'datetime-local' && value.length > 16)) && html` step="any"`;
      const control = choices
        ? html`<select id="filter-${at}" name="${name}">${options([{ value: '', label: 'Any' }, ...choices], value)}</select>`
        : html`<input id="filter-${at}" name="${name}" value="${value}" type="${type}"${step}>`;
      return html`<div class="control"><label for="filter-${at}">${label}</label>${control}</div>`;
    });
    const extra = fields.filter((_, at) => controls[at]?.isExtra);
    return html`<form class="filter" role="search" action="${action}">${fields.filter((field) => !extra.includes(field))}
${kept.map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
<button class="button quiet">${submitLabel}</button>${reset && html`<a href="${reset}">Reset</a>`}
${controls.map(({ label, note }) => note && html`<p role="status">${label}: ${note}</p>`)}
${extra.length > 0 && html`<details><summary>More filters</summary><div>${extra}</div></details>`}</form>`;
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
