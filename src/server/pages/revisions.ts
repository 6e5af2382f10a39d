// The pages of an entity's history and of one revision.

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
  const labelField = type.exposed.find(({ name }) => name === type.definition.keys.label);
  const rows = versions.map(async (version) => {
    const { revision, isCurrent } = version;
    const [label, href] = [`Revision ${numberOf(context, revision)}`, hrefOf(version.links, 'self')];
    const field = (await visibleFields(context, type, found.entity as object, revision)).find(
      (it) => it === labelField,
    );
    const operations = versionAnchors(context, version, VERSION_OPERATIONS);
    return [
      href ? anchor({ href, label }) : label,
      ...(labelField ? [field && (await renderValue(context, ui, field, revision))] : []),
      isCurrent
        ? html`<span class="muted">Current revision</span>`
        : ui.render('operations', { links: operations, subject: label }),
    ];
  });
  const columns = ['Revision', ...(labelField ? [labelField.label] : []), 'Operations'].map((label) => ({ label }));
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
