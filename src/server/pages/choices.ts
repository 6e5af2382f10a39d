// The targets that a reference offers in a form or a filter: all of them if they are few, and else those searched for.

import type { Choice } from '../../core/entity/field.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { plainItem } from '../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { RouteContext } from '../api/context.js';
import { loadLabels } from '../operations/read/label.js';
import { accessFilters, searchEntities } from '../operations/read/listing.js';
import { tenantFilter } from '../operations/tenancy.js';
import { labelOf } from './labels.js';

/** With more targets than this, a reference is chosen by searching. */
const MAX_CHOICES = 200;
const MAX_MATCHES = 50;

/** What the name of a reference's search box starts with. */
export const SEARCH_PREFIX = '_relway_find.';

export interface ChoiceOffer {
  /** Absent if the value has to be typed. */
  readonly choices: readonly Choice[] | undefined;
  /** The choices are only those chosen and those found, and a search gives others. */
  readonly isSearched?: boolean;
  /** What the search found, in words. */
  readonly outcome?: string;
}

export interface ChoiceRequest {
  /** The stored ids that are chosen, as text. */
  readonly chosen: readonly string[];
  readonly search: string | undefined;
}

async function asChoices(context: RouteContext, field: StoredField, rows: readonly object[]): Promise<Choice[]> {
  const { core, checker } = context;
  const target = core.type(field.target);
  await loadLabels(context, target, rows);
  const choices = rows.map(async (row) =>
    (await checker.mayView(target, row))
      ? { value: field.valueKind.toText(plainItem(field, row, core)), label: await labelOf(context, target, row) }
      : [],
  );
  return (await Promise.all(choices)).flat();
}

async function loadChoices(context: RouteContext, field: StoredField, texts: readonly string[]): Promise<Choice[]> {
  const { core, checker } = context;
  const { valueKind, target } = field;
  const ids = [...new Set(texts)].map((text) => valueKind.fromText(text)).filter((id) => !valueKind.fault(id));
  const rows = await Promise.all(ids.map((id) => checker.loader.load(core.type(target), id)));
  return asChoices(
    context,
    field,
    rows.filter((row) => row !== undefined),
  );
}

/** The target that has the text for its id, as a URL shows it. */
async function matchById(context: RouteContext, field: StoredField, target: RuntimeType, text: string) {
  const { single } = target.identity;
  if (!single?.kind.accepts(text) || target.fields.get(single.key)?.hidden) return [];
  const id = single.kind.parse(text);
  const row = field.valueKind.fault(id) ? undefined : await context.checker.loader.load(target, id);
  return row && (await context.checker.mayField(target, 'view', single.key, row))
    ? asChoices(context, field, [row])
    : [];
}

/** Targets may share a label, so the id is added to tell those apart. */
function distinct(choices: readonly Choice[], { identity }: RuntimeType): Choice[] {
  const unique = [...new Map(choices.map((choice) => [choice.value, choice])).values()];
  const uses = new Map<string, number>();
  for (const { label } of unique) uses.set(label, (uses.get(label) ?? 0) + 1);
  return unique.map(({ value, label }) => ({
    value,
    label: uses.get(label) === 1 ? label : `${label} (${identity.single?.kind.format(String(value)) ?? value})`,
  }));
}

function outcomeOf(count: number, hasMore: boolean, text: string): string {
  if (hasMore) return `The first ${MAX_MATCHES} matches for “${text}” are offered. Type more to find others.`;
  if (count === 0) return `Nothing matches “${text}”.`;
  return `${count === 1 ? '1 match' : `${count} matches`} for “${text}” to choose from.`;
}

/** The values to offer for a field. For a reference, only targets that the user may list and view. */
export async function offerFor(
  context: RouteContext,
  field: StoredField,
  { chosen, search }: ChoiceRequest,
): Promise<ChoiceOffer> {
  const { core, checker } = context;
  const target = field.target === undefined || field.choices ? undefined : core.type(field.target);
  if (!target?.storage || !(await checker.may(target, 'list', undefined))) return { choices: field.choices };
  const rows = await checker.storageOf(target).list({
    filter: tenantFilter(context, target),
    anyOf: await accessFilters(context, target),
    limit: MAX_CHOICES + 1,
  });
  if (rows.length <= MAX_CHOICES)
    return { choices: (await asChoices(context, field, rows)).sort((a, b) => a.label.localeCompare(b.label)) };

  const current = await loadChoices(context, field, chosen);
  if (!search) return { choices: distinct(current, target), isSearched: true };
  const found = await searchEntities(context, target, search, MAX_MATCHES + 1);
  const byLabel = await asChoices(context, field, found.slice(0, MAX_MATCHES));
  const matches = [...(await matchById(context, field, target, search)), ...byLabel];
  return {
    choices: distinct([...current, ...matches], target),
    isSearched: true,
    outcome: outcomeOf(new Set(matches.map(({ value }) => value)).size, found.length > MAX_MATCHES, search),
  };
}
