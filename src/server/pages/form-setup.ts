// Builds the form that one user gets for one entity.

import { RelwayError, show } from '../../core/base/error.js';
import { fingerprint } from '../../core/base/fingerprint.js';
import { humanize, type StoredField } from '../../core/entity/stored-field.js';
import { assign } from '../../core/runtime/instance.js';
import { fieldValue } from '../../core/runtime/plain-value.js';
import type { RouteContext } from '../api/context.js';
import { type BoundElement, bindElements } from '../html/form/bind.js';
import { type FormScope, flatten } from '../html/form/build.js';
import type { Form, FormContext, FormElement, FormHandler, FormPlace } from '../html/form/form.js';
import type { SearchBox } from '../html/form/render.js';
import type { FormSubject } from '../html/form/subject.js';
import type { Posted } from '../html/form/submit.js';
import { fieldRights } from '../operations/field-rights.js';
import { numberOf } from '../operations/read/history.js';
import { preconditionJson } from '../operations/read/state.js';
import { creatableBundles } from '../operations/type-links.js';
import { dependsOnBundle, isAskedOnCreate } from '../operations/write/inputs.js';
import { newEntity } from '../operations/write/new-entity.js';
import { FormChoices } from './form-search.js';
import { bundleLabel, collectionLabel, entityLabel } from './labels.js';
import { parentsInQuery } from './parent.js';

// Calls the app's code that shapes a form: its handler, those of its subforms, and each module's `alterForm`.

/** Changes `form` in place, and gives its elements and scopes. Without an operation, it stays as it is. */
async function buildForm(
  { core, type, checker }: RouteContext,
  operation: FormContext['operation'] | undefined,
  form: Form,
  subject: FormSubject,
): ReturnType<typeof flatten> {
  async function build(source: object | undefined, { form, entity, name }: FormScope): Promise<void> {
    if (!operation) return;
    const context: FormContext = { operation, entity, account: checker.account };
    if (source !== undefined) {
      const handler = type.handlers.instanceOf<Partial<FormHandler> | null>('form', source);
      if (typeof handler?.build !== 'function') {
        const subject = name ? `the subform ${show(name)}` : `its ${operation} form`;
        const message = `Entity type "${type.id}": ${subject} has no form handler. Give a class or an object with build().`;
        throw new RelwayError('INVALID_HANDLER', message);
      }
      await handler.build(form, context);
    }
    const place: FormPlace = { ...context, entityType: type.id, handler: source, name };
    for (const module of core.declarations.modules) await module.alterForm?.(form, place);
  }
  // A `form.default` handler shapes the fields of every form, but a delete form has none to write.
  const keeps = ({ target }: FormElement) => operation !== 'delete' || target?.length === 0;
  const root: FormScope = { name: '', parent: undefined, form, target: [], entity: subject.entity, isOptional: false };
  await build(type.handlers.source(`form.${operation}`), root);
  return flatten(root, { subject, build, keeps });
}

export type Purpose = FormContext['operation'] | 'revert';

export interface OpenForm {
  readonly purpose: Purpose;
  readonly form: Form;
  readonly subject: FormSubject;
  readonly elements: readonly BoundElement[];
  /** The subforms, each before the one that it is in, and last the form. */
  readonly scopes: readonly FormScope[];
  /** The search boxes, by the name of their element. */
  readonly searches: ReadonlyMap<string, SearchBox>;
  /** Changes whenever something that the user can see of the entity does. */
  readonly version: string;
}

async function wording(context: RouteContext, purpose: Purpose): Promise<Omit<Form, 'elements' | 'validators'>> {
  const { found } = context;
  if (purpose === 'add') {
    return {
      title: found.bundle ? `Add ${await bundleLabel(context, found.bundle)}` : `Add to ${collectionLabel(context)}`,
      submitLabel: 'Save',
    };
  }
  const label = `“${await entityLabel(context)}”`;
  if (purpose === 'edit') return { title: `Edit ${label}`, submitLabel: 'Save' };
  if (purpose === 'delete')
    return { title: `Delete ${label}?`, description: 'This cannot be undone.', submitLabel: 'Delete' };
  const title = `Revert ${label} to revision ${numberOf(context, found.revision as object)}?`;
  return {
    title,
    description: 'Its content is saved as a new revision. The current one stays in the history.',
    submitLabel: 'Revert',
  };
}

export async function openForm(context: RouteContext, purpose: Purpose, posted: Posted = new Map()): Promise<OpenForm> {
  const { core, type, found } = context;
  const original = purpose === 'add' ? undefined : found.entity;
  const entity = original ?? newEntity(context);
  const rights = await fieldRights(context, type, original, found.bundle);
  // A new entity has only its initial values, which reveal nothing, so every field counts as visible.
  const fields = new Map([...rights].map(([name, right]) => [name, original ? right : { ...right, visible: true }]));
  const bundleKey = type.definition.keys.bundle as string;
  const bundles = original ? undefined : await creatableBundles(context);
  if (bundles && found.bundle === undefined && !bundles.includes(type.links.bundleOf(entity) as string))
    assign(entity, bundleKey, null);
  const bundleChoices = async () =>
    bundles && Promise.all(bundles.map(async (value) => ({ value, label: await bundleLabel(context, value) })));
  const isAsked = (field: StoredField) => original !== undefined || isAskedOnCreate(context, field);
  for (const [name, value] of original ? [] : Object.entries(parentsInQuery(context))) {
    const right = fields.get(name);
    if (right?.writable && isAsked(right.field)) assign(entity, name, right.field.many ? [value] : value);
  }
  const choices = new FormChoices(context, posted);
  const shownValue = (field: StoredField) => (fields.get(field.name)?.visible ? fieldValue(field, entity, core) : null);
  const subject: FormSubject = {
    typeId: type.id,
    entity,
    fields,
    plainValue: (field) => fieldValue(field, entity, core),
    choices: (field, element) =>
      field.name === bundleKey ? bundleChoices() : choices.of(field, element, shownValue(field)),
  };

  // Forms have no file upload, so a binary field gets a base64 element only where a new entity requires it.
  const hasElement = ({ valueKind, required }: StoredField) => !valueKind.isDownload || (required && !original);
  const editable = [...fields.values()].filter(
    ({ field, visible, writable }) => writable && visible && isAsked(field) && hasElement(field),
  );
  const toElement = ({ field }: { field: StoredField }) =>
    dependsOnBundle(context, field)
      ? { name: field.name, required: false, description: `Only for: ${field.bundles?.map(humanize).join(', ')}.` }
      : { name: field.name };
  const elements = purpose === 'add' || purpose === 'edit' ? editable.map(toElement) : [];
  const form: Form = { ...(await wording(context, purpose)), elements, validators: [] };
  const { elements: wanted, scopes } = await buildForm(
    context,
    purpose === 'revert' ? undefined : purpose,
    form,
    subject,
  );
  const version = original ? fingerprint(await preconditionJson(context, type, original)) : '';
  return {
    purpose,
    form,
    subject,
    scopes,
    version,
    searches: choices.searches,
    elements: await bindElements(wanted, subject),
  };
}
