import type { LinkDefinition } from '../../core/entity/link.js';
import type { ReferenceLink } from '../../core/link/reference.js';
import { describeOrigin, originAt } from '../../core/plugin/provenance.js';
import { splitUrl, stripPrefix } from '../../core/routing/base-url.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { forbidden } from '../../request/problem.js';
import { currentPath, type RequestContext } from '../api/context.js';
import { providerOf, qualifiedName } from '../html/catalog.js';
import type { DiagramType } from '../html/components/diagram.js';
import { type Content, html } from '../html/markup.js';
import type { Ui } from '../html/ui.js';
import { parsePairs } from '../http/form-body.js';
import { catalogFor } from './assets.js';
import { type Page, pageOptions } from './page.js';

const code = (text: string) => html`<code>${text}</code>`;

function renderMatch({ core, requestUrl, section }: RequestContext, ui: Ui, url: string): Content {
  // A pasted URL has the public origin and prefix, which may differ from those of baseUrl.
  const { origin, path, search } = splitUrl(url);
  const host = origin && core.site.origin ? core.site.readHost(origin.replace(/.*\/\//, '')) : section.host;
  const below = path.startsWith('/') && (host || !core.site.origin) ? stripPrefix(path, requestUrl.prefix) : undefined;
  const match = below === undefined ? undefined : core.router.matchAll(below, search, host);
  if (!match) return ui.render('message', { tone: 'error', content: html`No route matches ${code(url)}.` });
  const { name, template, operation } = match.route;
  const values = Object.entries(match.params).map(([key, value]) => [`{${key}}`, String(value)]);
  const items = [
    ['Route', name],
    ['Template', template],
    ['Operation', operation],
    ...(match.language ? [['Language', match.language]] : []),
    ...values,
  ];
  return ui.render('details', { items: items.map(([label, text = '']) => ({ label, content: code(text) })) });
}

function notesOn({ when, decorative }: LinkDefinition, language: string | undefined): string[] {
  const notes = [
    language && `Language: ${language}`,
    when && `Only when ${typeof when === 'function' ? 'a function allows it' : JSON.stringify(when)}`,
    decorative?.length && `Decorative: ${decorative.join(', ')}`,
  ];
  return notes.filter((note) => typeof note === 'string');
}

function renderType(ui: Ui, { id, definition, links, plugin: { provenance } }: RuntimeType): Content {
  const origin = (...path: string[]) => html`<span class="muted">${describeOrigin(originAt(provenance, path))}</span>`;
  const declared = links
    .compiled()
    .map(({ key, declaration, template, entry, language }) => [
      key,
      html`${code(template)}${notesOn(declaration, language).map((note) => html`<br><span class="muted">${note}</span>`)}`,
      entry ? html`${code(entry.route.name)}<br><span class="muted">${entry.route.methods.join(', ')}</span>` : 'None',
      origin('links', key),
    ]);
  const references = links.references.map(({ rel, fields, path, target, by }) => [
    rel,
    by
      ? `Each ${target} with this in "${by.join('", "')}"`
      : fields.length > 0
        ? `The ${target} in "${fields.join('", "')}"`
        : `The ${target} that a function gives`,
    'None',
    origin(...path),
  ]);
  const columns = ['Link', 'Template', 'Route', 'Added by'].map((label) => ({ label }));
  return html`<h2>${definition.label} <span class="muted">${code(id)}</span></h2>
${ui.render('table', { caption: `Links of ${id}`, columns, rows: [...declared, ...references] })}`;
}

/** It names modules and no files, since the explorer may be open to all. */
function renderComponents(context: RequestContext, ui: Ui): Content {
  const rows = catalogFor(context).inForce.map((component) => {
    const { id, props, slots = [], css, js } = component.definition;
    const replaced = component.replaced.map(qualifiedName);
    const assets = [css && 'CSS', js && 'JavaScript'].filter(Boolean);
    return [
      code(id),
      providerOf(component),
      ...[replaced, props, slots, assets].map((list) => list.join(', ') || undefined),
    ];
  });
  const columns = ['Component', 'Provided by', 'Replaces', 'Props', 'Slots', 'Attaches'].map((label) => ({ label }));
  return html`<h2>Components</h2>
${ui.render('table', { caption: 'Components', columns, rows })}`;
}

/** Reference fields and each `@LinkTo`, except the way back along a reference field, which has its arrow already. */
function arrowsFrom(core: Core, { exposed, links }: RuntimeType): DiagramType['references'] {
  const isWayBack = ({ target, by }: ReferenceLink) => by?.every((name) => core.type(target).fields.get(name)?.target);
  return [
    ...exposed.flatMap(({ name, target }) => (target ? { name, target } : [])),
    ...links.references
      .filter((it) => it.kind !== 'field' && !isWayBack(it))
      .map(({ rel, target }) => ({ name: rel, target })),
  ];
}

export async function explorerPage(context: RequestContext, ui: Ui): Promise<Page> {
  const { explorer } = pageOptions(context);
  if (typeof explorer === 'function' && (await explorer(context.checker.account)) !== true) throw forbidden();
  const url = parsePairs(context.requestUrl.search).get('url')?.[0]?.trim();
  const all = [...context.core.types.values()];
  const nodes = all.map((type) => ({ id: type.id, references: arrowsFrom(context.core, type) }));
  const targets = new Set(nodes.flatMap(({ references }) => references.map(({ target }) => target)));
  const types = nodes.filter(({ id, references }) => references.length > 0 || targets.has(id));
  const controls = [{ name: 'url', label: 'A URL or a path', value: url }];
  return {
    heading: 'Explorer',
    content: html`${ui.render('filter', { action: currentPath(context), controls, submitLabel: 'Match' })}${url && renderMatch(context, ui, url)}
<h2>References</h2>
${types.length > 0 ? ui.render('diagram', { types }) : ui.render('empty-state', { text: 'No type refers to another.' })}
${all.map((type) => renderType(ui, type))}
${renderComponents(context, ui)}`,
  };
}
