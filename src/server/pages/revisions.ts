// The pages of an entity's history and of one revision.

import { labelKeys } from '../../core/entity/label-keys.js';
import type { RouteContext } from '../api/context.js';
import { readHistory } from '../api/paging.js';
import { anchor } from '../html/components/navigation.js';
import { html } from '../html/markup.js';
import type { Ui } from '../html/ui.js';
import { visibleFields } from '../operations/field-rights.js';
import { numberOf, type Version, versionsOf } from '../operations/read/history.js';
import { pageFrame } from './anchors.js';
import { renderEntity } from './entity.js';
import { entityLabel } from './labels.js';
import type { Page } from './page.js';
import { hrefOf, renderPager } from './paging.js';
import { renderValue } from './values.js';

function versionAnchors({ core }: RouteContext, { links }: Version, labels: Record<string, string>) {
  return Object.entries(labels).flatMap(([rel, label]) => {
    const href = hrefOf(links, core.relations.resolve(rel).rel);
    return href ? { href, label } : [];
  });
}

const VERSION_OPERATIONS = { 'revision-revert-form': 'Revert', 'revision-delete-form': 'Delete' };

export async function historyPage(context: RouteContext, ui: Ui): Promise<Page> {
  const { type, found } = context;
  const { versions, links } = await readHistory(context);
  const labelFields = labelKeys(type.definition).flatMap((key) => type.exposed.filter(({ name }) => name === key));
  const rows = versions.map(async (version) => {
    const { revision, isCurrent } = version;
    const [label, href] = [`Revision ${numberOf(context, revision)}`, hrefOf(version.links, 'self')];
    const visible = await visibleFields(context, type, found.entity as object, revision);
    const values = labelFields.map((it) => (visible.includes(it) ? renderValue(context, ui, it, revision) : undefined));
    const operations = versionAnchors(context, version, VERSION_OPERATIONS);
    return [
      href ? anchor({ href, label }) : label,
      ...(await Promise.all(values)),
      isCurrent
        ? html`<span class="muted">Current revision</span>`
        : ui.render('operations', { links: operations, subject: label }),
    ];
  });
  const columns = ['Revision', ...labelFields.map(({ label }) => label), 'Operations'].map((label) => ({ label }));
  const heading = `Revisions of “${await entityLabel(context)}”`;
  const table = ui.render('table', { caption: heading, columns, rows: await Promise.all(rows) });
  return { ...(await pageFrame(context)), heading, links, content: [table, renderPager(ui, links)] };
}

export async function revisionPage(context: RouteContext, ui: Ui): Promise<Page> {
  const revision = context.found.revision as object;
  const version = (await versionsOf(context, [revision]))[0] as Version;
  return {
    ...(await pageFrame(context)),
    heading: `Revision ${numberOf(context, revision)} of “${await entityLabel(context)}”`,
    links: version.links,
    actions: versionAnchors(context, version, {
      ...VERSION_OPERATIONS,
      'predecessor-version': 'Older',
      'successor-version': 'Newer',
    }),
    content: await renderEntity(context, ui, revision),
  };
}
