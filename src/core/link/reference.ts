// Links to another entity's canonical URL: reference fields with a rel, and `@LinkTo`.
import { read } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import { isInBundle } from '../entity/bundle.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import type { FieldOptions } from '../entity/field.js';
import { identityOf } from '../entity/identity.js';
import { type LinkToDefinition, memberSuffix, relOfKey } from '../entity/link.js';
import { compileTitle, namedCallback } from './callback.js';
import { targetReader } from './foreign-key.js';
import { bundleOf, type Catalog } from './id-of.js';
import { unwrapped } from './loaded.js';
import type { Relation } from './relations.js';
import { reverseFault } from './reverse.js';
import type { SlotCompilation } from './slots.js';
import { compileWhen, type StateTest } from './state.js';
import { attributesOf, type WebLink } from './web-link.js';

export interface ReferenceLink {
  readonly rel: string;
  /** The id of the type that it points at. */
  readonly target: string;
  /** A reference field with a rel, a `@LinkTo` with `via`, or one with `by`. */
  readonly kind: 'field' | 'via' | 'reverse';
  /** It was declared with a list of targets. */
  readonly isToMany: boolean;
  /** Where in the definition it was declared. */
  readonly path: readonly string[];
  /** The properties that hold the target's id. */
  readonly fields: readonly string[];
  /** For a reverse link: the target's fields that hold this entity's id. */
  readonly by: readonly string[] | undefined;
  readonly relation: Relation;
  readonly attributes: Partial<WebLink> | undefined;
  readonly titleOf: ((entity: object) => unknown) | undefined;
  readonly isInState: StateTest | undefined;
  /** Whether an entity's bundle has this link, if not all do. */
  readonly appliesTo: ((entity: object) => boolean) | undefined;
  /** It is offered only to those who may view the target. */
  readonly checkAccess: boolean;
  /** Gives the target, as an entity or an id, or a list of those. It gives `undefined` if that is not loaded. */
  read(entity: object): unknown;
}

/** The value of a reference field. A lazy relation counts as not loaded. */
export function readReferenceField(entity: object, field: string): unknown {
  return unwrapped(read(entity, field));
}

function bundleTest(
  definition: EntityTypeDefinition,
  bundles: readonly string[] | undefined,
  catalog: Catalog,
): ReferenceLink['appliesTo'] {
  return bundles && ((entity) => isInBundle({ bundles }, bundleOf(definition, entity, catalog)));
}

export function fieldReference(
  definition: EntityTypeDefinition,
  field: string,
  { rel = '', target = '', many, bundles }: FieldOptions,
  { relations, catalog }: SlotCompilation,
): ReferenceLink {
  const relation = relations.resolve(rel);
  return {
    rel,
    target,
    kind: 'field',
    isToMany: many === true,
    path: ['fields', field],
    fields: [field],
    by: undefined,
    relation,
    attributes: attributesOf({ many }, relation.curie),
    titleOf: undefined,
    isInState: undefined,
    appliesTo: bundleTest(definition, bundles, catalog),
    checkAccess: true,
    read: (entity) => readReferenceField(entity, field),
  };
}

function targetFault(
  definition: EntityTypeDefinition,
  { to, via, by }: LinkToDefinition,
  { catalog, typeIds }: SlotCompilation,
): string | undefined {
  const target = catalog.definition(to);
  if (!target) return `has the unknown target "${to}". ${suggest(to, typeIds)}`;
  if (by !== undefined) return reverseFault(definition, target, [by].flat());
  const { keys } = identityOf(target);
  if (Array.isArray(via) && via.length !== keys.length)
    return `has ${via.length} keys in "via", but the id of "${to}" has ${keys.length}. List one for each of: ${keys.join(', ')}.`;
  const hasUrl = Object.keys(target.links).some((key) => relOfKey(key).toLowerCase() === 'canonical');
  return hasUrl ? undefined : `points at "${to}", which has no canonical link. Give it one.`;
}

/** Gives no link if the declaration is at fault, and reports that. */
export function linkToReference(
  definition: EntityTypeDefinition,
  key: string,
  link: LinkToDefinition,
  compilation: SlotCompilation,
): ReferenceLink[] {
  const { catalog, relations, report } = compilation;
  const overridden = link.bundle !== undefined && relOfKey(key) in definition.links;
  const fault = overridden
    ? 'is for one bundle, but all bundles have a link of that rel. Use another rel.'
    : targetFault(definition, link, compilation);
  if (fault) report('INVALID_DECLARATION', ['links', key], `link "${key}" ${fault}`);
  if (fault) return [];

  const rel = relOfKey(key);
  const { to, by, title, when, checkAccess = true } = link;
  // A reverse link is made from the entity itself.
  const via = by === undefined ? (link.via ?? rel) : (entity: object) => entity;
  const description = `Entity type "${definition.id}", link "${rel}"`;
  const relation = relations.resolve(rel);
  const isOneOfSeveral = Object.entries(definition.links).some(
    ([otherKey, other]) =>
      relOfKey(otherKey) === rel && other.bundle === link.bundle && memberSuffix(other) !== memberSuffix(link),
  );
  const reference: ReferenceLink = {
    rel,
    target: to,
    kind: by === undefined ? 'via' : 'reverse',
    isToMany: link.many === true,
    path: ['links', key],
    fields: typeof via === 'function' ? [] : [via].flat(),
    by: by === undefined ? undefined : [by].flat(),
    relation,
    attributes: attributesOf({ ...link, many: link.many || isOneOfSeveral }, relation.curie),
    titleOf: compileTitle(title, description),
    isInState: when === undefined ? undefined : compileWhen(when, description, catalog),
    appliesTo: bundleTest(definition, link.bundle === undefined ? undefined : [link.bundle], catalog),
    checkAccess,
    read:
      typeof via === 'function'
        ? namedCallback(`${description}: its "via" function`, via)
        : targetReader(via, rel, catalog.definition(to) as EntityTypeDefinition, catalog),
  };
  return [reference];
}

export function notLoaded(fields: readonly string[]): string {
  const names = fields.map((name) => `"${name}"`).join(' and ') || 'what its "via" reads';
  return `The entity has not loaded ${names}. Select it, or set it to null.`;
}
