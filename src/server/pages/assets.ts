// The CSS and scripts of components: their URLs in a page, and the responses to those URLs.

import { fingerprint } from '../../core/base/fingerprint.js';
import type { Outgoing } from '../../request/message.js';
import { notFound } from '../../request/problem.js';
import type { RequestContext } from '../api/context.js';
import { SCRIPT_PATH, STYLESHEET_PATH } from '../api/service.js';
import { type BuiltComponent, type ComponentCatalog, catalogOf, qualifiedName } from '../html/catalog.js';
import { Component } from '../html/component.js';
import { html, type Markup } from '../html/markup.js';
import type { PageUi } from '../html/ui.js';
import { parsePairs } from '../http/form-body.js';

export const catalogFor = ({ service }: RequestContext): ComponentCatalog =>
  catalogOf(service.registry.plugins(Component));

/** A component's name in a URL. A module's id may be any text, so other characters are spelled out. */
function partOf({ inForce }: ComponentCatalog, component: BuiltComponent): string {
  if (inForce.includes(component)) return component.definition.id;
  return qualifiedName(component).replace(/[^\w.:-]/g, (char) => `~${char.charCodeAt(0)}~`);
}

/** Derived components share their CSS, which is sent once, at its last place in the cascade. */
function cssOf(components: readonly BuiltComponent[]): string {
  const sheets = components.flatMap(({ definition: { css } }) => (css ? css.trim() : []));
  return sheets.filter((css, at) => sheets.lastIndexOf(css) === at).join('\n');
}

/** The stylesheet's URL and the script tags for what has been rendered. A URL changes whenever its content does. */
export function assetsOf(context: RequestContext, { used }: PageUi): { stylesheet: string; scripts: Markup[] } {
  const { prefix } = context.requestUrl;
  const catalog = catalogFor(context);
  const rendered = catalog.all.filter((component) => used.has(component));
  const parts = rendered.flatMap((it) => (it.definition.css ? partOf(catalog, it) : [])).sort();
  // Each script is a module of its own, so that its names and errors stay its own. One that is shared runs once.
  const sources = new Set(rendered.flatMap(({ definition }) => definition.js || []));
  const scripts = [...sources].map((js) => {
    const owner = catalog.all.find(({ definition }) => definition.js === js) as BuiltComponent;
    const url = `${prefix}${SCRIPT_PATH}?part=${partOf(catalog, owner)}&v=${fingerprint(js)}`;
    return html`\n<script type="module" src="${url}"></script>`;
  });
  return { stylesheet: `${prefix}${STYLESHEET_PATH}?parts=${parts.join()}&v=${fingerprint(cssOf(rendered))}`, scripts };
}

const parameter = ({ requestUrl }: RequestContext, name: string) => parsePairs(requestUrl.search).get(name)?.[0];

/** If the URL holds the fingerprint of the body, any cache may keep it for ever. */
function sendAsset(context: RequestContext, type: string, body: string): Outgoing {
  const headers = {
    'content-type': `${type}; charset=utf-8`,
    'x-content-type-options': 'nosniff',
    'cache-control': parameter(context, 'v') === fingerprint(body) ? 'public, max-age=31536000, immutable' : 'no-store',
  };
  return { status: 200, headers, body };
}

export function stylesheet(context: RequestContext): Outgoing {
  const [catalog, parts] = [catalogFor(context), new Set(parameter(context, 'parts')?.split(','))];
  return sendAsset(context, 'text/css', cssOf(catalog.all.filter((it) => parts.has(partOf(catalog, it)))));
}

export function script(context: RequestContext): Outgoing {
  const [catalog, part] = [catalogFor(context), parameter(context, 'part')];
  const js = catalog.all.find((it) => it.definition.js && partOf(catalog, it) === part)?.definition.js;
  if (!js) throw notFound();
  return sendAsset(context, 'text/javascript', js);
}
