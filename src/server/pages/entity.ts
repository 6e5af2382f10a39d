import { labelKeys } from '../../core/entity/label-keys.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { RouteContext } from '../api/context.js';
import type { ViewHandler } from '../html/handlers.js';
import type { Content } from '../html/markup.js';
import type { Ui } from '../html/ui.js';
import { visibleFields } from '../operations/field-rights.js';
import { loadLabels } from '../operations/read/label.js';
import { pageFrame } from './anchors.js';
import { entityLabel } from './labels.js';
import type { Page } from './page.js';
import { renderValue } from './values.js';

/** The fields of the route's entity, or of one of its revisions. */
export async function renderEntity(context: RouteContext, ui: Ui, entity: object): Promise<Content> {
  const { type, found, checker } = context;
  const { keys } = type.definition;
  const visible = await visibleFields(context, type, found.entity as object, entity);
  await loadLabels(context, type, [entity], visible);
  const shown = await Promise.all(
    visible.map(async (field) => ({ field, content: await renderValue(context, ui, field, entity) })),
  );
  const filled = shown.filter(({ content }) => content !== undefined);
  // Content fields come before keys such as the id.
  const rank = ({ name }: StoredField) =>
    Number([keys.bundle, ...type.identity.keys, keys.revision, keys.uuid].includes(name));
  // The heading shows the label. Its parts are listed too if it has several, and a reference is for its link.
  const isHeading = ({ name, target }: StoredField) =>
    !target && name === keys.label && labelKeys(type.definition).length === 1;
  const items = filled
    .filter(({ field }) => !isHeading(field) || entity !== found.entity)
    .sort((a, b) => rank(a.field) - rank(b.field))
    .map(({ field, content }) => ({ label: field.label, content }));
  const content = () => items.length > 0 && ui.render('details', { items });
  const fields = Object.fromEntries(filled.map(({ field, content }) => [field.name, content]));
  const handler = type.handlers.find<ViewHandler>('view');
  return handler ? handler.render({ entity, fields, account: checker.account, ui, content }) : content();
}

export async function entityPage(context: RouteContext, ui: Ui): Promise<Page> {
  const content = await renderEntity(context, ui, context.found.entity as object);
  return { ...(await pageFrame(context)), heading: await entityLabel(context), content };
}
