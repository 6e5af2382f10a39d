import { belongs } from '../../../core/access/belongs.js';
import type { LinkContext } from '../../../core/access/link-context.js';
import { codeOf } from '../../../core/base/error.js';
import { type Bag, read } from '../../../core/base/record.js';
import type { EntityId } from '../../../core/entity/id-kind.js';
import type { Filter, ListCondition, SortKey } from '../../../core/entity/storage.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import { sortsAsNull } from '../../../core/field/decimal.js';
import { fieldValue, plainItem } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { OperationFailure } from '../../../request/problem.js';
import { matchesCondition } from '../../../storage/select.js';
import { type OperationContext, pathValues } from '../context.js';
import { tenantFilter } from '../tenancy.js';
import { isSearchedAsText, labelFields, loadLabels } from './label.js';
import { badCursor, countRows, type PageRequest, type RowPage, readPage, type Sequence } from './pager.js';
import { conditionsFor, hasWords, searchConditions, wordsOf } from './search.js';

/**
 * The filters of which a row must match one to be worth reading. The type's handler and each module may grant `view`,
 * so their filters are joined. If one of them gives none, any row may be viewable, and all are read.
 */
export async function accessFilters(
  { checker }: LinkContext,
  type: RuntimeType,
  bundle?: string,
): Promise<Filter[] | undefined> {
  const filters: Filter[] = [];
  for (const voter of type.policy.voters) {
    if (!voter.access) continue;
    const narrowing = await voter.listFilter?.(
      checker.withCache({
        entityType: type.id,
        operation: 'list',
        bundle,
        account: checker.account,
      }),
    );
    if (!narrowing) return undefined;
    filters.push(...([narrowing].flat() as Filter[]));
  }
  return filters;
}

/** What to list. The caller has checked that the user may filter and sort by these fields. */
export interface ListRequest extends PageRequest {
  readonly filter: Bag;
  readonly where: readonly ListCondition[];
  /** The label must have all of these. */
  readonly words?: readonly string[];
  readonly sort: readonly SortKey[];
}

/** Longer sort values could make a cursor too long for a URL, so it then holds the row's id alone. */
const MAX_POSITION_LENGTH = 200;

export const isSortable = ({ valueKind, many }: StoredField): boolean => valueKind.compare !== undefined && !many;

/** Ends the order with the id, so that no two rows tie. Keys after the id could have no effect. */
function totalOrder({ identity }: RuntimeType, sort: readonly SortKey[]): SortKey[] {
  const positions = identity.keys.map((key) => sort.findIndex(({ field }) => field === key));
  if (!positions.includes(-1)) return sort.slice(0, Math.max(...positions) + 1);
  const descending = sort.at(-1)?.descending ?? false;
  return [...sort, ...identity.keys.filter((_, at) => positions[at] === -1).map((field) => ({ field, descending }))];
}

/** The rows that a request chooses from. */
interface RowSource {
  readonly type: RuntimeType;
  readonly bundle?: string;
  /** What the URL says of each row. */
  readonly filter: Bag;
  has(row: object): boolean;
}

function routeSource(context: OperationContext): RowSource {
  const { core, type, link, params, found } = context;
  const filter = Object.fromEntries([...pathValues(context)].map(([{ name }, value]) => [name, value]));
  return { type, bundle: found.bundle, filter, has: (row) => belongs(core, link, params, row, {}) };
}

