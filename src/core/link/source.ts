// Where a placeholder gets its value when the call gives none.

import { ignoreIfPending } from '../base/awaitable.js';
import { isObject, own, read } from '../base/record.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { asConstraint, type IdKind } from '../entity/id-kind.js';
import { identityOf } from '../entity/identity.js';
import type { LinkOptions } from '../entity/link.js';
import type { Scope } from '../entity/rels.js';
import { namedCallback } from './callback.js';
import { referencedTypeId } from './foreign-key.js';
import { bundleOf, type Catalog, idOf } from './id-of.js';

export interface Source {
  readonly name: string;
  /** `property` is a guess by name: the entity may not have it. `field` and `custom` were declared. */
  readonly role: 'id' | 'revision' | 'bundle' | 'constant' | 'field' | 'property' | 'custom' | 'caller';
  /** The property to read, if it is a single one. */
  readonly key?: string;
  /** The dotted path to read, if it goes through other objects. */
  readonly propertyPath?: string;
  /** The entity type whose whole id this is. */
  readonly target?: EntityTypeDefinition;
  /** What the URL's text is constrained to, and how it differs from the stored value. */
  readonly idKind?: IdKind;
  /** The value with no entity at hand. */
  readonly constant?: string;
  readonly get?: (entity: object) => unknown;
}

/** The value of a placeholder that has no source. It differs from a source that holds null. */
export const NO_SOURCE = Symbol('no source');

/** The link that a placeholder stands in. */
export interface SourceContext {
  readonly definition: EntityTypeDefinition;
  readonly catalog: Catalog;
  /** Names the link in messages. */
  readonly description: string;
  readonly params: LinkOptions['params'];
  readonly scope: Scope;
  /** All its placeholders. */
  readonly names: readonly string[];
}

function pathReader(path: string): (entity: object) => unknown {
  const step = (value: unknown, key: string) =>
    isObject(value) ? (ignoreIfPending(value) ? value : read(value, key)) : value === null ? null : undefined;
  const keys = path.split('.');
  return (entity) => keys.reduce<unknown>(step, entity);
}

const singleKind = (definition: EntityTypeDefinition | undefined) => definition && identityOf(definition).single?.kind;

/** The type whose whole id a property holds. */
function referencedType(definition: EntityTypeDefinition, key: string, catalog: Catalog) {
  const target = catalog.definition(referencedTypeId(definition, key) ?? '');
  return singleKind(target) && target;
}

/** The source of a placeholder that holds the entity's own id, or a part of it. */
function idSource(name: string, context: SourceContext): Source | undefined {
  const { definition, params, names, catalog } = context;
  const identity = identityOf(definition);
  const keyFor = (placeholder: string) => {
    const given = own(params, placeholder);
    if (given !== undefined) return given;
    return identity.single && (placeholder === definition.id || placeholder === 'id')
      ? identity.single.key
      : placeholder;
  };
  const part = identity.part(keyFor(name) as string);
  if (!part) return undefined;
  const { key, kind } = part;
  if (identity.single) return { name, role: 'id', key, target: definition, idKind: asConstraint(kind) };
  // Some parts alone name no entity. They then act as fields, as the parent does in /orders/{orderId}/lines.
  const isWhole = identity.keys.every((each) => names.some((other) => keyFor(other) === each));
  const parent = catalog.definition(referencedTypeId(definition, key) ?? name);
  const target = singleKind(parent) && parent;
  return { name, role: isWhole ? 'id' : 'field', key, target, idKind: asConstraint(kind) };
}

/** The source that the link's or the type's `params` name. */
function declaredSource(name: string, path: string, { definition, catalog }: SourceContext): Source {
  const [key = '', ...rest] = path.split('.');
  const target = referencedType(definition, key, catalog);
  // Storage gives a reference as a bare id, in which "parent.id" would find nothing.
  const isTargetId = target !== undefined && identityOf(target).single?.key === rest.join('.');
  return rest.length === 0 || isTargetId
    ? { name, role: 'custom', key, target }
    : { name, role: 'custom', propertyPath: path, get: pathReader(path) };
}

