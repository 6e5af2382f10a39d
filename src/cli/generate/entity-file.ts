// The source of one table's class.
import { humanize } from '../../core/entity/stored-field.js';
import { capitalize } from '../scaffold/names.js';
import type { OwnFile } from '../scaffold/plan.js';
import { ENTITIES } from '../scaffold/templates.js';
import type { EntityPlan, FieldPlan, LinkPlan } from './entity-plan.js';
import { literal, members, propertyAccess, propertyKey } from './literal.js';
import { ADD_PATH } from './names.js';

export const HEADER = '// Written by "relway generate entities", which keeps this file once you have edited it.';

const VALUE_TYPES: Readonly<Record<string, string>> = {
  integer: 'number',
  number: 'number',
  boolean: 'boolean',
  datetime: 'Date',
  binary: 'Uint8Array',
  json: 'unknown',
};

const oneOrList = <Item>(items: readonly Item[]) => (items.length > 1 ? items : items[0]);

function fieldSource({ column, property, idType, options, initial }: FieldPlan, isKey: boolean): string {
  const isImplied = !isKey && !options.target && options.label === humanize(property);
  const type = (VALUE_TYPES[idType ?? options.type] ?? 'string') + (options.many ? '[]' : '');
  const orNull = column.notNull || isKey || type === 'unknown' ? '' : ' | null';
  return `  @Field(${literal({ ...options, label: isImplied ? undefined : options.label })})
  ${propertyKey(property)}?: ${type}${orNull}${initial === undefined ? '' : ` = ${initial instanceof Date ? 'new Date()' : literal(initial)}`};
`;
}

function linkSource({ rel, title, target, ...link }: LinkPlan, className: string): string {
  if (!('filters' in link)) {
    const keys = 'by' in link ? { by: oneOrList(link.by) } : link;
    return `@LinkTo(${literal(rel)}, ${literal(target.id)}, ${literal({ ...keys, title })})`;
  }
  // The capital letter keeps these placeholders apart from the ids of types.
  const query = link.filters.map(([field], at) => `${encodeURIComponent(field)}={keyPart${at + 1}}`);
  const params = Object.fromEntries(link.filters.map(([, property], at) => [`keyPart${at + 1}`, property]));
  const hasValues = link.filters.map(([, property]) => `row${propertyAccess(property)} != null`);
  return `// This key leads to no id, so the link is a filtered list. It is offered to all who may view this entity.
@Link(${literal(rel)}, ${literal(`${target.path}?${query.join('&')}`)}, {
  ${members({ title, params }).join(',\n  ')},
  route: false,
  when: (row: ${className}) => ${hasValues.join(' && ')},
})`;
}

function storageOptions({ table: { name }, fields }: EntityPlan): string {
  const renamed = fields.filter(({ property, column }) => property !== column.name);
  const columns = members(Object.fromEntries(renamed.map(({ property, column }) => [property, column.name])));
  // In text, a dot would separate a schema from its table.
  const table = `  table: ${literal(name.includes('.') ? [name] : name)},\n`;
  return `{\n${table}${columns.length > 0 ? `  columns: {\n    ${columns.join(',\n    ')},\n  },\n` : ''}}`;
}

function beforeSaveSource({ className, fields }: EntityPlan): string[] {
  const targets = fields.filter((it) => it.emptyForNull).map(({ property }) => `entity${propertyAccess(property)}`);
  if (targets.length === 0) return [];
  return [
    `// A form gives null for an empty control, and these columns hold empty text in its place.
@Handler('beforeSave', ({ entity }: { entity: ${className} }) => {
${targets.map((target) => `  if (${target} === null) ${target} = '';\n`).join('')}})`,
  ];
}

/** A placeholder such as {user} would stand for an entity of that type, if there is one. No type's id has a capital. */
const placeholderOf = (property: string) => (/[A-Z]/.test(property) ? property : capitalize(property));

export function entityFile(entity: EntityPlan): OwnFile {
  const { className, file, id, label, path, key, fields, links } = entity;
  const properties = key.map(({ property }) => property);
  const canonical =
    path + (key.length === 1 ? [id] : properties.map(placeholderOf)).map((name) => `/{${name}}`).join('');
  const renamed = key.length === 1 ? [] : properties.filter((name) => placeholderOf(name) !== name);
  const params = renamed.length > 0 && Object.fromEntries(renamed.map((name) => [placeholderOf(name), name]));
  const idType = oneOrList(key.map((part) => part.idType));
  // Text may be "add", so the create form must not stand where such an id does.
  const addPath = idType === 'string' ? ADD_PATH + path : path + ADD_PATH;
  const linkTo = links.some((link) => !('filters' in link)) ? ' LinkTo,' : '';
  const decorators = [
    `@EntityType(${literal({ id, label, idType, keys: { id: oneOrList(properties), label: oneOrList(entity.labelKeys) }, params })})`,
    `@Link('canonical', '${canonical}')`,
    `@Link('edit-form', '${canonical}/edit')`,
    `@Link('delete-form', '${canonical}/delete')`,
    `@Link('collection', '${path}', ${literal({ title: entity.pluralLabel })})`,
    `@Link('create-form', '${addPath}')`,
    ...links.map((link) => linkSource(link, className)),
    ...beforeSaveSource(entity),
    `@Handler('access', access)`,
    '@StorageHandler(storage)',
  ];
  return {
    path: `${ENTITIES}/${file}.ts`,
    text: `${HEADER}
import { EntityType, Field, Handler, Link,${linkTo} StorageHandler } from 'relway';
import { sqlStorage } from 'relway/sql';
import { access } from '../access.js';
import { db } from '../database.js';

const storage = sqlStorage(db, ${storageOptions(entity)});

${decorators.join('\n')}
export class ${className} {
${fields.map((field) => fieldSource(field, key.includes(field))).join('\n')}}
`,
  };
}
