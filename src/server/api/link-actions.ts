// The actions of a resource: the built-in ones, and links whose `methods` change something.
// A caller offers a built-in action only if the user may take it.

import { allowedLinks } from '../../core/access/allowed-links.js';
import type { LinkContext } from '../../core/access/link-context.js';
import { foldRel, localName, type Method } from '../../core/entity/rels.js';
import { humanize } from '../../core/entity/stored-field.js';
import { concreteHref } from '../../core/format/concrete.js';
import { type CompiledLink, isAction } from '../../core/link/compiled-link.js';
import type { WebLink } from '../../core/link/web-link.js';
import { servedMethods } from '../../core/runtime/methods.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { createInputs, type Input } from '../operations/write/inputs.js';
import { currentHref, type RouteContext } from './context.js';
import type { Action } from './resource.js';

export async function createAction(context: RouteContext): Promise<Action> {
  const inputs = await createInputs(context);
  return { name: 'create', title: 'Create', method: 'POST', href: currentHref(context), inputs, creates: true };
}

export function editAction(method: Method, href: string, inputs: readonly Input[]): Action {
  return { name: 'edit', title: 'Edit', method, href, inputs };
}

export function deleteAction(method: Method, href: string): Action {
  return { name: 'delete', title: 'Delete', method, href, inputs: [] };
}

export function revertAction(href: string): Action {
  return { name: 'revert', title: 'Revert', method: 'POST', href, inputs: [] };
}

/** Links that the account may follow, with the compiled link behind each that has a template. */
export interface OfferedLinks {
  readonly links: readonly WebLink[];
  readonly compiled: ReadonlyMap<WebLink, CompiledLink>;
}

export async function offeredLinks(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
): Promise<OfferedLinks> {
  const compiled = new Map<WebLink, CompiledLink>();
  return { links: await allowedLinks(context, type, entity, compiled), compiled };
}

/** What people see a link as: its title, or else its rel, with what tells it from that rel's others. */
export function linkLabel(
  { title, many, name, hreflang, type }: WebLink,
  { rel, meaning }: Pick<CompiledLink, 'rel' | 'meaning'>,
): string {
  const label = meaning.tab || humanize(localName(foldRel(rel)).replace(/(?<=.)-form$/, ''));
  const distinction = many ? (name ?? hreflang ?? type) : undefined;
  return title ?? (distinction === undefined ? label : `${label} (${distinction})`);
}

/** Adds to `builtIn` the declared actions that the account may take: on the entity or, with none, on the type. */
export async function withLinkActions(
  builtIn: readonly Action[],
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
): Promise<Action[]> {
  const actions = [...builtIn];
  if (!type.links.compiled().some(isAction)) return actions;
  const { links, compiled } = await offeredLinks(context, type, entity);
  for (const webLink of links) {
    const [link, href] = [compiled.get(webLink), concreteHref(webLink)];
    if (!link || href === undefined || !isAction(link) || (entity && link.scope === 'type')) continue;
    const stem = [localName(link.rel), webLink.many && webLink.name].filter(Boolean).join('.');
    for (const method of servedMethods(type, link).filter((it) => it !== 'GET')) {
      let name = stem;
      for (let count = 2; actions.some((it) => it.name === name); count++) name = `${stem}.${count}`;
      actions.push({ name, title: linkLabel(webLink, link), method, href, inputs: [] });
    }
  }
  return actions;
}
