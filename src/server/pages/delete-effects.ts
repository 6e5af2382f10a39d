// What a delete form says of the rows that refer to its entity, and a revert form of the targets that are gone.

import type { WebLink } from '../../core/link/web-link.js';
import type { RouteContext } from '../api/context.js';
import { anchor } from '../html/components/navigation.js';
import { type Content, html } from '../html/markup.js';
import { relatedLinkContext } from '../operations/context.js';
import { type AffectedRows, deleteEffects, type Effect } from '../operations/read/delete-effects.js';
import { loadLabels } from '../operations/read/label.js';
import { lostTargets } from '../operations/write/integrity.js';
import { anchorTo } from './anchors.js';
import { collectionLabel, labelOf } from './labels.js';

/** Rows that are named for each reference. */
const MAX_NAMED = 5;

/** In the order in which they are shown: what is said above rows, and of data that was not read. */
const WORDING: Record<Effect, readonly [heading: string, unread: string]> = {
  blocks: ['It cannot be deleted until these are removed or changed:', 'block the delete'],
  deleted: ['These are deleted with it:', 'be deleted with it'],
  changed: ['These are changed, so that they no longer refer to it:', 'be changed'],
  kept: ['These are kept, but lose their link to it:', 'lose its link to it'],
  unknown: ['These refer to it:', 'refer to it'],
};

/** The URL of the list of just these rows, if the entity has a reverse link to it. */
function listHref(context: RouteContext, links: readonly WebLink[], { type, fields, isDirect }: AffectedRows) {
  const reverse = context.type.links.references.find(
    ({ target, by }) => target === type.id && by?.length === fields.length && by.every((it) => fields.includes(it)),
  );
  return isDirect && reverse
    ? links.find(({ rel, name }) => rel === reverse.relation.rel && name === reverse.attributes?.name)?.href
    : undefined;
}

async function renderRows(context: RouteContext, links: readonly WebLink[], affected: AffectedRows): Promise<Content> {
  const { type, fields, rows, isPartial } = affected;
  const related = relatedLinkContext(context);
  const named = rows.slice(0, MAX_NAMED);
  await loadLabels(context, type, named);
  const names = await Promise.all(
    named.map(async (row) => {
      const link = await anchorTo(related, type, row);
      return link ? anchor(link) : labelOf(context, type, row);
    }),
  );
  const label = `${collectionLabel({ ...context, ...related, type })} (${isPartial ? 'at least ' : ''}${rows.length})`;
  const href = listHref(context, links, affected);
  const key = fields.map((name) => type.fields.get(name)?.label).join(' and ');
  const more = rows.length > MAX_NAMED && ' and more';
  return html`<li><strong>${href ? anchor({ href, label }) : label}</strong> <span class="muted">by “${key}”</span>: ${names.map((name, at) => [at > 0 && '; ', name])}${more}</li>`;
}

/** `links` are those of the entity that the user may follow. */
export async function renderDeleteEffects(context: RouteContext, links: readonly WebLink[]): Promise<Content> {
  const { affected, unread, hasReferences } = await deleteEffects(context, context.found.entity as object);
  if (!hasReferences) return undefined;
  const effects = Object.keys(WORDING) as Effect[];
  const lists = effects.map(async (effect) => {
    const items = await Promise.all(
      affected.filter((it) => it.effect === effect).map((it) => renderRows(context, links, it)),
    );
    return items.length > 0 && html`<p>${WORDING[effect][0]}</p><ul>${items}</ul>`;
  });
  const others = effects.filter((effect) => unread.has(effect)).map((effect) => WORDING[effect][1]);
  const scope =
    affected.length > 0 ? 'Only what you may see is counted.' : 'Nothing that you may see was found to refer to it.';
  const warning = others.length > 0 && ` Data that is not shown here may ${others.join(', or ')}.`;
  return html`${await Promise.all(lists)}<p class="muted">${scope}${warning}</p>`;
}

export async function renderLostTargets(context: RouteContext): Promise<Content> {
  return [...(await lostTargets(context))].map(([{ label, many }, { length }]) => {
    const subject = many ? `${length} of its entries ${length === 1 ? 'is' : 'are'}` : 'its choice is';
    return html`<p>${label}: ${subject} no longer available, and will not be restored.</p>`;
  });
}
