// Which of the entities that another refers to the account may view.

import { type Awaitable, after, all } from '../base/awaitable.js';
import { isStrict } from '../base/warning.js';
import { idOf, isRow } from '../link/id-of.js';
import { loadedKeys, loadedValue } from '../link/loaded.js';
import { type ReferenceLink, readReferenceField } from '../link/reference.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { mayUseAppRoute } from './app-route.js';
import type { LinkContext } from './link-context.js';
import type { EntityReader } from './loader.js';
import { warnIfPartial } from './partial-row.js';
import { mayShowTarget } from './shown-secrets.js';

/** Whether a row has more than its id. One with the id alone is an ORM's stub, too bare for an access check. */
export const isLoadedRow = ({ identity }: RuntimeType, row: object): boolean =>
  loadedKeys(row).some((key) => !identity.part(key) && loadedValue(row, key) !== undefined);

/**
 * The entity to ask about, or `undefined` if there is none. An entity of the target's class that has more than its id
 * is taken as it is, and with `trustsRows` so is such a row. All else comes from storage, in one query for each type.
 */
function loadTarget(
  { core, checker, reader }: LinkContext,
  target: RuntimeType,
  value: unknown,
  trustsRows: boolean,
): Awaitable<object | undefined> {
  const row = isRow(value, target.definition) ? value : undefined;
  if (core.typeOfEntity(value) === target && (!row || isLoadedRow(target, row))) return value as object;
  if (row && trustsRows && isLoadedRow(target, row)) return row;
  const id = idOf(value, target.definition, core);
  if (target.storage) return checker.loader.load(target, id);
  const needsLoad = reader?.reads?.(target) && !(row && isLoadedRow(target, row));
  return needsLoad
    ? checker.loader.loadWith(reader as EntityReader, target, id)
    : (checker.loader.atHand(target, id) ?? row);
}

interface Targets {
  readonly type: RuntimeType;
  readonly values: readonly unknown[];
  /** The fields of the referring entity that the targets would show. */
  readonly fields: readonly string[];
  readonly trustsRows: boolean;
  onMissing?(value: unknown): void;
}

function viewable(context: LinkContext, type: RuntimeType, entity: object, targets: Targets): Awaitable<object[]> {
  const { checker } = context;
  const values = targets.values.length > 1 ? [...new Set(targets.values)] : targets.values;
  // Loading starts before any access hook can yield, so that the targets of a whole page share one query.
  const loading = all(values.map((value) => loadTarget(context, targets.type, value, targets.trustsRows)));
  const visible = all(targets.fields.map((field) => checker.mayField(type, 'view', field, entity)));
  return after(all<unknown>([visible, loading]), (settled) => {
    const [answers, loaded] = settled as [boolean[], (object | undefined)[]];
    if (answers.includes(false)) return [];
    const mayView = (target: object | undefined, at: number) =>
      target ? checker.mayView(targets.type, target) : (targets.onMissing?.(values[at]) ?? false);
    return after(all(loaded.map(mayView)), (allowed) => {
      const kept = loaded.filter((_, at) => allowed[at]) as object[];
      // It costs a second question for each row, so only a strict registry pays for it.
      if (!isStrict(context.core)) return kept;
      const fromApp = kept.filter((row) => values.includes(row));
      return after(all(fromApp.map((row) => warnIfPartial(context, targets.type, row))), () => kept);
    });
  });
}

/** The targets of a reference field that the account may view. A bare id of a type with no storage cannot be checked. */
export function viewableTargets(
  context: LinkContext,
  type: RuntimeType,
  entity: object,
  field: string,
): Awaitable<object[]> {
  const values = [readReferenceField(entity, field)].flat().filter((value) => value != null);
  const target = context.core.type(type.definition.fields[field]?.target);
  return values.length === 0
    ? []
    : viewable(context, type, entity, { type: target, values, fields: [field], trustsRows: false });
}

/** A reverse link needs what the target's collection needs, and the right to filter it by those fields. */
function mayListBy(
  { core, checker, linkOptions }: LinkContext,
  type: RuntimeType,
  entity: object,
  reference: ReferenceLink,
): Awaitable<boolean> {
  const target = core.type(reference.target);
  const [collection] = core.linker.targetLink(reference, entity, linkOptions);
  const answers = [
    collection !== undefined && checker.may(target, collection.operation, undefined),
    ...(reference.by ?? []).map((field) => checker.mayField(target, 'view', field)),
    ...type.identity.keys.map((key) => checker.mayField(type, 'view', key, entity)),
  ];
  return after(all(answers), (settled) => !settled.includes(false));
}

