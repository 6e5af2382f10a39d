// How a query string spells the value of a field. It is part of a URL, so an id has its public form there.

import type { IdKind } from '../../core/entity/id-kind.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';

/** The parents whose reverse links filter by this field, which need not be declared as a reference. */
function reverseLinks(core: Core, type: RuntimeType, { name }: StoredField): { parent: RuntimeType; kind: IdKind }[] {
  return [...core.types.values()].flatMap((parent) =>
    parent.links.references.flatMap(({ target, by }) => {
      const kind = target === type.id && by?.includes(name) && parent.identity.parts[by.indexOf(name)]?.kind;
      return kind ? { parent, kind } : [];
    }),
  );
}

/** The types whose id, or a part of it, the field holds. */
export function parentTypes(core: Core, type: RuntimeType, field: StoredField): RuntimeType[] {
  if (field.target !== undefined) return [core.type(field.target)];
  return [...new Set(reverseLinks(core, type, field).map(({ parent }) => parent))];
}

/** A stored value, or with `fault` the end of a sentence that says why a text is none. */
export interface ReadValue {
  readonly value: unknown;
  readonly fault?: string;
}

export interface FilterSpelling {
  readonly hasPublicForm: boolean;
  read(text: string): ReadValue;
  /** From the text of a stored value. */
  write(stored: string): string;
}

export function spellingOf(core: Core, type: RuntimeType, field: StoredField): FilterSpelling {
  const { name, target, valueKind } = field;
  const declared = [target ? core.type(target).identity.single : undefined, type.identity.part(name)];
  const linked = reverseLinks(core, type, field);
  const forms = [...linked, ...declared].flatMap((it) => (it?.kind.hasPublicForm ? it.kind : []));
  // A stored id may look like the public form of another id. So stored ids are accepted only if there is no public
  // form, or some reverse link writes them.
  const takesStored = forms.length === 0 || linked.some(({ kind }) => !kind.hasPublicForm);
  return {
    hasPublicForm: forms.length > 0,
    read(text) {
      const form = forms.find(({ accepts }) => accepts(text));
      if (!form && !takesStored) return { value: text, fault: 'must be an id in the form that URLs show' };
      const value = valueKind.fromText(form ? form.valueKind.toText(form.parse(text)) : text);
      return { value, fault: valueKind.fault(value) };
    },
    write: (stored) => forms[0]?.format(stored) ?? stored,
  };
}
