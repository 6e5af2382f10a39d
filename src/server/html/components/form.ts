import type { Choice } from '../../../core/entity/field.js';
import type { Control, FormValue } from '../form/form.js';
import { type Content, html, type Markup } from '../markup.js';
import type { BuiltIn } from '../ui.js';

/** A value that is not among the choices is added, so that showing it cannot change it. */
function withCurrent(choices: readonly Choice[], values: readonly string[]): readonly Choice[] {
  const known = new Set(choices.map(({ value }) => String(value)));
  return [
    ...choices,
    ...values.filter((value) => !known.has(value)).map((value) => ({ value, label: value || 'Choose…' })),
  ];
}

export function options(choices: readonly Choice[], selected: string): Markup[] {
  return withCurrent(choices, [selected]).map(
    ({ value, label }) =>
      html`<option value="${value}"${String(value) === selected && html` selected`}>${label}</option>`,
  );
}

interface ElementProps {
  readonly id: string;
  readonly name: string;
  readonly label: string;
  readonly control: Control;
  readonly value: FormValue;
  readonly errors: readonly string[];
  readonly description?: string;
  readonly choices?: readonly Choice[];
  readonly required?: boolean;
  /** After an edit conflict: what the other person saved here. */
  readonly theirs?: string;
  /** A search box follows, which adds to the choices. */
  readonly isSearched?: boolean;
}

function input({ id, name, control, value, choices = [], required }: ElementProps, state: Content): Markup {
  // With `required`, the browser would show its own message for one field at a time, in place of our summary.
  const shared = html`id="${id}" name="${name}"${state}${required && html` aria-required="true"`}`;
  const text = String(value);
  if (control === 'select') {
    const blank = required || choices.some(({ value }) => value === '') ? [] : [{ value: '', label: 'None' }];
    return html`<select ${shared}>${options([...blank, ...choices], text)}</select>`;
  }
  // The parser drops one line break after the tag.
  if (control === 'textarea') return html`<textarea ${shared} rows="7">\n${text}</textarea>`;
  if (control === 'password') return html`<input ${shared} type="password" autocomplete="new-password">`;
  const step = control === 'number' ? 'any' : /^(?:.*T)?\d\d:\d\d:\d/.test(text) && control.includes('time') && '1';
  return html`<input ${shared} type="${control}" value="${text}"${step && html` step="${step}"`}>`;
}

const element: BuiltIn = {
  id: 'form-element',
  props: [
    'id',
    'name',
    'label',
    'control',
    'value',
    'errors',
    'description?',
    'choices?',
    'required?',
    'theirs?',
    'isSearched?',
  ],
  css: `
.element { margin: 0 0 1.25rem; padding: 0; border: 0; min-width: 0; }
.element > label, .element legend { display: inline-block; padding: 0; margin-bottom: .3rem; font-weight: 600; }
.element small { margin-left: .5rem; color: var(--muted); }
.element > :is(input, select, textarea) { display: block; width: 100%; }
.element > :is([type=number], [type^=date], [type=time]) { width: 17rem; }
.element > select { width: auto; min-width: min(17rem, 100%); text-overflow: ellipsis; }
.element [aria-invalid] { border-color: var(--danger); box-shadow: 0 0 0 1px var(--danger); }
.element p { margin: .3rem 0 0; font-size: .9rem; }
.element .fault { color: var(--danger); font-weight: 600; }
.element .theirs { padding: .5rem .75rem; border-radius: .375rem; background: var(--ground); white-space: pre-wrap; }
.checks { display: flex; flex-wrap: wrap; gap: .4rem 1.25rem; }
.checks label { display: flex; gap: .5rem; align-items: center; }
.checks input { width: 1.15rem; height: 1.15rem; margin: 0; flex: none; }`,
  render(props: ElementProps) {
    const { id, name, label, control, value, errors, description, choices = [], required, theirs } = props;
    const notes = [
      errors.map((error) => html`<p class="fault">${error}</p>`),
      theirs !== undefined && html`<p class="theirs"><strong>Saved meanwhile:</strong> ${theirs || '(empty)'}</p>`,
      description && html`<p class="muted">${description}</p>`,
    ];
    const note = notes.flat().some(Boolean) && html`<div id="${id}-note">${notes}</div>`;
    const described = note && html` aria-describedby="${id}-note"`;
    const state = [described, errors.length > 0 && html` aria-invalid="true"`];
    const mark = required && html`<small aria-hidden="true">required</small>`;
    const box = (attributes: Content, checked: boolean, text: string) =>
      html`<label><input type="checkbox" name="${name}" ${attributes}${checked && html` checked`}>${text}</label>`;

    if (control === 'checkbox') {
      return html`<div class="element"><div class="checks">${box(html`id="${id}" value="1"${state}`, value === true, label)}</div>${note}</div>`;
    }
    if (control === 'checkboxes') {
      const chosen = new Set(value as readonly string[]);
      const boxes = withCurrent(choices, [...chosen]).map((it) =>
        box(html`value="${it.value}"`, chosen.has(String(it.value)), it.label),
      );
      const none = props.isSearched ? 'None yet.' : 'There is nothing to choose from.';
      const content = boxes.length > 0 ? boxes : html`<span class="muted">${none}</span>`;
      return html`<fieldset class="element" id="${id}"${described}><legend>${label}${mark}</legend><div class="checks">${content}</div>${note}</fieldset>`;
    }
    return html`<div class="element"><label for="${id}">${label}</label>${mark}${input(props, state)}${note}</div>`;
  },
};

