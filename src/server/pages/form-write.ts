// Turns a posted form into a create, an update, a revert or a delete.

import { foreignFieldFault } from '../../core/entity/bundle.js';
import { humanize, type StoredField } from '../../core/entity/stored-field.js';
import type { Violation } from '../../core/entity/validate.js';
import { sameData } from '../../core/plugin/data.js';
import { plainValue } from '../../core/runtime/plain-value.js';
import { HttpProblem, notSaved } from '../../request/problem.js';
import type { RouteContext } from '../api/context.js';
import { nameIn } from '../html/form/build.js';
import {
  type Entry,
  type FormViolation,
  type Posted,
  runValidators,
  typedText,
  wasShown,
  writeEntries,
} from '../html/form/submit.js';
import { fieldRights } from '../operations/field-rights.js';
import { deleteEntity } from '../operations/write/delete.js';
import { authorizeCreate } from '../operations/write/new-entity.js';
import { revertEntity, saveEntity } from '../operations/write/save.js';
import type { OpenForm } from './form-setup.js';
import type { Notice } from './notice.js';

export const VERSION_INPUT = '_relway_version';
const CONFLICT = 'Someone else changed this while you had the form open, so nothing was saved.';

/** Edits of elements that the form no longer has. */
export const orphanedEdits = ({ elements }: OpenForm, posted: Posted): [name: string, text: string][] =>
  typedText(posted).filter(([name]) => !elements.some((it) => it.name === name));

const cannotBeSet = (label: string) => `${label} cannot be set with this form. Leave it out.`;

/** A script may post a field that the form does not have. That is refused, unless it repeats a value that the user sees. */
function unofferedFields({ elements, subject }: OpenForm, posted: Posted): Violation[] {
  return [...subject.fields.values()].flatMap(({ field, visible }) => {
    const { name, label, valueKind } = field;
    const texts = posted.get(name)?.filter((text) => text !== '') ?? [];
    const isEdited = elements.some((it) => it.name === name || it.targets.some(([root]) => root === name));
    if (texts.length === 0 || isEdited || wasShown(posted, name)) return [];
    const sent = texts.map((text) => valueKind.fromText(text));
    if (visible && sameData(sent, [subject.plainValue(field)].flat())) return [];
    return [{ path: [name], message: cannotBeSet(label) }];
  });
}

/**
 * Like `unofferedFields`, for the elements of a subform that this user does not get. Their names are no field names.
 */
function unofferedElements({ elements, scopes }: OpenForm, posted: Posted): Violation[] {
  const subforms = scopes.flatMap((scope) =>
    scope.form.elements.flatMap(({ name, subform }) => (subform ? `${nameIn(scope, name)}.` : [])),
  );
  const isUnoffered = (name: string) =>
    subforms.some((prefix) => name.startsWith(prefix)) &&
    !elements.some((it) => it.name === name) &&
    !wasShown(posted, name);
  return [...posted]
    .filter(([name, texts]) => texts.some(Boolean) && isUnoffered(name))
    .map(([name]) => ({ path: [], message: cannotBeSet(humanize(name)) }));
}

/** The form was built before the bundle was chosen, and the user may have fewer rights in that bundle. */
async function recheckForBundle(
  context: RouteContext,
  { subject }: OpenForm,
  values: Map<StoredField, unknown>,
): Promise<void> {
  const bundle = await authorizeCreate(context, (field) => values.get(field));
  if (bundle === context.found.bundle) return;
  const rights = await fieldRights(context, context.type, undefined, bundle);
  const denied = [...values.keys()].filter(({ name }) => !rights.get(name)?.writable);
  const edited = denied.filter((field) => !sameData(values.get(field) || null, subject.plainValue(field) || null));
  const foreign = edited.filter(({ name }) => rights.get(name)?.foreign);
  if (foreign.length > 0)
    throw notSaved(foreign.map((field) => ({ path: [field.name], message: foreignFieldFault(field) })));
  if (edited.length > 0)
    throw notSaved(
      edited.map(({ name, label }) => ({ path: [name], message: `Your account may not set ${label} here.` })),
      'forbidden',
    );
  for (const field of denied) values.delete(field);
}

/** Gives the notice to show, and the entity if it still exists. */
export async function applyForm(
  context: RouteContext,
  open: OpenForm,
  entries: readonly Entry[],
  posted: Posted,
): Promise<[Notice, object?]> {
  const { purpose, subject, version } = open;
  const original = purpose === 'add' ? undefined : subject.entity;
  if (orphanedEdits(open, posted).length > 0) {
    throw new HttpProblem(
      409,
      'Nothing was saved, as some of what you edited can no longer be changed. It is shown below the form.',
    );
  }
  const unoffered = purpose === 'delete' ? [] : [...unofferedFields(open, posted), ...unofferedElements(open, posted)];
  if (unoffered.length > 0) throw notSaved(unoffered);
  if (purpose === 'edit' && !entries.some(({ touched }) => touched)) return ['unchanged', original];
  if ((posted.get(VERSION_INPUT)?.[0] ?? version) !== version) {
    const next =
      purpose === 'edit'
        ? 'Your own edits are still below, on top of theirs. Check them, then save again.'
        : 'Check it, then confirm again.';
    throw new HttpProblem(409, `${CONFLICT} ${next}`);
  }
  const written = writeEntries(entries, subject, !original);
  const values = new Map([...written].map(([field, value]) => [field, plainValue(field, value, context.core)]));
  // The elements' own errors are passed on as violations, so the other fields are still validated but nothing is saved.
  const refusals: FormViolation[] = entries.flatMap(({ element, errors }) =>
    errors.splice(0).map((message) => ({ path: element.targets[0] ?? [], message, element })),
  );
  const violations = [...refusals, ...(await runValidators(open.scopes, entries))];
  if (!original) await recheckForBundle(context, open, values);
  if (!original || purpose === 'edit') {
    const saved = await saveEntity(context, original, { values, violations });
    return [!original ? 'created' : saved === original ? 'unchanged' : 'saved', saved];
  }
  if (violations.length > 0) throw notSaved(violations);
  if (purpose === 'revert') {
    const saved = await revertEntity(context, original);
    return [saved === original ? 'unreverted' : 'reverted', saved];
  }
  await deleteEntity(context, original);
  return ['deleted'];
}
