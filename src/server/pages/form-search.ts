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
/** Starts the name of a hidden input with a box's last search, whose matches stay on offer until one is chosen. */
const LAST_SEARCH_PREFIX = '_relway_found.';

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

/** The post, with the target chosen in each element whose search found only that one. */
export function withMatches(posted: Posted, searches: ReadonlyMap<string, SearchBox>): Posted {
  const chosen = [...searches].flatMap(([name, { chosen }]) => (chosen ? [[name, chosen] as const] : []));
  return new Map([...posted, ...chosen]);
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
    const picked = (this.posted.get(element.name) ?? []).slice(0, MAX_OPERAND_LENGTH);
    const lastName = LAST_SEARCH_PREFIX + element.name;
    const typed = this.searchText(name);
    const search = typed || (picked.some(Boolean) ? '' : this.searchText(lastName));
    const offer = await offerFor(this.context, field, { chosen: [...kept, ...picked], search });
    const { choices, isSearched } = offer;
    const offered = choices && [...choices, ...this.unavailable(field, kept, choices)];
    if (!isSearched) return offered;
    // A form handler may have asked for a control in which the id is typed.
    if (element.control && element.control !== 'select' && element.control !== 'checkboxes') return undefined;
    const { outcome, onlyMatch } = typed ? offer : {};
    this.searches.set(element.name, {
      name,
      button: SEARCH_BUTTON,
      outcome,
      last: search ? { name: lastName, value: search } : undefined,
      chosen: onlyMatch === undefined ? undefined : [...(field.many ? picked : []), onlyMatch],
    });
    return offered;
  }

  /** The stored targets that are not among the choices. */
  private unavailable({ target }: StoredField, kept: readonly string[], choices: readonly Choice[]): Choice[] {
    const missing = target ? kept.filter((id) => !choices.some(({ value }) => String(value) === id)) : [];
    return missing.map((value) => ({ value, label: unavailableLabel(this.context.core.type(target), value) }));
  }

  /** A 400 would lose what the user typed into the form, so an invalid text is trimmed until storage accepts it. */
  private searchText(name: string): string {
    const [text = ''] = this.posted.get(name) ?? [];
    return toWellFormed(text.replaceAll('\0', '').trim().slice(0, MAX_OPERAND_LENGTH));
  }
}
