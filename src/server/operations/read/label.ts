// What an entity's label is made of, as far as the account may see it. Pages show it, and a search looks in it.

import type { LinkContext } from '../../../core/access/link-context.js';
import { viewableTargets } from '../../../core/access/targets.js';
import { labelKeys } from '../../../core/entity/label-keys.js';
import { operatorsOf, type StoredField } from '../../../core/entity/stored-field.js';
import type { Core } from '../../../core/runtime/core.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { isGenerated } from '../field-rights.js';

export interface LabelPart {
  readonly text: string;
  /** A search finds any piece of it. Numbers, times and ids are found by whole words only. */
  readonly isText: boolean;
}

export const isSearchedAsText = (field: StoredField): boolean => operatorsOf(field).includes('contains');

/**
 * The fields of a type's label. `outer` are the types whose labels it is a part of. A type that comes round again
 * gives only its own values, which ends every cycle.
 */
export function labelFields(type: RuntimeType, outer: readonly RuntimeType[] = []): StoredField[] {
  return labelKeys(type.definition)
    .flatMap((name) => type.exposed.find((field) => field.name === name) ?? [])
    .filter(({ valueKind, target }) => !valueKind.isDownload && !(target && outer.includes(type)));
}

/** A generated id says nothing among other values, so there it reads as "Order 7". */
export const readsAsId = (type: RuntimeType, field: StoredField): boolean =>
  field.name === type.identity.single?.key && isGenerated(type, field) && labelKeys(type.definition).length > 1;

/** The type's name, and the entity's id if the account may see it. */
export async function typeAndId({ checker }: LinkContext, type: RuntimeType, entity: object): Promise<string> {
  const { identity, definition } = type;
  for (const key of identity.keys) if (!(await checker.maySee(type, key, entity))) return definition.label;
  const id = identity.describe(identity.of(entity));
  return `${definition.label} ${identity.single?.kind.format(id) ?? id}`;
}

const textOf = (item: unknown) =>
  item instanceof Date ? item.toISOString().slice(0, 16).replace('T', ' ') : String(item ?? '').trim();

/**
 * The parts of an entity's label, in phrases. Text fields that follow each other make one phrase, as in "Mary Smith".
 * A type with no label has its name and the id.
 */
export async function labelPhrases(
  context: LinkContext,
  type: RuntimeType,
  entity: object,
  outer: readonly RuntimeType[] = [],
): Promise<LabelPart[][]> {
  const { core, checker } = context;
  const fields = labelFields(type, outer);
  const idPhrase = async () => [{ text: await typeAndId(context, type, entity), isText: false }];
  if (fields.length === 0) return [await idPhrase()];

  async function phrasesOf(field: StoredField): Promise<LabelPart[][]> {
    if (field.target) {
      const [target, rows] = [core.type(field.target), await viewableTargets(context, type, entity, field.name)];
      return (await Promise.all(rows.map((row) => labelPhrases(context, target, row, [...outer, type])))).flat();
    }
    if (readsAsId(type, field)) return [await idPhrase()];
    if (!(await checker.mayField(type, 'view', field.name, entity))) return [];
    const texts = [fieldValue(field, entity, core)].flat().map(textOf).filter(Boolean);
    return texts.map((text) => [{ text, isText: isSearchedAsText(field) }]);
  }
  const [isViewable, byField] = await Promise.all([checker.mayView(type, entity), Promise.all(fields.map(phrasesOf))]);
  const isOwnText = (field?: StoredField) => field && !field.target && isSearchedAsText(field);
  const runs: LabelPart[][][] = [];
  for (const [at, phrases] of byField.entries()) {
    const continues = isOwnText(fields[at]) && isOwnText(fields[at - 1]);
    runs.push(continues ? [[...(runs.pop() ?? []), ...phrases].flat()] : phrases);
  }
  return isViewable ? runs.flat().filter((phrase) => phrase.length > 0) : [];
}

/** A reference to follow from some rows. `outer` are the types whose labels the targets' labels are a part of. */
interface Step {
  readonly rows: readonly object[];
  readonly field: StoredField;
  readonly outer: readonly RuntimeType[];
}

const labelSteps = (type: RuntimeType, rows: readonly object[], outer: readonly RuntimeType[]): Step[] =>
  labelFields(type, outer).map((field) => ({ rows, field, outer: [...outer, type] }));

/** How many references deep a type's label goes. */
function depthOf(core: Core, type: RuntimeType, outer: readonly RuntimeType[] = []): number {
  const below = ({ target }: StoredField) => (target ? 1 + depthOf(core, core.type(target), [...outer, type]) : 0);
  return Math.max(0, ...labelFields(type, outer).map(below));
}

/**
 * Loads all that the labels of these rows need, and those of their targets in the fields `shown`. Labels then need no
 * further query, however long an access handler takes over each row.
 */
export async function loadLabels(
  { core, checker }: LinkContext,
  type: RuntimeType,
  rows: readonly object[],
  shown: readonly StoredField[] = [],
): Promise<void> {
  const isLoadable = ({ field: { target } }: Step) => target && core.type(target).storage;
  async function follow({ rows: holders, field, outer }: Step): Promise<Step[]> {
    const target = core.type(field.target);
    const ids = holders.flatMap((row) => fieldValue(field, row, core)).filter((id) => id != null);
    const loaded = await Promise.all(ids.map((id) => checker.loader.load(target, id)));
    const found = [...new Set(loaded)].filter((row) => row !== undefined);
    return labelSteps(target, found, outer).filter(isLoadable);
  }
  let steps = [...labelSteps(type, rows, []), ...shown.map((field) => ({ rows, field, outer: [] }))].filter(isLoadable);
  // Types with the deepest labels go first, so all ids of a type are known before its one query.
  while (steps.length > 0) {
    const depths = steps.map(({ field }) => depthOf(core, core.type(field.target)));
    const due = steps.filter((_, at) => depths[at] === Math.max(...depths));
    steps = [...steps.filter((step) => !due.includes(step)), ...(await Promise.all(due.map(follow))).flat()];
  }
}
