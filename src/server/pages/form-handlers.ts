// Calls the app's code that shapes a form: its handler, those of its subforms, and each module's `alterForm`.

import { RelwayError, show } from '../../core/base/error.js';
import type { RouteContext } from '../api/context.js';
import { type FormScope, flatten } from '../html/form/build.js';
import type { Form, FormContext, FormElement, FormHandler, FormPlace } from '../html/form/form.js';
import type { FormSubject } from '../html/form/subject.js';

/** Changes `form` in place, and gives its elements and scopes. Without an operation, it stays as it is. */
export async function buildForm(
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
