// A search finds the rows whose label has all of its words. Storage narrows the rows, and their labels decide.

import type { LinkContext } from '../../../core/access/link-context.js';
import type { EntityStorage, ListCondition, ListQuery } from '../../../core/entity/storage.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { includesIgnoringCase } from '../../../storage/ignore-case.js';
import type { OperationContext } from '../context.js';
import { tenantFilter } from '../tenancy.js';
import { isSearchedAsText, labelFields, labelPhrases, readsAsId } from './label.js';

/** Only the longest words narrow the query, as each costs a query for each reference in the label. */
const MAX_NARROWING_WORDS = 4;
/** A word that more targets of a reference have does not narrow the query. */
const MAX_TARGETS = 500;

/** A comma after a word is not part of it, so "Smith, Mary" finds Mary Smith. */
export const wordsOf = (text: string): string[] => [...new Set(text.split(/(?<=\S),?(?:\s+|$)|\s+/).filter(Boolean))];

const hasWholeWord = (text: string, word: string) => wordsOf(text.toLowerCase()).includes(word.toLowerCase());

/** Whether a list has a search: the user may filter it by one of the label's fields, which are among `fields`. */
export const isSearchable = (type: RuntimeType, fields: readonly StoredField[]): boolean =>
  labelFields(type).some((field) => fields.includes(field));

/** Whether each word is in a part of the row's label that the account may see. */
export async function hasWords(context: LinkContext, type: RuntimeType, row: object, words: readonly string[]) {
  const parts = (await labelPhrases(context, type, row)).flat();
  return words.every((word) =>
    parts.some(({ text, isText }) => (isText ? includesIgnoringCase(text, word, false) : hasWholeWord(text, word))),
  );
}

/** A row with the word in its label meets one of these. `undefined` if any row may have it. */
type Clues = readonly ListCondition[] | undefined;

const isAmong = (field: string, value: readonly unknown[]): Clues =>
  value.length > 0 ? [{ field, operator: 'in', value }] : [];

function idClues({ definition, identity: { single } }: RuntimeType, word: string): Clues {
  if (!single || hasWholeWord(definition.label, word)) return undefined;
  return isAmong(single.key, single.kind.accepts(word) ? [single.kind.parse(word)] : []);
}

function valueClues(field: StoredField, word: string): Clues {
  const { name, kind, valueKind, many } = field;
  if (isSearchedAsText(field)) return [{ field: name, operator: 'contains', value: word }];
  if (many || valueKind.isStructured) return undefined;
  if (kind === 'datetime') return /^\d+[:-]\d/.test(word) ? undefined : [];
  const value = valueKind.fromText(word);
  return isAmong(name, valueKind.fault(value) ? [] : [value]);
}

async function cluesTo(
  context: OperationContext,
  type: RuntimeType,
  word: string,
  outer: readonly RuntimeType[],
): Promise<Clues> {
  async function referenceClues(field: StoredField): Promise<Clues> {
    const target = context.core.type(field.target);
    const storage = target.storage && context.checker.storageOf(target);
    if (!storage?.list) return undefined;
    const clues = await cluesTo(context, target, word, [...outer, type]);
    if (!clues || clues.length === 0) return clues;
    const query = { filter: tenantFilter(context, target), ...conditionsFor(storage, [clues]), limit: MAX_TARGETS + 1 };
    const ids = (await storage.list(query)).map((row) => target.identity.of(row));
    return ids.length > MAX_TARGETS ? undefined : isAmong(field.name, ids);
  }
  const fields = labelFields(type, outer);
  if (fields.length === 0) return idClues(type, word);
  const byField = await Promise.all(
    fields.map((field) => {
      if (field.target) return referenceClues(field);
      return readsAsId(type, field) ? idClues(type, word) : valueClues(field, word);
    }),
  );
  return byField.includes(undefined) ? undefined : byField.flatMap((clues) => clues ?? []);
}

/** Lists of conditions. A row whose label has the words meets one of each list, so an empty list rules all rows out. */
export async function searchConditions(context: OperationContext, type: RuntimeType, words: readonly string[]) {
  const longest = words.toSorted((a, b) => b.length - a.length).slice(0, MAX_NARROWING_WORDS);
  const lists = await Promise.all(longest.map((word) => cluesTo(context, type, word, [])));
  return lists.filter((clues) => clues !== undefined);
}

/** The part of a query that asks for one condition of each list, as far as this storage understands them. */
export function conditionsFor(
  { operators = [] }: EntityStorage<object>,
  lists: readonly (readonly ListCondition[])[],
): Pick<ListQuery, 'where' | 'whereAny'> {
  const understood = lists.filter((list) => list.every(({ operator }) => operators.includes(operator)));
  const where = understood.filter(({ length }) => length === 1).flat();
  const whereAny = understood.filter(({ length }) => length > 1);
  return { ...(where.length > 0 && { where }), ...(whereAny.length > 0 && { whereAny }) };
}
