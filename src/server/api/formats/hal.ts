// HAL and HAL-FORMS, which share the structure of a document.

import { after } from '../../../core/base/awaitable.js';
import type { Bag } from '../../../core/base/record.js';
import { declareCurie, type HalLinks, halLinks } from '../../../core/format/hal.js';
import type { WebLink } from '../../../core/link/web-link.js';
import type { Input } from '../../operations/write/inputs.js';
import type { WireFormat } from '../resource.js';
import { type Action, type Embedded, type Resource, resourcesIn, writeEmbedded } from '../resource.js';

const HAL_TYPE = 'application/hal+json';

/** The members that HAL adds to the data. Clients send them back with what they have edited. */
export const HAL_MEMBERS = ['_links', '_embedded', '_templates'];

/** Embedding does not replace the link, so each group that has no link yet gets one to each of its resources. */
function linksWithEmbedded(links: readonly WebLink[], groups: readonly Embedded[]): HalLinks {
  const added = groups
    .filter((group) => !links.some(({ rel }) => rel === group.rel))
    .flatMap(({ rel, curie, many, resources }) =>
      resources.flatMap((it) =>
        it.links.filter((link) => link.rel === 'self').map(({ href }) => ({ rel, curie, many, href })),
      ),
    );
  const written = halLinks([...links, ...added]);
  // Clients look for every CURIE prefix in the outer resource.
  for (const group of groups) {
    for (const { curie } of [group, ...group.resources.flatMap((it) => it.links)]) {
      if (curie) declareCurie(written, curie);
    }
  }
  return written;
}

/** The `_templates` member of each resource that has one. */
type Templates = ReadonlyMap<Resource, Bag> | undefined;

/** Every member of a resource but those of its state. */
function halMembers(resource: Resource, templates: Templates): Bag {
  const { links, data, embedded, items } = resource;
  const groups = items ? [...(embedded ?? []), { rel: 'item', name: 'items', many: true, resources: items }] : embedded;
  const _links = groups ? linksWithEmbedded(links, groups) : halLinks(links);
  const members: Bag = { _links };
  if (data) Object.assign(members, data, { _links: { ..._links, ...(data._links as HalLinks) } });
  if (groups) {
    const write = (inner: Resource) => Object.assign(halMembers(inner, templates), inner.state);
    members._embedded = writeEmbedded(groups, ({ rel, curie }) => curie?.rel ?? rel, write);
  }
  if (templates?.has(resource)) members._templates = templates.get(resource);
  return members;
}

/** One JSON object with HAL's members and those of the state. */
function halDocument(resource: Resource, stateJson: string, templates: Templates): string {
  const members = JSON.stringify(halMembers(resource, templates));
  return stateJson === '{}' ? members : `${members.slice(0, -1)},${stateJson.slice(1)}`;
}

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
function halTemplates(actions: readonly Action[]): Bag {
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

/**
 * HAL has no actions. A form resource consists of its action, though, so that one is written as a HAL-FORMS template.
 */
export const HAL: WireFormat = {
  mediaType: HAL_TYPE,
  schemas: 'hal',
  write: (resource, stateJson) =>
    after(resource.form?.(), (action) => {
      const templates = action && new Map([[resource, halTemplates([action])]]);
      return { mediaType: HAL_TYPE, body: halDocument(resource, stateJson, templates) };
    }),
};
