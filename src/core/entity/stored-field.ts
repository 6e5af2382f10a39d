import { own } from '../base/record.js';
import { EQUALITY_OPERATORS, type KindName, type OperatorList, type ValueKind } from '../field/kind.js';
import type { EntityTypeDefinition } from './definition.js';
import { type Choice, choicesOf, type FieldOptions } from './field.js';
import { type FieldTypes, kindOfType } from './field-type.js';
import type { IdKind, IdType } from './id-kind.js';
import { identityOf } from './identity.js';
import { isLabelRole } from './label-keys.js';

/** What a storage handler may say of a field. */
export interface DescribedField extends FieldOptions {
  /** As text. A new entity starts with it, unless its class has an initial value. */
  readonly columnDefault?: string;
}

/** A key or a declared field, with all that storage, validation and forms need to know of it. */
export interface StoredField extends DescribedField {
  readonly name: string;
  readonly label: string;
  readonly kind: KindName;
  /** How its values are checked, read and written. */
  readonly valueKind: ValueKind;
  /** For the id and for references. */
  readonly idType?: IdType;
  readonly choices?: readonly Choice[];
  /** It is a key property with no `@Field` and no known type, which is stored as JSON. */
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

/** A reference is shown as its target, so `AlbumId` is labelled "Album". */
function defaultLabel(name: string, { target }: FieldOptions): string {
  return target ? humanize(name).replace(/ id$/, '') : humanize(name);
}

/** The option 1.5 of a decimal with two places is "1.50". */
function spelledAsStored(choice: Choice, valueKind: ValueKind): Choice {
  const value = valueKind.normalize(choice.value);
  return typeof value === 'string' && value !== choice.value ? { ...choice, value } : choice;
}

/** The tests that a list may make on a field. A `many` field has no order, and its items are not searched. */
export function operatorsOf({ valueKind: { operators }, many }: StoredField): OperatorList {
  return many ? operators.filter((operator) => EQUALITY_OPERATORS.includes(operator)) : operators;
}

/** The options of a key property that has no `@Field`. */
function impliedByRole(role: string, { bundles }: EntityTypeDefinition): FieldOptions {
  if (role === 'revision') return { type: 'integer', label: 'Revision', readOnly: true };
  if (role === 'uuid') return { type: 'string', label: 'UUID', readOnly: true };
  if (role === 'bundle') {
    return { type: 'string', required: true, options: bundles?.map((value) => ({ value, label: humanize(value) })) };
  }
  return { type: isLabelRole(role) || role === 'langcode' ? 'string' : 'json' };
}

export function storedFields(
  definition: EntityTypeDefinition,
  fieldTypes: FieldTypes,
  idKindOf: (entityType: string) => IdKind | undefined,
): Map<string, StoredField> {
  const identity = identityOf(definition);
  const implied = new Map<string, FieldOptions>(
    identity.parts.map(({ key, kind }) => [
      key,
      { type: kind.valueKind.name, ...(identity.single && { label: 'ID' }) },
    ]),
  );
  const { id: _, revision, bundle, uuid, ...others } = definition.keys;
  for (const [role, name] of Object.entries({ revision, bundle, uuid, ...others })) {
    if (name !== undefined && !implied.has(name)) implied.set(name, impliedByRole(role, definition));
  }
  const leading = [...implied.keys()].filter((name) => identity.part(name) || !own(definition.fields, name));
  return new Map(
    [...leading, ...Object.keys(definition.fields)].map((name) => {
      const declared = own(definition.fields, name);
      const field = { ...implied.get(name), ...declared } as FieldOptions;
      const idKind = identity.part(name)?.kind ?? (field.target ? idKindOf(field.target) : undefined);
      const kind = idKind?.valueKind ?? (kindOfType(field.type, fieldTypes) as ValueKind);
      const valueKind = kind.forField?.(field) ?? kind;
      const {
        type,
        required,
        many,
        readOnly,
        hidden,
        options,
        schema,
        target,
        rel,
        label = defaultLabel(name, field),
      } = field;
      // Listing every member gives all fields one hidden class in V8, which keeps loops over them fast.
      const members = { name, label, type, required, many, readOnly, hidden, options, schema, target, rel };
      const derived = {
        kind: valueKind.name,
        valueKind,
        idType: idKind?.storedAs,
        choices: choicesOf(field)?.map((choice) => spelledAsStored(choice, valueKind)),
      };
      return [name, Object.assign(members, field, derived, { implied: valueKind.isStructured && !declared })];
    }),
  );
}
