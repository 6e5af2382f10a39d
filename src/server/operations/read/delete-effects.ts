// What deleting an entity would mean for the rows that refer to it, as far as the user may see them.

import { descriptorOf } from '../../../core/access/members.js';
import type { Filter } from '../../../core/entity/storage.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import { BUILT_IN_CLASS } from '../../../core/plugin/instantiate.js';
import type { Core } from '../../../core/runtime/core.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { type DeleteRule, deleteRulesOf, fieldsAt, hasRule, tableOf } from '../../../storage/delete-rules.js';
import type { OperationContext } from '../context.js';
import { type ForeignKey, foreignKeysTo } from '../foreign-keys.js';
import { tenantFilter } from '../tenancy.js';
import { accessFilters } from './listing.js';

/** Rows that one query reads. */
const MAX_ROWS = 200;
/** Steps of a cascade that are followed. */
const MAX_DEPTH = 8;

/** A row is `kept` where no rule applies. What the app's own storage does is `unknown`. */
export type Effect = DeleteRule['effect'] | 'kept' | 'unknown';

/** A foreign key, the fields of its target that it holds, and what a delete does through it. */
interface Reference extends ForeignKey {
  readonly targetFields: readonly string[];
  readonly effect: Effect;
}

/** The rows that a delete reaches through one foreign key. */
export interface AffectedRows extends Reference {
  readonly rows: readonly object[];
  /** They all refer to the entity itself, and not to a row that is deleted with it. */
  readonly isDirect: boolean;
  /** A limit was reached, so there may be more. */
  readonly isPartial: boolean;
}

export interface DeleteEffects {
  readonly affected: readonly AffectedRows[];
  /** The effects of the references whose rows were not read. They say nothing of whether there are such rows. */
  readonly unread: ReadonlySet<Effect>;
  /** Whether rows of any type could refer to the entity. */
  readonly hasReferences: boolean;
}

/** Rows of one type that would be deleted. */
type Deleted = Pick<AffectedRows, 'type' | 'rows' | 'isPartial'>;

const hasBuiltInStorage = (type: RuntimeType) => BUILT_IN_CLASS in (type.handlers.source('storage') ?? {});

/** A getter, or the far side of an ORM's relation, only shows what other fields hold. */
function isDerived(type: RuntimeType, name: string): boolean {
  const { readOnly, many } = type.fields.get(name) as StoredField;
  return (
    readOnly === true && (descriptorOf(type, name)?.get !== undefined || (many === true && isRelation(type, name)))
  );
}

const isRelation = (type: RuntimeType, name: string) =>
  tableOf(type)?.columns.every(({ field }) => field !== name) === true;

/** The database's foreign keys to a type, then those that are only declared. A rule on data that no field holds gives its effect alone. */
async function referencesTo(core: Core, target: RuntimeType, isCascade: boolean): Promise<(Reference | Effect)[]> {
  const table = tableOf(target);
  const rules = table && (isCascade || !table.deletesSoftly) ? await deleteRulesOf(table) : [];
  const enforced = rules.flatMap((rule): (Reference | Effect)[] => {
    const targetFields = table && fieldsAt(table, rule.targetColumns);
    const references = [...core.types.values()].flatMap((type) => {
      const own = tableOf(type);
      const fields = own && hasRule(own, rule) && fieldsAt(own, rule.columns);
      return fields && targetFields ? { type, fields, targetFields, effect: rule.effect } : [];
    });
    return references.length > 0 ? references : [rule.effect];
  });
  const columnsOf = ({ type, fields }: ForeignKey) =>
    fields.map((name) => tableOf(type)?.columns.find(({ field }) => field === name)?.name ?? name);
  const isEnforced = (key: ForeignKey) =>
    enforced.some(
      (it) =>
        typeof it === 'object' && it.type === key.type && columnsOf(key).every((name) => columnsOf(it).includes(name)),
    );
  const declared = foreignKeysTo(core, target)
    .filter((key) => !isEnforced(key) && !key.fields.some((name) => isDerived(key.type, name)))
    .map((key): Reference | Effect => {
      const effect = hasBuiltInStorage(target) && hasBuiltInStorage(key.type) ? 'kept' : 'unknown';
      return key.fields.length > 0 ? { ...key, targetFields: target.identity.keys, effect } : effect;
    });
  return [...enforced, ...declared];
}

