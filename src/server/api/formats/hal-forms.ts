// HAL-FORMS: HAL with a template for each action that the user may take.

import type { Bag } from '../../../core/base/record.js';
import type { Input } from '../../operations/write/inputs.js';
import { type Action, type Resource, resourcesIn } from '../resource.js';
import type { WireFormat } from './format.js';
import { HAL_TYPE, halDocument } from './hal-document.js';

/** The form controls that are property types too. Any other is written as `text`. */
const PROPERTY_TYPES = ['textarea', 'number', 'checkbox', 'date'];

/**
 * A client sends back the `value` of each property that its user left alone, and a `value` is text. So it is given only
 * where text comes back as the same value: not for false, lists, JSON, files or huge integers. Those are not sent, and so stay.
 */
function property({ field, value, choices }: Input, creates: boolean): object {
  const { name, label, valueKind, many } = field;
  const isScalar = !many && !valueKind.isStructured;
  const survivesAsText = isScalar && !valueKind.isDownload && value !== false && typeof value !== 'bigint';
  const isSentBack = Boolean(value && (survivesAsText || choices));
  const required = field.required && valueKind.control !== 'checkbox' && (creates || isSentBack);
  const base = { name, prompt: label, required: required || undefined };
  if (!choices) {
    // A client reads a `number` as a float, which would round a decimal.
    const isDigits = valueKind.control === 'number' && valueKind.schema.type === 'string';
    const type = isScalar && !isDigits && PROPERTY_TYPES.includes(valueKind.control) ? valueKind.control : 'text';
    return { ...base, type, value: survivesAsText && value !== null ? valueKind.toText(value) : undefined };
  }
  const selected = [value ?? []].flat().map(String);
  const options = {
    inline: choices.map((choice) => ({ prompt: choice.label, value: String(choice.value) })),
    selectedValues: selected.length > 0 ? selected : undefined,
    maxItems: many ? undefined : 1,
  };
  return { ...base, type: 'text', options };
}

/** The `_templates` member. Each action keeps its name, even if it is the only one. */
export function halTemplates(actions: readonly Action[]): Bag {
  const template = ({ title, method, href, inputs, creates = false }: Action) => ({
    title,
    method,
    target: href,
    contentType: 'application/json',
    properties: inputs.map((input) => property(input, creates)),
  });
  return Object.fromEntries(actions.map((action) => [action.name, template(action)]));
}

export const HAL_FORMS: WireFormat = {
  mediaType: 'application/prs.hal-forms+json',
  schemas: 'hal',
  async write(resource, stateJson) {
    const templates = new Map<Resource, Bag>();
    const collecting = [...new Set(resourcesIn(resource))].map(async (each) => {
      const actions = each.form ? [await each.form()] : ((await each.actions?.()) ?? []);
      if (actions.length > 0) templates.set(each, halTemplates(actions));
    });
    await Promise.all(collecting);
    // The media type requires a template, so a resource with no action is plain HAL.
    const mediaType = templates.has(resource) ? this.mediaType : HAL_TYPE;
    return { mediaType, body: halDocument(resource, stateJson, templates) };
  },
};
