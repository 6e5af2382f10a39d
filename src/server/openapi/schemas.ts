// JSON Schemas of what the API sends and takes.

import { type Bag, read } from '../../core/base/record.js';
import { linkObjectSchema, membersSchema } from '../../core/describe/links-schema.js';
import { derivedLink, type WireLink, wireLinksOf } from '../../core/describe/wire-links.js';
import { METHODS } from '../../core/entity/rels.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Core } from '../../core/runtime/core.js';
import { blankEntity } from '../../core/runtime/instance.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { isFixed } from '../operations/field-rights.js';

export const ref = (name: string): Bag => ({ $ref: `#/components/schemas/${name}` });

/** The start of the names of a type's schemas. OpenAPI forbids the colon of a derived type, so `doc:faq` is `doc.-faq`. */
export const schemaNameOf = ({ id }: RuntimeType): string =>
  id.replace(/[^\w-]/gu, (it) => `.${it === ':' ? '' : it.codePointAt(0)}-`);

const listOf = (items: Bag): Bag => ({ type: 'array', items });
const object = (properties: Bag, required: string[] = []): Bag => ({
  type: 'object',
  properties,
  ...(required.length > 0 && { required }),
});
const TEXT = { type: 'string' };

/** Without `additionalProperties`, client generators type an object as empty. */
export const ANY_OBJECT = { type: 'object', additionalProperties: true };

const LINK = ref('hal.Link');
const HAL_MEMBERS = { _links: ref('hal.Links'), _embedded: ANY_OBJECT, _templates: ref('hal.Templates') };

/** The API adds links of its own, such as those to embedded entities, so the schema allows others too. */
function halLinksSchema(members: readonly WireLink[]): Bag {
  const objectSchema = (methods: WireLink['methods']) => (methods.some(Boolean) ? linkObjectSchema(methods) : LINK);
  return {
    ...membersSchema([derivedLink('self'), ...members, derivedLink('curies', 'array')], objectSchema),
    additionalProperties: { oneOf: [LINK, listOf(LINK)] },
  };
}

export const SHARED_SCHEMAS: Bag = {
  'hal.Link': linkObjectSchema([undefined, ...METHODS]),
  'hal.Links': halLinksSchema([]),
  'hal.PageLinks': { ...halLinksSchema(['first', 'prev', 'next'].map((rel) => derivedLink(rel))), required: ['self'] },
  'hal.Templates': {
    description: 'The HAL-FORMS actions that the user may take.',
    type: 'object',
    additionalProperties: object(
      {
        title: TEXT,
        method: TEXT,
        target: TEXT,
        contentType: TEXT,
        properties: listOf(object({ name: TEXT }, ['name'])),
      },
      ['method', 'target'],
    ),
  },
  'hal.Resource': object(HAL_MEMBERS, ['_links']),
  'http.Problem': object(
    {
      ...{ type: TEXT, title: TEXT, status: { type: 'integer' }, detail: TEXT },
      errors: listOf(object({ pointer: TEXT, parameter: TEXT, detail: TEXT }, ['detail'])),
    },
    ['title', 'status', 'detail'],
  ),
};

type ValueShape = Pick<StoredField, 'valueKind' | 'choices'>;

/** One value as a URL holds it. */
export function itemSchema({ valueKind, choices }: ValueShape): Bag {
  if (!choices || valueKind.isStructured) return valueKind.schema;
  return { ...valueKind.schema, enum: choices.map(({ value }) => value) };
}

/** The rules of a validator that can state them as JSON Schema, which is an optional part of Standard Schema. */
function rulesOf({ schema }: StoredField): Bag | undefined {
  try {
    const standard = schema?.['~standard'] as { jsonSchema?: { input(options: object): Bag } } | undefined;
    const { $schema: _, ...rules } = standard?.jsonSchema?.input({ target: 'draft-2020-12' }) ?? {};
    // A $ref in the rules would be resolved against the OpenAPI document, where its target is missing.
    return Object.keys(rules).length === 0 || JSON.stringify(rules).includes('"$ref"') ? undefined : rules;
  } catch {
    return undefined;
  }
}

/** One value as bodies hold it. A path or a filter takes the same, so that a client can pass on what it was sent. */
export function wireSchema(shape: ValueShape): Bag {
  return (!shape.choices && shape.valueKind.bodySchema) || itemSchema(shape);
}

function fieldSchema(field: StoredField, nullable: boolean, rules?: Bag): Bag {
  const item = wireSchema(field);
  const shape = field.many ? listOf(item) : item;
  const value = rules ? { allOf: [shape, rules] } : shape;
  const notes = [
    field.target && `The id of ${field.many ? 'each' : 'one'} "${field.target}".`,
    field.bundles && `Only in these bundles: ${field.bundles.join(', ')}.`,
  ];
  const description = notes.filter(Boolean).join(' ') || undefined;
  return { title: field.label, description, ...(nullable ? { anyOf: [value, { type: 'null' }] } : value) };
}

