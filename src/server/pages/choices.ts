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
  /** The value of the target that the search found, if it found no other. */
  readonly onlyMatch?: string | undefined;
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

/** A text as it looks on a page. */
const looksOf = (text: string) => text.normalize().replace(/\s+/g, ' ');

/** Targets may share a label, so the id is added to tell those apart. */
function distinct(choices: readonly Choice[], { identity }: RuntimeType): Choice[] {
  const unique = [...new Map(choices.map((choice) => [choice.value, choice])).values()];
  const withId = ({ value, label }: Choice) => ({
    value,
    label: `${label} (${identity.single?.kind.format(String(value)) ?? value})`,
  });
  const uses = new Map<string, number>();
  for (const { label } of unique) uses.set(looksOf(label), (uses.get(looksOf(label)) ?? 0) + 1);
  const told = unique.map((choice) => (uses.get(looksOf(choice.label)) === 1 ? choice : withId(choice)));
  // One label may read like another with its id.
  return new Set(told.map(({ label }) => looksOf(label))).size === told.length ? told : unique.map(withId);
}

function outcomeOf(count: number, hasMore: boolean, text: string): string {
  if (hasMore) return `The first ${MAX_MATCHES} matches for “${text}” are offered. Type more to find others.`;
  if (count === 0) return `Nothing matches “${text}”.`;
  return count === 1 ? `1 match for “${text}”, which is now chosen.` : `${count} matches for “${text}” to choose from.`;
}

/** All the targets that the user may view, unless they are too many to offer. */
async function allChoices(context: RouteContext, field: StoredField, target: RuntimeType) {
  const rows = await context.checker.storageOf(target).list({
    filter: tenantFilter(context, target),
    anyOf: await accessFilters(context, target),
    limit: MAX_CHOICES + 1,
  });
  if (rows.length > MAX_CHOICES) return undefined;
  const choices = await asChoices(context, field, rows);
  return distinct(choices, target).sort((a, b) => a.label.localeCompare(b.label, 'en', { numeric: true }));
}

/** The values to offer for a field. For a reference, only targets that the user may view. Without `list`, only by id. */
export async function offerFor(
  context: RouteContext,
  field: StoredField,
  { chosen, search }: ChoiceRequest,
): Promise<ChoiceOffer> {
  const { core, checker } = context;
  const target = field.target === undefined || field.choices ? undefined : core.type(field.target);
  if (!target?.storage) return { choices: field.choices };
  const mayList = await checker.may(target, 'list', undefined);
  const all = mayList && (await allChoices(context, field, target));
  if (all) return { choices: all };

  const current = await loadChoices(context, field, chosen);
  if (!search) return { choices: distinct(current, target), isSearched: true };
  const found = mayList ? await searchEntities(context, target, search, MAX_MATCHES + 1) : [];
  const byLabel = await asChoices(context, field, found.slice(0, MAX_MATCHES));
  const matches = [...(await matchById(context, field, target, search)), ...byLabel];
  const values = [...new Set(matches.map(({ value }) => String(value)))];
  const hint = mayList || values.length > 0 ? '' : ' Your account can only find these by their ID.';
  return {
    choices: distinct([...current, ...matches], target),
    isSearched: true,
    outcome: outcomeOf(values.length, found.length > MAX_MATCHES, search) + hint,
    onlyMatch: values.length === 1 ? values[0] : undefined,
  };
}