const uncheckable = (subject: string) =>
  `Access to ${subject} cannot be checked from its id alone. Load the relation, give that type storage with loadMany(ids), or say checkAccess: false.`;

/** Those of a reference's targets, as entities or ids, whose link the account may follow. */
export function followableTargets(
  context: LinkContext,
  type: RuntimeType,
  entity: object,
  reference: ReferenceLink,
  values: readonly unknown[],
): Awaitable<readonly unknown[]> {
  let allowed = context.hasNoRules ? values : allowedTargets(context, type, entity, reference, values);
  if (reference.checkAccess && context.core.linker.targetLink(reference, values[0], context.linkOptions)[0]?.appRoute)
    allowed = after(allowed, (targets) => behindOpenRoutes(context, type, entity, reference, targets));
  if (!context.hidesKeys || !(type.hasHiddenFields || type.policy.guardsFields)) return allowed;
  return after(allowed, (targets) =>
    after(mayShowTarget(context, type, entity, reference), (yes) => (yes ? targets : [])),
  );
}

/** Those targets whose route's guards would let the account in. */
function behindOpenRoutes(
  context: LinkContext,
  type: RuntimeType,
  entity: object,
  reference: ReferenceLink,
  targets: readonly unknown[],
) {
  const { linker } = context.core;
  const options = linker.optionsForTargets(type.links, entity, context.linkOptions);
  const answers = targets.map((target) => {
    const [link] = linker.targetLink(reference, target, options);
    const href = linker.referenceHref(type.links, reference, target, options);
    // One that has no URL is reported when it is written.
    return !link || typeof href !== 'string' || mayUseAppRoute(context, link, href);
  });
  return after(all(answers), (allowed) => targets.filter((_, at) => allowed[at]));
}

/** Whether the account may view an entity and these fields of it. */
function mayViewFields({ checker }: LinkContext, type: RuntimeType, entity: object, fields: readonly string[]) {
  if (!type.policy.guardsFields) return checker.mayView(type, entity);
  const answers = [checker.mayView(type, entity), ...fields.map((it) => checker.mayField(type, 'view', it, entity))];
  return after(all(answers), (settled) => !settled.includes(false));
}

function allowedTargets(
  context: LinkContext,
  type: RuntimeType,
  entity: object,
  reference: ReferenceLink,
  values: readonly unknown[],
): Awaitable<readonly unknown[]> {
  const { core, checker } = context;
  const { fields, rel } = reference;
  const target = core.type(reference.target);
  // Where only its route's guards decide, the target need not be loaded.
  const hasNobodyToAsk = checker.hasOnlyGuards(target) && !checker.reach;
  if (reference.checkAccess && checker.isForLinks && target.policy.voters.length === 0 && !target.isGuardedByRoutes)
    core.linker.warnOfDrop(
      type.id,
      rel,
      `"${target.id}" has no access handler, so nobody may view it. Give it one, or say checkAccess: false.`,
    );
  if (!reference.checkAccess || (hasNobodyToAsk && !reference.by))
    return after(mayViewFields(context, type, entity, fields), (yes) => (yes ? values : []));
  if (reference.by) return after(mayListBy(context, type, entity, reference), (yes) => (yes ? values : []));
  const onMissing = (value: unknown) => {
    const subject = `"${target.id}" ${target.identity.describe(idOf(value, target.definition, core))}`;
    const canLoad = target.storage || context.reader?.reads?.(target);
    const reason = canLoad ? `Its target ${subject} is not in storage.` : uncheckable(subject);
    core.linker.drop(type.id, rel, reason);
    // A target type with no storage drops the link from every response.
    if (!canLoad && reference.kind !== 'field') core.linker.warnOfDrop(type.id, rel, uncheckable(`"${target.id}"`));
  };
  return viewable(context, type, entity, {
    type: target,
    values,
    fields,
    trustsRows: reference.kind !== 'field',
    onMissing,
  });
}
