// The search boxes of a form. A search posts the form and gets it back with the matches, so it needs no script.

import type { Choice } from '../../core/entity/field.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { toWellFormed } from '../../core/template/encode.js';
import { MAX_OPERAND_LENGTH } from '../../storage/query.js';
import type { RouteContext } from '../api/context.js';
import type { FormElement } from '../html/form/form.js';
import type { SearchBox } from '../html/form/render.js';
import type { Posted } from '../html/form/submit.js';
import { offerFor, SEARCH_PREFIX } from './choices.js';
import { unavailableLabel } from './labels.js';

const SEARCH_BUTTON = '_relway_search';

/**
 * Whether a post is a search. Search boxes are always rendered empty, so text in one is a new search, even if the user
 * pressed Save.
 */
export function isSearch(posted: Posted): boolean {
  const hasText = (texts: readonly string[]) => texts.some((text) => text.trim() !== '');
  return (
    posted.has(SEARCH_BUTTON) || [...posted].some(([name, texts]) => name.startsWith(SEARCH_PREFIX) && hasText(texts))
  );
}

/** The choices of one form's elements. It notes which of them need a search box. */
export class FormChoices {
  /** By element name. */
  readonly searches = new Map<string, SearchBox>();

  constructor(
    private readonly context: RouteContext,
    private readonly posted: Posted,
  ) {}

  /** `stored` is the field's plain value, or null if the user may not see it. */
  async of(field: StoredField, element: FormElement, stored: unknown): Promise<readonly Choice[] | undefined> {
    const name = SEARCH_PREFIX + element.name;
    const kept = [stored ?? []].flat().map((item) => field.valueKind.toText(item));
    // A 400 would lose what the user typed into the form, so an invalid search text is trimmed until storage accepts
    // it.
    const search = this.posted.get(name)?.[0]?.replaceAll('\0', '').trim().slice(0, MAX_OPERAND_LENGTH);
    const chosen = [...kept, ...(this.posted.get(element.name) ?? []).slice(0, MAX_OPERAND_LENGTH)];
    const { choices, isSearched, outcome } = await offerFor(this.context, field, {
      chosen,
      search: search && toWellFormed(search),
    });
    const offered = choices && [...choices, ...this.unavailable(field, kept, choices)];
    if (!isSearched) return offered;
    // A form handler may have asked for a control in which the id is typed.
    if (element.control && element.control !== 'select' && element.control !== 'checkboxes') return undefined;
    this.searches.set(element.name, { name, button: SEARCH_BUTTON, outcome });
    return offered;
  }

  /** The stored targets that are not among the choices. */
  private unavailable({ target }: StoredField, kept: readonly string[], choices: readonly Choice[]): Choice[] {
    const missing = target ? kept.filter((id) => !choices.some(({ value }) => String(value) === id)) : [];
    return missing.map((value) => ({ value, label: unavailableLabel(this.context.core.type(target), value) }));
  }
}
