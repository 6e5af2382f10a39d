import { allowedHref } from '../../core/access/allowed-links.js';
import { viewableTargets } from '../../core/access/targets.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { fieldValue, plainItem } from '../../core/runtime/plain-value.js';
import { currentHref, type RouteContext } from '../api/context.js';
import { downloadHref, hasDownloads } from '../api/download.js';
import { sizeOf } from '../html/components/data.js';
import type { Content } from '../html/markup.js';
import type { Ui } from '../html/ui.js';
import { relatedLinkContext } from '../operations/context.js';
import { anchorTo } from './anchors.js';
import { unavailableLabel } from './labels.js';

/** The URL that serves the files of an entity, or of the revision on the page, if the handler has one. */
async function downloadBase(context: RouteContext, entity: object): Promise<string | undefined> {
  const { service, type, endpoint, linkOptions } = context;
  if (hasDownloads(endpoint)) return currentHref(context);
  const route = type.links.linkFor('canonical', entity, linkOptions)?.entry?.route;
  const canonical = route && service.endpoints.get(route);
  return canonical && hasDownloads(canonical) ? allowedHref(context, type, entity, 'canonical') : undefined;
}

async function renderFiles(context: RouteContext, ui: Ui, field: StoredField, entity: object, value: unknown) {
  const base = await downloadBase(context, entity);
  const links = [value]
    .flat()
    .map((item, at) =>
      base !== undefined && item instanceof Uint8Array
        ? { href: downloadHref(base, field.name, field.many ? at : undefined), label: `Download (${sizeOf(item)})` }
        : undefined,
    );
  return ui.render('value', { field, value, links });
}

/** A field's value, ready to show, or `undefined` if it has none. The caller has checked that the user may see it. */
export async function renderValue(context: RouteContext, ui: Ui, field: StoredField, entity: object): Promise<Content> {
  const { core, type } = context;
  const value = fieldValue(field, entity, core);
  if (value === null || value === '' || (field.many && Array.isArray(value) && value.length === 0)) return undefined;
  if (field.valueKind.isDownload) return renderFiles(context, ui, field, entity, value);
  if (!field.target) return ui.render('value', { field, value });
  const targets = await viewableTargets(context, type, entity, field.name);
  const target = core.type(field.target);
  const byId = new Map(targets.map((it) => [plainItem(field, it, core), it]));
  const links = [value]
    .flat()
    .map((id) => byId.has(id) && anchorTo(relatedLinkContext(context), target, byId.get(id) as object));
  const missing = target.storage ? [value].flat().filter((id) => !byId.has(id)) : [];
  const choices =
    field.choices ?? missing.map((id) => ({ value: id, label: unavailableLabel(target, field.valueKind.toText(id)) }));
  return ui.render('value', { field: { ...field, choices }, value, links: await Promise.all(links) });
}
