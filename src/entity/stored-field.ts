import { own } from '../base/record.js';
import type { EntityTypeDefinition, IdType } from './definition.js';
import { type Choice, choicesOf, type FieldOptions } from './field.js';
import type { ValueKind } from './field-type.js';

/** A key or a declared field, with all that storage, validation and forms need to know of it. */
export interface StoredField extends FieldOptions {
  readonly name: string;
  readonly label: string;
  readonly kind: ValueKind;
  /** For the id and for references. */
  readonly idType?: IdType;
  readonly choices?: readonly Choice[];
  /** It is a key that no field describes, so it is taken for JSON. */
  readonly implied?: boolean;
}

/** `created_at` and `createdAt` become "Created at". */
export function humanize(name: string): string {
  const words = name
    .replace(/(?<=[a-z])(?=[A-Z])|[_.-]+/g, ' ')
    .trim()
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

const kindOfId = (idType: IdType): ValueKind => (idType === 'integer' ? 'integer' : 'string');

/** What a key is taken for when no field describes it. */
function impliedByRole(role: string, { idType, bundles }: EntityTypeDefinition): FieldOptions {
  if (role === 'id') return { type: kindOfId(idType), label: 'ID' };
  if (role === 'revision') return { type: 'integer', label: 'Revision', readOnly: true };
  if (role === 'uuid') return { type: 'string', label: 'UUID', readOnly: true };
  if (role === 'bundle') {
    return { type: 'string', required: true, options: bundles?.map((value) => ({ value, label: humanize(value) })) };
  }
  return { type: role === 'label' || role === 'langcode' ? 'string' : 'json' };
}

export function storedFields(
  definition: EntityTypeDefinition,
  kindOf: (fieldType: string) => ValueKind,
  idTypeOf: (entityType: string) => IdType,
): Map<string, StoredField> {
  const implied = new Map<string, FieldOptions>();
  const { id, revision, bundle, uuid, ...others } = definition.keys;
  for (const [role, name] of Object.entries({ id, revision, bundle, uuid, ...others })) {
    if (name !== undefined && !implied.has(name)) implied.set(name, impliedByRole(role, definition));
  }
  const undeclared = [...implied.keys()].filter((name) => name === id || !own(definition.fields, name));
  return new Map(
    [...undeclared, ...Object.keys(definition.fields)].map((name) => {
      const field = { ...implied.get(name), ...own(definition.fields, name) } as FieldOptions;
      const idType = name === id ? definition.idType : field.target ? idTypeOf(field.target) : undefined;
      const kind = idType ? kindOfId(idType) : kindOf(field.type);
      const { type, required, many, readOnly, hidden, options, schema, target, rel, label = humanize(name) } = field;
      // With every member in one order, the code that runs for each field of each entity sees a single shape.
      const shape = { name, label, kind, idType, type, required, many, readOnly, hidden, options, schema, target, rel };
      return [
        name,
        Object.assign(shape, field, {
          choices: choicesOf(field),
          implied: kind === 'json' && !own(definition.fields, name),
        }),
      ];
    }),
  );
}
