import type { StoredField } from '../../../core/entity/stored-field.js';
import { type Content, html } from '../markup.js';
import type { BuiltIn } from '../ui.js';
import { type Anchor, anchor } from './navigation.js';

const details: BuiltIn = {
  id: 'details',
  props: ['items'],
  css: `
.details { margin: 0; }
.details > div { display: grid; grid-template-columns: 11rem minmax(0, 1fr); gap: .1rem 1rem; padding: .75rem 1.25rem; }
.details > div + div { border-top: 1px solid var(--line); }
.details dt { color: var(--muted); }
.details dd { margin: 0; }
@media (max-width: 40rem) { .details > div { grid-template-columns: minmax(0, 1fr); } .details dt { font-size: .875rem; } }`,
  render: ({ items }: { items: readonly { label: string; content: Content }[] }) =>
    html`<dl class="details card">${items.map(({ label, content }) => html`<div><dt>${label}</dt><dd>${content}</dd></div>`)}</dl>`,
};

export const sizeOf = ({ length }: Uint8Array): string =>
  `${length.toLocaleString('en')} byte${length === 1 ? '' : 's'}`;

function writeItem({ valueKind, choices }: StoredField, item: unknown): Content {
  const choice = choices?.find(({ value }) => value === item);
  if (choice) return choice.label;
  if (item instanceof Uint8Array) return sizeOf(item);
  if (item instanceof Date) {
    const time = item.toISOString();
    return html`<time datetime="${time}">${time.slice(0, 10)} ${time.slice(11, 16)} UTC</time>`;
  }
  if (typeof item === 'boolean') return item ? 'Yes' : 'No';
  if (typeof item === 'object') return html`<pre>${JSON.stringify(item, null, 2)}</pre>`;
  const isProse = valueKind.isText && valueKind.control === 'textarea';
  return isProse ? html`<div class="prose">${String(item)}</div>` : String(item);
}

const value: BuiltIn = {
  id: 'value',
  props: ['field', 'value', 'links?'],
  css: '.prose { white-space: pre-wrap; max-width: 70ch; } time { white-space: nowrap; }',
  render({ field, value, links }: { field: StoredField; value: unknown; links?: readonly (Anchor | undefined)[] }) {
    const items = field.many && Array.isArray(value) ? value : [value];
    return items.map((item, at) => [at > 0 && ', ', links?.[at] ? anchor(links[at]) : writeItem(field, item)]);
  },
};

const emptyState: BuiltIn = {
  id: 'empty-state',
  props: ['text', 'link?'],
  css: '.empty { padding: 2.5rem 1.25rem; text-align: center; } .empty p { margin: .35rem 0; }',
  render: ({ text, link }: { text: string; link?: Anchor }) =>
    html`<div class="empty card"><p class="muted">${text}</p>${link && html`<p>${anchor(link)}</p>`}</div>`,
};

export const DATA_COMPONENTS = [details, value, emptyState];
