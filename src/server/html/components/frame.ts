// What stands around the content of every page.

import { type Content, html } from '../markup.js';
import type { BuiltIn, Ui } from '../ui.js';
import { type Anchor, anchor } from './navigation.js';

const document: BuiltIn = {
  id: 'document',
  props: ['lang', 'title', 'stylesheet', 'linkTags', 'body'],
  css: `
:root { color-scheme: light dark; --ground: #f6f7f9; --surface: #fff; --text: #1a202b; --muted: #566072; --line: #dde1e8;
  --edge: #7f899b; --accent: #2752c9; --on-accent: #fff; --danger: #b3261e; --success: #17693a; --radius: .5rem; }
@media (prefers-color-scheme: dark) {
  :root { --ground: #11151c; --surface: #1a202a; --text: #e7eaf0; --muted: #a2abbb; --line: #2d3543; --edge: #717c8f;
    --accent: #93b0ff; --on-accent: #10141b; --danger: #ff9d94; --success: #7fd6a0; }
}
* { box-sizing: border-box; }
body { margin: 0; min-height: 100vh; display: flex; flex-direction: column; background: var(--ground); color: var(--text);
  font: 1rem/1.55 system-ui, sans-serif; overflow-wrap: anywhere; }
a { color: var(--accent); text-underline-offset: .18em; }
h2 { font-size: 1.2rem; margin: 2rem 0 .75rem; }
code, pre { font: .875em/1.5 ui-monospace, monospace; }
pre { margin: 0; white-space: pre-wrap; }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
input, select, textarea { font: inherit; color: inherit; background: var(--surface); border: 1px solid var(--edge);
  border-radius: .375rem; padding: .45rem .6rem; max-width: 100%; accent-color: var(--accent); }
.wrap { width: min(100% - 2rem, 72rem); margin-inline: auto; }
.card { background: var(--surface); border: 1px solid var(--line); border-radius: var(--radius); }
.muted { color: var(--muted); }
.button { display: inline-block; padding: .45rem 1rem; border: 1px solid var(--accent); border-radius: .375rem; cursor: pointer;
  font: inherit; font-weight: 600; text-decoration: none; background: var(--accent); color: var(--on-accent); }
.button:hover { filter: brightness(1.1); }
.button.danger { background: var(--danger); border-color: var(--danger); }
.button.quiet { background: var(--surface); border-color: var(--edge); color: var(--text); }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap; }`,
  render: (props: Record<'lang' | 'title' | 'stylesheet' | 'linkTags' | 'body', Content>) => html`<!doctype html>
<html lang="${props.lang}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${props.title}</title>
<link rel="stylesheet" href="${props.stylesheet}">
${props.linkTags}
</head>
<body>
${props.body}
</body>
</html>
`,
};

type PageProps = Record<
  'header' | 'breadcrumbs' | 'heading' | 'actions' | 'tabs' | 'message' | 'content' | 'footer',
  Content
>;

const page: BuiltIn = {
  id: 'page',
  props: ['header', 'breadcrumbs?', 'heading', 'actions?', 'tabs?', 'message?', 'content', 'footer'],
  css: `
.skip { position: absolute; top: -4rem; left: 1rem; padding: .5rem 1rem; background: var(--surface); }
.skip:focus { top: .5rem; }
main { flex: 1; padding-block: 1.75rem 3rem; }
.heading { display: flex; flex-wrap: wrap; gap: .75rem 1rem; align-items: center; justify-content: space-between; margin-bottom: 1.25rem; }
.heading h1 { margin: 0; font-size: clamp(1.4rem, 4vw, 1.85rem); line-height: 1.25; letter-spacing: -.015em; }
@media (max-width: 48rem), (max-height: 30rem) { main { padding-top: .75rem; } .heading { margin-bottom: .75rem; } }`,
  render: (props: PageProps) => html`<a class="skip" href="#main">Skip to content</a>
${props.header}
<main id="main" class="wrap">
${props.breadcrumbs}
<div class="heading"><h1>${props.heading}</h1>${props.actions}</div>
${props.tabs}${props.message}
${props.content}
</main>
${props.footer}`,
};

const header: BuiltIn = {
  id: 'header',
  props: ['siteName', 'home?', 'links', 'account?'],
  css: `
.masthead { background: var(--surface); border-bottom: 1px solid var(--line); }
.masthead .wrap { display: flex; flex-wrap: wrap; gap: .5rem 1.5rem; align-items: center; padding-block: .7rem; }
.masthead .name { font-weight: 700; }
.masthead a { color: inherit; text-decoration: none; }
.masthead nav { display: flex; flex-wrap: wrap; gap: .25rem; margin-right: auto; }
.masthead nav a { padding: .3rem .65rem; border-radius: .375rem; color: var(--muted); }
.masthead nav a:hover, .masthead nav a[aria-current] { background: var(--ground); color: var(--text); }
.masthead nav:has(a:nth-child(8)) { order: 1; gap: 0; width: 100%; font-size: .9rem; }
@media (max-width: 48rem), (max-height: 30rem) {
  .masthead .wrap { padding-block: .35rem; row-gap: .15rem; }
  .masthead nav:has(a:nth-child(8)) { flex-wrap: nowrap; overflow-x: auto; white-space: nowrap; padding-right: 3rem;
    mask-image: linear-gradient(to left, transparent, #000 3rem); }
  .masthead nav a { outline-offset: -3px; }
}`,
  render(
    { siteName, home, links, account }: { siteName: string; home?: string; links: Anchor[]; account: unknown },
    ui: Ui,
  ) {
    return html`<header class="masthead"><div class="wrap">
<span class="name">${home ? anchor({ href: home, label: siteName }) : siteName}</span>
${links.length > 0 && html`<nav aria-label="Collections">${links.map(anchor)}</nav>`}
${ui.render('account', { account })}
</div></header>`;
  },
};

// These two render nothing until a theme replaces them.
const account: BuiltIn = { id: 'account', props: ['account?'], render: () => undefined };
const footer: BuiltIn = { id: 'footer', props: ['siteName'], render: () => undefined };

const message: BuiltIn = {
  id: 'message',
  props: ['tone', 'content'],
  css: `
.message { --tone: var(--success); margin-bottom: 1.25rem; padding: .75rem 1rem; border-radius: var(--radius);
  border: 1px solid var(--tone); border-left-width: 4px; background: color-mix(in srgb, var(--tone) 7%, var(--surface)); }
.message.error { --tone: var(--danger); max-width: 44rem; }
.message ul { margin: .35rem 0 0; padding-left: 1.2rem; }
.message li { padding-block: .1rem; }
.message a { color: inherit; }`,
  render: ({ tone, content }: { tone: 'success' | 'error'; content: Content }) =>
    html`<div class="message ${tone}" role="${tone === 'error' ? 'alert' : 'status'}">${content}</div>`,
};

export const FRAME_COMPONENTS = [document, page, header, account, footer, message];