/** The visible rows that refer to one of `deleted`, from one query. `undefined` if the user may not list them by that key. */
async function readReferrers(
  context: OperationContext,
  { type, fields, targetFields }: Reference,
  deleted: Deleted,
): Promise<Omit<Deleted, 'type'> | undefined> {
  const { core, checker } = context;
  if (fields.some((name) => type.fields.get(name)?.hidden) || !(await checker.may(type, 'list', undefined)))
    return undefined;
  const valueIn = (of: RuntimeType, name: string, row: object) =>
    fieldValue(of.fields.get(name) as StoredField, row, core);
  const keys = deleted.rows
    .map((row) => targetFields.map((name) => valueIn(deleted.type, name, row)))
    .filter((key) => !key.includes(null));
  const filters = keys.map((key): Filter => Object.fromEntries(fields.map((name, at) => [name, key[at]])));
  if (filters.length === 0) return { rows: [], isPartial: false };
  const tenant = tenantFilter(context, type);
  const query =
    filters.length === 1
      ? { filter: { ...tenant, ...filters[0] }, anyOf: await accessFilters(context, type) }
      : { filter: tenant, anyOf: filters };
  const found = await checker.storageOf(type).list({ ...query, limit: MAX_ROWS });

  // A storage handler may ignore `anyOf`.
  const refers = (row: object, key: readonly unknown[]) =>
    fields.every((name, at) => [valueIn(type, name, row)].flat().some((it) => String(it) === String(key[at])));
  async function isVisible(row: object): Promise<boolean> {
    if (!keys.some((key) => refers(row, key)) || !(await checker.mayView(type, row))) return false;
    return (await Promise.all(fields.map((name) => checker.maySee(type, name, row)))).every(Boolean);
  }
  const answers = await Promise.all(found.map(isVisible));
  return { rows: found.filter((_, at) => answers[at]), isPartial: deleted.isPartial || found.length >= MAX_ROWS };
}

/** Joins the entries that have the same key, and their rows. */
function joinBy<Entry extends Deleted>(entries: readonly Entry[], keyOf: (entry: Entry) => string): Entry[] {
  const joined = new Map<string, Entry>();
  for (const entry of entries) {
    const { rows = [], isPartial = false } = joined.get(keyOf(entry)) ?? {};
    joined.set(keyOf(entry), { ...entry, rows: [...rows, ...entry.rows], isPartial: isPartial || entry.isPartial });
  }
  return [...joined.values()];
}

/** Follows the cascade step by step. Each step takes one query for each foreign key to a type that it deletes from. */
export async function deleteEffects(context: OperationContext, entity: object): Promise<DeleteEffects> {
  const rowKey = ({ id, identity }: RuntimeType, row: object) => `${id} ${identity.keyOf(identity.of(row))}`;
  const gone = new Set([rowKey(context.type, entity)]);
  const found: AffectedRows[] = [];
  const unread = new Set<Effect>();
  let hasReferences = false;
  let step: Deleted[] = [{ type: context.type, rows: [entity], isPartial: false }];
  for (let depth = 0; depth < MAX_DEPTH && step.length > 0; depth++) {
    const next: Deleted[] = [];
    for (const deleted of step) {
      // What cannot be read is reported as unread, so that a fault in another table does not prevent the delete.
      const references = await referencesTo(context.core, deleted.type, depth > 0).catch(() => ['unknown' as const]);
      for (const reference of references) {
        hasReferences = true;
        const isReadable = typeof reference === 'object';
        const read = isReadable && (await readReferrers(context, reference, deleted).catch(() => undefined));
        if (!read) {
          unread.add(isReadable ? reference.effect : reference);
          continue;
        }
        const rows = read.rows.filter((row) => !gone.has(rowKey(reference.type, row)));
        // The deleted rows beyond the limit may have such rows, though those that were read have none.
        if (rows.length === 0 && deleted.isPartial) unread.add(reference.effect);
        if (rows.length === 0) continue;
        const affected = { ...reference, ...read, rows, isDirect: depth === 0 };
        found.push(affected);
        if (reference.effect !== 'deleted') continue;
        for (const row of rows) gone.add(rowKey(reference.type, row));
        next.push(affected);
      }
    }
    step = joinBy(next, ({ type }) => type.id);
  }
  if (step.length > 0) unread.add('deleted');

  const affected = joinBy(found, ({ type, fields, effect }) => JSON.stringify([type.id, fields, effect])).map((it) => {
    const distinct = [...new Map(it.rows.map((row) => [rowKey(it.type, row), row]))];
    // A row that another key deletes neither changes nor blocks.
    const rows = distinct.flatMap(([key, row]) => (it.effect === 'deleted' || !gone.has(key) ? row : []));
    return { ...it, rows, isPartial: it.isPartial || step.some(({ type }) => type === it.type) };
  });
  return { affected: affected.filter(({ rows }) => rows.length > 0), unread, hasReferences };
}
