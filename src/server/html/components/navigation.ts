import { html, type Markup } from '../markup.js';
import type { BuiltIn } from '../ui.js';

/** A link for people. */
export interface Anchor {
  readonly href: string;
  readonly label: string;
  readonly current?: boolean;
  readonly description?: string;
  /** It is an action, which must be a button in a form that posts to `href`. */
  readonly method?: 'POST';
  /** The language of the target, and of `label`. */
  readonly hreflang?: string;
}

type Links = { links: readonly Anchor[] };

function postButton({ href, label }: Anchor, attributes?: Markup): Markup {
  return html`<form method="post" action="${href}"><button${attributes}>${label}</button></form>`;
}

export function anchor(link: Anchor): Markup {
  const { href, label, current, method, hreflang } = link;
  if (method) return postButton(link, html` class="button quiet"`);
  const language = hreflang && html` hreflang="${hreflang}" lang="${hreflang}"`;
  return html`<a href="${href}"${language}${current && html` aria-current="page"`}>${label}</a>`;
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
.tabs form { align-self: center; }
.tabs .button { padding: .15rem .7rem; font-size: .9rem; }
.tabs a:hover { color: var(--text); }
.tabs a[aria-current] { border-color: var(--accent); color: var(--text); font-weight: 600; }`,
  render: ({ links }: Links) => html`<nav class="tabs" aria-label="Tabs">${links.map(anchor)}</nav>`,
};

const actions: BuiltIn = {
  id: 'actions',
  props: ['links'],
  css: '.actions { display: flex; flex-wrap: wrap; gap: .5rem; }',
  render: ({ links }: Links) =>
    html`<div class="actions">${links.map((link, at) => (link.method ? anchor(link) : html`<a class="button${at > 0 && ' quiet'}" href="${link.href}">${link.label}</a>`))}</div>`,
};

const operations: BuiltIn = {
  id: 'operations',
  props: ['links', 'subject'],
  css: `
.operations { display: flex; flex-wrap: wrap; gap: 0 .85rem; font-size: .9rem; }
.operations a { padding-block: .1rem; text-decoration: none; overflow-wrap: normal; }
.operations button { padding: .1rem 0; border: 0; background: none; font: inherit; color: var(--accent); cursor: pointer; }
.operations a:hover, .operations button:hover { text-decoration: underline; }`,
  render({ links, subject }: Links & { subject: string }) {
    const items = links.map((link) => {
      const name = html` aria-label="${link.label}: ${subject}"`;
      return link.method ? postButton(link, name) : html`<a href="${link.href}"${name}>${link.label}</a>`;
    });
    return html`<div class="operations">${items}</div>`;
  },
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
