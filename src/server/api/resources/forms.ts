// The forms, and the page that lists the create forms, as API resources.

import { allowedHref } from '../../../core/access/allowed-links.js';
import type { Awaitable } from '../../../core/base/awaitable.js';
import { jsonValue, preconditionState } from '../../operations/read/state.js';
import { createForms } from '../../operations/type-links.js';
import { createInputs, editInputs } from '../../operations/write/inputs.js';
import { type RouteContext, selfLink } from '../context.js';
import { createAction, deleteAction, editAction, revertAction } from '../link-actions.js';
import type { Action, Resource } from '../resource.js';
import { typeLinks } from './collection.js';

export async function readAddPage(context: RouteContext): Promise<Resource> {
  const forms = await createForms(context);
  const links = forms.map(({ href, bundle }) => ({ rel: 'create-form', href, name: bundle, many: true }));
  return { links: [selfLink(context), ...links], summary: () => ({ forms }) };
}

export async function readCreateForm(context: RouteContext): Promise<Resource> {
  const collection = (await typeLinks(context)).filter(({ rel }) => rel === 'collection');
  return {
    links: [selfLink(context), ...collection],
    form: () => createAction(context),
    summary: async () =>
      Object.fromEntries(
        (await createInputs(context)).map(({ field, value }) => [field.name, jsonValue(field, value)]),
      ),
  };
}

/** A form has other content than its entity, so it links to that as `about` and not as `canonical` (RFC 6596). */
async function entityForm(
  context: RouteContext,
  action: (href: string, entity: object) => Awaitable<Action>,
): Promise<Resource> {
  const { type, found } = context;
  const [self, entity] = [selfLink(context), found.entity as object];
  const about = await allowedHref(context, type, entity, 'canonical');
  return {
    links: about ? [self, { rel: 'about', href: about }] : [self],
    state: await preconditionState(context, type, entity),
    form: async () => action(self.href, entity),
  };
}

export function readEditForm(context: RouteContext): Promise<Resource> {
  return entityForm(context, async (href, entity) =>
    editAction('POST', href, await editInputs(context, context.type, entity)),
  );
}

export function readDeleteForm(context: RouteContext): Promise<Resource> {
  return entityForm(context, (href) => deleteAction('POST', href));
}

export function readRevertForm(context: RouteContext): Promise<Resource> {
  return entityForm(context, revertAction);
}
