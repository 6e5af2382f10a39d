// Runs the validators of a posted form and of its subforms.

import type { Violation } from '../../../core/entity/validate.js';
import { type FormScope, nameIn, valuesIn } from './build.js';
import { type Entry, entriesIn, isLeftEmpty, valuesOf } from './submit.js';

/** `element` is the element or the subform that it is shown at. */
export type FormViolation = Violation & { readonly element?: object };

export async function runValidators(scopes: readonly FormScope[], entries: readonly Entry[]): Promise<FormViolation[]> {
  const violations: FormViolation[] = [];
  for (const scope of scopes) {
    // The user could not correct a form whose elements were all taken out.
    const isTakenOut = scope.form.elements.length > 0 && entriesIn(scope, entries).length === 0;
    if (isTakenOut || isLeftEmpty(scope, entries)) continue;
    const fail = (message: string, name?: string): undefined => {
      const fullName = name === undefined ? scope.name : nameIn(scope, name);
      const element = entries.find((entry) => entry.element.name === fullName)?.element;
      const place = scopes.find((it) => it.name === fullName) ?? scope;
      violations.push({ message, path: element?.targets[0] ?? place.target, element: element ?? place });
    };
    for (const validator of scope.form.validators)
      await validator({ values: valuesIn(scope, valuesOf(entries)), entity: scope.entity, fail });
  }
  return violations;
}