/** Whether a client may leave out a required field, as a URL gives its value, or on create the class or a handler may. */
function isSupplied(type: RuntimeType, { name, columnDefault }: StoredField, isNew: boolean): boolean {
  const isNamedBy = ({ scope, placeholders, declaration }: CompiledLink) =>
    (scope === 'type') === isNew &&
    (placeholders.some(({ key, decorative }) => key === name && !decorative) ||
      (declaration.bundle !== undefined && name === type.definition.keys.bundle));
  if (type.links.compiled().some(isNamedBy) || (isNew && columnDefault !== undefined)) return true;
  return isNew && (type.handlers.source('beforeSave') !== undefined || (read(blankEntity(type), name) ?? '') !== '');
}

/** For each field that only some bundles have: the others must leave it out, and these may have to give it. */
function bundleRules(
  { definition }: RuntimeType,
  fields: readonly StoredField[],
  required: readonly StoredField[],
): Bag {
  const key = definition.keys.bundle as string;
  const where = (bundle: Bag, rule: Bag) => ({
    if: object({ [key]: bundle }, [key]),
    ...Object.fromEntries([['then', rule]]),
  });
  const rules = fields.flatMap((field) => {
    const { name, bundles } = field;
    if (!bundles) return [];
    const absent = where({ not: { enum: bundles } }, object({ [name]: { type: 'null' } }));
    return required.includes(field) ? [absent, where({ enum: bundles }, object({ [name]: {} }, [name]))] : absent;
  });
  return rules.length > 0 ? { allOf: rules } : {};
}

/** By name: the plain and the HAL form of an entity and of a page of them, and the bodies of writes. */
export function typeSchemas(core: Core, type: RuntimeType): Bag {
  const { exposed, definition } = type;
  const id = schemaNameOf(type);
  const state = Object.fromEntries(
    exposed.map((field) => [
      field.name,
      {
        ...fieldSchema(field, !type.identity.part(field.name)),
        readOnly: isFixed(core, type, field, true) || undefined,
      },
    ]),
  );
  const input = (isNew: boolean, strict: boolean) => {
    const fields = exposed.filter((field) => !isFixed(core, type, field, isNew));
    // A merge patch holds only a part of a JSON value, which need not keep the rules of the whole.
    const rules = (field: StoredField) => (strict || !field.valueKind.isStructured ? rulesOf(field) : undefined);
    const properties = Object.fromEntries(
      fields.map((field) => [field.name, fieldSchema(field, !field.required, rules(field))]),
    );
    const isIdPart = ({ name }: StoredField) => !type.identity.single && type.identity.part(name) !== undefined;
    const required = fields.filter(
      (field) => strict && (field.required || isIdPart(field)) && !isSupplied(type, field, isNew),
    );
    const always = required.flatMap(({ name, bundles }) => (bundles ? [] : name));
    return { ...object(properties, always), ...bundleRules(type, fields, required) };
  };
  const description = `${definition.label}. A field that the user may not see is absent.`;
  const always = type.policy.guardsFields ? [] : exposed.flatMap(({ name, bundles }) => (bundles ? [] : name));
  const entity = (members: Bag, required: string[]) => ({
    description,
    ...object({ ...members, ...state }, [...required, ...always]),
    ...bundleRules(type, exposed, type.policy.guardsFields ? [] : exposed),
    additionalProperties: false,
  });
  // A generated client types a response as the union of its media types, and can only read a member that each of them
  // names. So each schema lists the members of the other as optional.
  const halOnly = (schema: Bag) => ({ ...schema, description: 'Only in HAL.' });
  const items = object({ item: listOf(ref(`${id}.Hal`)) }, ['item']);
  const total = { type: 'integer', minimum: 0, description: 'Only with count=true: the number on all pages.' };
  return {
    [`${id}.Links`]: halLinksSchema(wireLinksOf(core, type)),
    [id]: entity({ _links: halOnly(ref(`${id}.Links`)), _embedded: ANY_OBJECT }, []),
    [`${id}.Hal`]: entity({ ...HAL_MEMBERS, _links: ref(`${id}.Links`) }, ['_links']),
    [`${id}.Page`]: object(
      { items: listOf(ref(id)), total, _links: halOnly(ref('hal.PageLinks')), _embedded: halOnly(items) },
      ['items'],
    ),
    [`${id}.HalPage`]: object(
      {
        ...HAL_MEMBERS,
        _links: ref('hal.PageLinks'),
        _embedded: items,
        total,
        items: { ...listOf(ref(id)), description: 'Only in plain JSON.' },
      },
      ['_links', '_embedded'],
    ),
    [`${id}.Create`]: input(true, true),
    [`${id}.Replace`]: input(false, true),
    [`${id}.Patch`]: input(false, false),
  };
}