interface FormProps {
  readonly action: string;
  readonly description: Content;
  readonly elements: Content;
  readonly hidden: Readonly<Record<string, string>>;
  readonly submitLabel: string;
  readonly dangerous?: boolean;
  readonly cancel?: string;
}

/**
 * Without `autocomplete="off"`, a browser that loads the page again puts its old values over the new ones, but keeps the
 * new hidden ones. The old values would then be saved as edits.
 */
const form: BuiltIn = {
  id: 'form',
  props: ['action', 'description?', 'elements', 'hidden', 'submitLabel', 'dangerous?', 'cancel?'],
  css: `
.form { max-width: 44rem; padding: clamp(1rem, 4vw, 1.5rem); }
.form > p { margin: 0 0 1.25rem; }
.form .submit { display: flex; gap: 1.25rem; align-items: center; }`,
  render: ({ action, description, elements, hidden, submitLabel, dangerous, cancel }: FormProps) =>
    html`<form class="form card" method="post" action="${action}" autocomplete="off">
${description && html`<p>${description}</p>`}${elements}
${Object.entries(hidden).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
<div class="submit"><button type="submit" class="button${dangerous && ' danger'}">${submitLabel}</button>${cancel && html`<a href="${cancel}">Cancel</a>`}</div>
</form>`,
};

/** It follows the element of a reference with many targets. Its button posts the form, which comes back with the matches. */
const referenceSearch: BuiltIn = {
  id: 'reference-search',
  props: ['name', 'button', 'label', 'outcome?'],
  css: `
.find { display: flex; flex-wrap: wrap; gap: .4rem .5rem; margin: -.85rem 0 1.25rem; }
.find input { flex: 1 1 8rem; min-width: 0; max-width: 17rem; }
.find p { flex-basis: 100%; margin: 0; font-size: .9rem; }`,
  render: ({ name, button, label, outcome }: { name: string; button: string; label: string; outcome?: string }) =>
    html`<div class="find"><input type="search" name="${name}" aria-label="Find ${label}" placeholder="Find ${label}"${outcome && html` autofocus`}>
<button class="button quiet" name="${button}" value="1" aria-label="Search for ${label}" formnovalidate>Search</button>${outcome && html`<p role="status">${outcome}</p>`}</div>`,
};

interface SubformProps {
  readonly id: string;
  readonly label: string;
  readonly description?: Content;
  readonly errors: readonly string[];
  readonly elements: Content;
}

const subform: BuiltIn = {
  id: 'subform',
  props: ['id', 'label', 'description?', 'errors', 'elements'],
  css: `
.subform { min-width: 0; margin: 0 0 1.25rem; padding: .75rem clamp(.6rem, 3vw, 1rem) 0; border: 1px solid var(--line); border-radius: var(--radius); }
.subform > legend { padding-inline: .4rem; font-size: 1.1rem; font-weight: 700; }
.subform-note p { margin: 0 0 .75rem; font-size: .9rem; }
.subform-note .fault { color: var(--danger); font-weight: 600; }`,
  render({ id, label, description, errors, elements }: SubformProps) {
    const notes = [
      ...errors.map((error) => html`<p class="fault">${error}</p>`),
      description && html`<p class="muted">${description}</p>`,
    ];
    const note = notes.some(Boolean) && html`<div class="subform-note" id="${id}-note">${notes}</div>`;
    return html`<fieldset class="subform" id="${id}"${note && html` aria-describedby="${id}-note"`}><legend>${label}</legend>${note}${elements}</fieldset>`;
  },
};

export const FORM_COMPONENTS = [form, element, subform, referenceSearch];