async function entitySequence(context: OperationContext, source: RowSource, request: ListRequest): Promise<Sequence> {
  const { core, checker } = context;
  const { type } = source;
  const anyOf = await accessFilters(context, type, source.bundle);
  const { identity } = type;
  const storage = checker.storageOf(type);
  const sort = totalOrder(type, request.sort);
  const fieldNamed = (name: string) => type.fields.get(name) as StoredField;
  const [sortFields, idFields] = [sort.map(({ field }) => fieldNamed(field)), identity.keys.map(fieldNamed)];
  const filter = { ...request.filter, ...source.filter };
  // Storage gets the conditions that it understands. The others are tested here, on the rows that it gives.
  const where = request.where.filter(({ operator }) => storage.operators?.includes(operator));
  const remaining = request.where.filter((condition) => !where.includes(condition));
  const { words = [] } = request;
  const sought = await searchConditions(context, type, words);
  const conditions = conditionsFor(storage, [...where.map((it) => [it]), ...sought]);
  // A row may keep a stale value in the column of another bundle's field. Filters treat it as null, as reads do.
  const isForeign = (row: object, field: StoredField) => !type.exposedIn(type.links.bundleOf(row)).includes(field);
  const meets = (row: object, condition: ListCondition) => {
    const field = fieldNamed(condition.field);
    return matchesCondition(
      field,
      field.bundles && isForeign(row, field) ? null : fieldValue(field, row, core),
      condition,
    );
  };
  const equalities = Object.entries(request.filter).map(([field, value]) => ({
    field,
    operator: 'in' as const,
    value: [value],
  }));
  const tested = [...remaining, ...[...equalities, ...where].filter(({ field }) => fieldNamed(field).bundles)];
  // That a row matches a filter, or where it sorts, reveals its value. So the user must see these fields on that row.
  const revealed = [
    ...Object.keys(request.filter),
    ...request.where.map(({ field }) => field),
    ...sort.flatMap(({ field }) => (identity.part(field) ? [] : field)),
  ];
  const valuesOf = (fields: readonly StoredField[], row: object) =>
    fields.map((field) => {
      const value = plainItem(field, read(row, field.name), core);
      return sortsAsNull(field.kind, value) ? null : value;
    });

  async function isVisible(row: object): Promise<boolean> {
    if (!tested.every((condition) => meets(row, condition))) return false;
    if (!source.has(row) || !(await checker.mayView(type, row))) return false;
    for (const name of revealed) if (!(await checker.mayField(type, 'view', name, row))) return false;
    return words.length === 0 || hasWords(context, type, row, words);
  }
  return {
    scope: `"${type.id}" by ${sort.map(({ field, descending }) => (descending ? '-' : '') + field)}`,
    isVisible,
    readsAhead: remaining.length > 0 || (anyOf === undefined && type.policy.handler?.listFilter !== undefined),
    async fetch(after, backward, limit) {
      if (sought.some(({ length }) => length === 0)) return [];
      const turned = sort.map(({ field, descending }) => ({ field, descending: descending !== backward }));
      try {
        const rows = await storage.list({ filter, ...conditions, anyOf, sort: turned, after, limit });
        if (words.length > 0) await loadLabels(context, type, rows);
        return rows;
      } catch (error) {
        const hasUserValues =
          request.cursor !== undefined || [Object.keys(request.filter), where, words, request.sort].flat().length > 0;
        if (!hasUserValues || codeOf(error) !== 'INVALID_VALUE') throw error;
        throw new OperationFailure('bad-argument', 'The storage cannot compare a value in the query. Use another.');
      }
    },
    positionOf(row) {
      const values = valuesOf(sortFields, row);
      return values.join().length > MAX_POSITION_LENGTH ? valuesOf(idFields, row) : values;
    },
    async rowAt(given) {
      const fields = given.length === sortFields.length ? sortFields : idFields;
      const values = fields.map((field, at) => plainItem(field, given[at], core));
      const fits = ({ name, valueKind }: StoredField, at: number) =>
        values[at] === null ? !identity.part(name) : !valueKind.fault(values[at]);
      if (given.length !== fields.length || !fields.every(fits)) throw badCursor();
      if (fields === sortFields) return Object.fromEntries(fields.map(({ name }, at) => [name, values[at]]));
      const row = await storage.load(identity.fromValues(values) as EntityId);
      if (row && (await isVisible(row))) return row;
      throw badCursor();
    },
  };
}

/** One page of the entities that the user may view. */
export async function listEntities(context: OperationContext, request: ListRequest): Promise<RowPage> {
  return readPage(await entitySequence(context, routeSource(context), request), request);
}

/** How many entities all the pages of that list have, up to `most`. */
export async function countEntities(context: OperationContext, request: ListRequest, most: number): Promise<number> {
  return countRows(await entitySequence(context, routeSource(context), request), most);
}

/** The first entities of any type, within the request's tenant, that the user may view and whose label has the words. */
export async function searchEntities(
  context: OperationContext,
  type: RuntimeType,
  text: string,
  limit: number,
): Promise<readonly object[]> {
  const source = { type, filter: tenantFilter(context, type), has: () => true };
  const words = wordsOf(text);
  const search = async (where: ListCondition[], sort: SortKey[]) => {
    const request = { filter: {}, where, words, sort, limit, cursor: undefined };
    return (await readPage(await entitySequence(context, source, request), request)).rows;
  };
  // Those that start with the text go first. Else a short label could never be found among longer ones that contain it.
  const field = labelFields(type).find((it) => !it.target && isSearchedAsText(it))?.name;
  const leading = field ? await search([{ field, operator: 'startsWith', value: text }], [{ field }]) : [];
  const others = leading.length < limit ? await search([], []) : [];
  const keyOf = (row: object) => type.identity.keyOf(type.identity.of(row));
  return [...new Map([...leading, ...others].map((row) => [keyOf(row), row])).values()].slice(0, limit);
}
