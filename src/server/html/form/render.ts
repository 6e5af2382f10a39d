import { humanize } from '../../../core/entity/stored-field.js';
import { type Content, html } from '../markup.js';
import type { Ui } from '../ui.js';
import { type FormScope, scopesAround } from './build.js';
import type { FormViolation } from './submit.js';
import { contains, type Entry, entriesIn } from './submit.js';

/** The messages that belong to no element, by the subform that they are about. Those at the top have no key. */
export type ScopeErrors = ReadonlyMap<FormScope | undefined, readonly string[]>;

/** The subforms that an entry is in, from the outside in. */
const subformsOf = ({ element }: Entry) => scopesAround(element.scope).reverse().slice(1);

/**
 * Adds each violation to the element, or else the subform, whose target most closely contains its path. One that the
 * form raised itself stays where it was raised.
 */
export function placeViolations(entries: readonly Entry[], violations: readonly FormViolation[]): ScopeErrors {
  const errors = new Map([undefined, ...entries.flatMap(subformsOf)].map((scope) => [scope, [] as string[]]));
  const places = [
    ...entries.map(({ element, errors }) => ({ owner: element, targets: element.targets, messages: errors })),
    ...[...errors].flatMap(([owner, messages]) => (owner ? { owner, targets: [owner.target], messages } : [])),
  ];
  for (const { path, message, element } of violations) {
    let home = places.find(({ owner }) => owner === element);
    let depth = home ? Infinity : 0;
    for (const place of places) {
      for (const target of place.targets) {
        if (target.length > depth && contains(target, path)) [home, depth] = [place, target.length];
      }
    }
    const messages = home?.messages ?? (errors.get(undefined) as string[]);
    if (!messages.includes(message)) messages.push(message);
  }
  return errors;
}

const subformId = (scope: FormScope, errors: ScopeErrors) => `subform-${[...errors.keys()].indexOf(scope)}`;

function inWords({ initial, choices }: Entry['element']): string {
  if (typeof initial === 'boolean') return initial ? 'Yes' : 'No';
  const labels = new Map(choices?.map(({ value, label }) => [String(value), label]));
  return [initial]
    .flat()
    .map((text) => labels.get(text) ?? text)
    .join(', ');
}

/** The search box of a reference. */
export interface SearchBox {
  readonly name: string;
  readonly button: string;
  readonly outcome: string | undefined;
  /** The hidden input that holds its last search. */
  readonly last: { readonly name: string; readonly value: string } | undefined;
  /** The element's values, if the search has chosen one. */
  readonly chosen: readonly string[] | undefined;
}

/** Enter presses a form's first submit button. That must save, and not be the button of a search box. */
const DEFAULT_BUTTON = html`<button class="unseen" tabindex="-1" aria-hidden="true"></button>`;

function renderElement(ui: Ui, entry: Entry, at: number, search: SearchBox | undefined): Content {
  const { element, value, errors, touched, outdated } = entry;
  const theirs = touched && outdated ? inWords(element) : undefined;
  return [
    ui.render('form-element', { ...element, id: `element-${at}`, value, errors, theirs, isSearched: Boolean(search) }),
    search &&
      ui.render('reference-search', {
        name: search.name,
        button: search.button,
        outcome: search.outcome,
        label: element.label,
      }),
    search?.last && html`<input type="hidden" name="${search.last.name}" value="${search.last.value}">`,
  ];
}

/** `searches` has the search boxes, by the name of their element. */
export function renderElements(
  ui: Ui,
  entries: readonly Entry[],
  searches: ReadonlyMap<string, SearchBox>,
  errors: ScopeErrors,
): Content {
  // A subform is rendered in the place of its first entry.
  const renderLevel = (level: readonly Entry[], depth: number): Content =>
    level.map((entry) => {
      const scope = subformsOf(entry)[depth];
      if (!scope) return renderElement(ui, entry, entries.indexOf(entry), searches.get(entry.element.name));
      const inside = entriesIn(scope, level);
      if (inside[0] !== entry) return undefined;
      const { title: label, description } = scope.form;
      const elements = renderLevel(inside, depth + 1);
      return ui.render('subform', {
        id: subformId(scope, errors),
        label,
        description,
        errors: errors.get(scope),
        elements,
      });
    });
  return [searches.size > 0 && DEFAULT_BUTTON, renderLevel(entries, 0)];
}

/** The message at the top of a refused form. Each fault of an element or a subform links to it. */
export function renderSummary(ui: Ui, heading: string, entries: readonly Entry[], errors: ScopeErrors): Content {
  const link = (id: string, within: FormScope | undefined, label: string, error: string) => {
    const titles = scopesAround(within).flatMap(({ parent, form }) => (parent ? form.title : []));
    return html`<a href="#${id}">${[...titles.reverse(), ...(error.includes(label) ? [] : [label]), error].join(': ')}</a>`;
  };
  const unplaced = [...errors].flatMap(([scope, messages]) =>
    messages.map((error) => (scope ? link(subformId(scope, errors), scope.parent, scope.form.title, error) : error)),
  );
  const placed = entries.flatMap(({ element: { label, scope }, errors }, at) =>
    errors.map((error) => link(`element-${at}`, scope, label, error)),
  );
  const items = [...unplaced, ...placed].map((item) => html`<li>${item}</li>`);
  return ui.render('message', {
    tone: 'error',
    content: html`<strong>${heading}</strong>${items.length > 0 && html`<ul>${items}</ul>`}`,
  });
}

/** Shows typed text that cannot be put back into a form, so that the user can copy it. */
export function renderTyped(ui: Ui, typed: readonly (readonly [string, string])[]): Content {
  const items = typed.map(([name, text]) => ({ label: humanize(name), content: html`<pre>${text}</pre>` }));
  return items.length > 0 && html`<h2>What you typed, which is not saved</h2>${ui.render('details', { items })}`;
}
