import type { LinkContext } from '../../core/access/link-context.js';
import { type Awaitable, after, all } from '../../core/base/awaitable.js';
import { ID_KINDS } from '../../core/entity/id-kind.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { OperationContext } from './context.js';
import { isTenantField } from './tenancy.js';

/** What one user may do with one field. */
export interface FieldRight {
  readonly field: StoredField;
  readonly visible: boolean;
  /** No client may change it. */
  readonly fixed: boolean;
  readonly writable: boolean;
  /** It belongs to other bundles, and so is neither visible nor writable. */
  readonly foreign: boolean;
}

/** The id and the tenant are fixed because they are in the URL, and the bundle because `create` was granted for it alone. */
export function isFixed(core: Core, type: RuntimeType, { name, readOnly }: StoredField, isNew: boolean): boolean {
  const { revision, bundle } = type.definition.keys;
  if (readOnly === true || name === revision) return true;
  return !isNew && (type.identity.part(name) !== undefined || name === bundle || isTenantField(core, type, name));
}

/** Storage generates it. A client may still choose the value for a new entity, but no form asks for it. */
export function isGenerated({ definition, identity }: RuntimeType, { name }: StoredField): boolean {
  // An id that may be any text is a name that people choose.
  const storedAs = identity.single?.key === name ? identity.single.kind.storedAs : undefined;
  const isOpaqueId = storedAs !== undefined && ID_KINDS[storedAs].pattern !== undefined;
  return isOpaqueId || name === definition.keys.uuid;
}

/** The rights to the fields of an entity or, with none, of a new one. Hidden fields are not among them. */
export async function fieldRights(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
  bundle?: string,
): Promise<Map<string, FieldRight>> {
  const { checker } = context;
  const viewable = !entity || (await checker.mayView(type, entity));
  // Until the bundle of a new entity is chosen, the fields of all bundles are open.
  const fields = entity || bundle !== undefined ? type.exposedIn(type.links.bundleOf(entity) ?? bundle) : type.exposed;
  const rights = type.exposed.map(async (field): Promise<[string, FieldRight]> => {
    if (!fields.includes(field))
      return [field.name, { field, visible: false, fixed: true, writable: false, foreign: true }];
    const fixed = isFixed(context.core, type, field, !entity);
    const visible = viewable && (await checker.mayField(type, 'view', field.name, entity, bundle));
    const writable = !fixed && (await checker.mayField(type, 'update', field.name, entity, bundle));
    return [field.name, { field, visible, fixed, writable, foreign: false }];
  });
  return new Map(await Promise.all(rights));
}

/** The fields that the account may see on all of `entities`, such as an entity and one of its revisions. */
export function visibleFields(
  { checker }: LinkContext,
  type: RuntimeType,
  ...entities: object[]
): Awaitable<readonly StoredField[]> {
  const exposed = type.exposedIn(type.links.bundleOf(entities[0]));
  if (!type.policy.guardsFields) return exposed;
  const mayView = ({ name }: StoredField) =>
    after(all(entities.map((entity) => checker.mayField(type, 'view', name, entity))), (answers) =>
      answers.every(Boolean),
    );
  return after(all(exposed.map(mayView)), (answers) => exposed.filter((_, at) => answers[at]));
}

/** The fields that this user may filter and sort by. */
export async function listableFields({ checker, type, found }: OperationContext): Promise<StoredField[]> {
  const exposed = found.bundle === undefined ? type.exposed : type.exposedIn(found.bundle);
  const answers = await Promise.all(
    exposed.map(({ name }) => checker.mayField(type, 'view', name, undefined, found.bundle)),
  );
  return exposed.filter((_, at) => answers[at]);
}