/** The source that a placeholder's name implies. */
function impliedSource(name: string, inPath: boolean, { definition, catalog, scope }: SourceContext): Source {
  const { id, keys, bundleEntityType, fields } = definition;
  const field = own(fields, name);
  if (name === 'entity_type' || name === 'entityType') return { name, role: 'constant', constant: id };
  // A bundle key that is a reference or hidden keeps the role of a field, so that its access checks still apply.
  const isBundleKey = scope === 'type' && inPath && name === keys.bundle && !field?.target && !field?.hidden;
  if (isBundleKey || name === 'bundle' || name === 'entity_subtype' || name === bundleEntityType) {
    const get = definition.bundleClasses && ((entity: object) => bundleOf(definition, entity, catalog));
    if (keys.bundle) return { name, role: 'bundle', key: keys.bundle, get };
    // A type without bundles is its own one bundle, as in Drupal.
    if (!field && name !== bundleEntityType) return { name, role: 'property', key: name, constant: id };
  }
  const target = referencedType(definition, name, catalog);
  const role = field || target || Object.values(keys).includes(name) ? 'field' : 'property';
  return { name, role, key: name, target };
}

/** In /users/{user}/posts, the posts' one reference to users says whose they are, whatever it is called. */
function parentSource(name: string, { definition: { fields } }: SourceContext): Source | undefined {
  const references = own(fields, name) ? [] : Object.keys(fields).filter((key) => fields[key]?.target === name);
  return references.length === 1 ? { name, role: 'field', key: references[0] } : undefined;
}

export function sourceOf(name: string, place: { inPath: boolean; inBase: boolean }, context: SourceContext): Source {
  const { definition, catalog, scope, params, description } = context;
  const { id, keys, fields } = definition;
  const ownId = idSource(name, context);
  // On a tenant's host, the list of tenants is narrowed to that one and needs no entity.
  if (ownId) return place.inBase && scope === 'type' ? { ...ownId, role: 'field' } : ownId;

  const given = own(params, name);
  const isRevision =
    (given === undefined && name === `${id}_revision`) || (scope === 'revision' && (given ?? name) === keys.revision);
  if (isRevision && keys.revision) return { name, role: 'revision', key: keys.revision };

  let source: Source;
  if (given === null) source = { name, role: 'caller' };
  else if (typeof given === 'function')
    source = { name, role: 'custom', get: namedCallback(`${description}: the function for {${name}}`, given) };
  else if (given !== undefined) source = declaredSource(name, given, context);
  else {
    source = impliedSource(name, place.inPath, context);
    const mayBeParent = source.role === 'property' && (scope === 'type' || place.inBase);
    if (source.constant !== undefined) return source;
    source = (mayBeParent && parentSource(name, context)) || source;
  }

  // With params: { post: 'slug' }, the placeholder has the type's name but holds no id.
  const field = typeof given === 'string' ? own(fields, given) : undefined;
  const named = name === id && field && field.target === undefined ? undefined : catalog.definition(name);
  const namedKind = singleKind(named);
  const isThroughPath = typeof given === 'string' && given.includes('.') && source.target !== undefined;
  const target = namedKind && !isThroughPath ? named : source.target;
  // A public form holds wherever a URL shows that id, also under the name of a foreign key.
  const targetKind = singleKind(target);
  return { ...source, target, idKind: targetKind?.hasPublicForm ? targetKind : asConstraint(namedKind) };
}

/** The value that an entity gives a placeholder, with a related entity as its id. */
export function valueFrom(source: Source, entity: object | undefined, catalog: Catalog): unknown {
  const { role, key, get, constant } = source;
  if (entity === undefined || (key === undefined && get === undefined)) return constant ?? NO_SOURCE;
  const value = get === undefined ? read(entity, key as string) : get(entity);
  if (typeof value === 'object') return idOf(value, source.target, catalog);
  if (role !== 'property') return value;
  const isAbsent = value === undefined && (!(source.name in entity) || source.name in Object.prototype);
  return isAbsent || typeof value === 'function' ? (constant ?? NO_SOURCE) : value;
}
