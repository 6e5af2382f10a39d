import { html, type Markup } from '../markup.js';
import type { BuiltIn } from '../ui.js';

/** A link for people. */
export interface Anchor {
  readonly href: string;
  readonly label: string;
  readonly current?: boolean;
  readonly description?: string;
}

type Links = { links: readonly Anchor[] };

export function anchor({ href, label, current }: Anchor): Markup {
  return html`<a href="${href}"${current && html` aria-current="page"`}>${label}</a>`;
}

const breadcrumbs: BuiltIn = {
  id: 'breadcrumbs',
  props: ['links'],
  css: `
.breadcrumbs { margin-bottom: .35rem; font-size: .9rem; color: var(--muted); }
.breadcrumbs a { display: inline-block; padding-block: .1rem; color: inherit; }
.breadcrumbs span { margin-inline: .5rem; }`,
  render: ({ links }: Links) =>
    html`<nav class="breadcrumbs" aria-label="Breadcrumbs">${links.map((link) => html`${anchor(link)}<span aria-hidden="true">/</span>`)}</nav>`,
};

const tabs: BuiltIn = {
  id: 'tabs',
  props: ['links'],
  css: `
.tabs { display: flex; flex-wrap: wrap; gap: 0 1.4rem; margin-bottom: 1.5rem; border-bottom: 1px solid var(--line); }
.tabs a { padding: .5rem .1rem; margin-bottom: -1px; border-bottom: 2px solid transparent; color: var(--muted); text-decoration: none; }
.tabs a:hover { color: var(--text); }
.tabs a[aria-current] { border-color: var(--accent); color: var(--text); font-weight: 600; }`,
  render: ({ links }: Links) => html`<nav class="tabs" aria-label="Tabs">${links.map(anchor)}</nav>`,
};

const actions: BuiltIn = {
  id: 'actions',
  props: ['links'],
  css: '.actions { display: flex; flex-wrap: wrap; gap: .5rem; }',
  render: ({ links }: Links) =>
    html`<div class="actions">${links.map(({ href, label }, at) => html`<a class="button${at > 0 && ' quiet'}" href="${href}">${label}</a>`)}</div>`,
};

const operations: BuiltIn = {
  id: 'operations',
  props: ['links', 'subject'],
  css: `
.operations { display: flex; flex-wrap: wrap; gap: 0 .85rem; font-size: .9rem; }
.operations a { padding-block: .1rem; text-decoration: none; overflow-wrap: normal; }
.operations a:hover { text-decoration: underline; }`,
  render: ({ links, subject }: Links & { subject: string }) =>
    html`<div class="operations">${links.map(({ href, label }) => html`<a href="${href}" aria-label="${label}: ${subject}">${label}</a>`)}</div>`,
};

const pager: BuiltIn = {
  id: 'pager',
  props: ['first?', 'prev?', 'next?'],
  css: '.pager { display: flex; gap: .5rem; margin-top: 1rem; } .pager [rel=next] { margin-left: auto; }',
  render(hrefs: Record<string, string | undefined>) {
    const labels = Object.entries({ first: 'First', prev: 'Previous', next: 'Next' });
    const links = labels.map(
      ([rel, label]) => hrefs[rel] && html`<a class="button quiet" rel="${rel}" href="${hrefs[rel]}">${label}</a>`,
    );
    return html`<nav class="pager" aria-label="Pages">${links}</nav>`;
  },
};

const cards: BuiltIn = {
  id: 'cards',
  props: ['links'],
  css: `
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: 1rem; margin: 0; padding: 0; list-style: none; }
.cards a { display: block; height: 100%; padding: 1.1rem 1.25rem; text-decoration: none; }
.cards a:hover { border-color: var(--accent); }
.cards strong { display: block; font-size: 1.1rem; }`,
  render: ({ links }: Links) =>
    html`<ul class="cards">${links.map(
      ({ href, label, description }) =>
        html`<li><a class="card" href="${href}"><strong>${label}</strong><span class="muted">${description}</span></a></li>`,
    )}</ul>`,
};

export const NAVIGATION_COMPONENTS = [breadcrumbs, tabs, actions, operations, pager, cards];
