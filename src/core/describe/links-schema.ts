// `_links` as JSON Schema, in the keywords that OpenAPI 3.0 and 3.1 share.
import type { Bag } from '../base/record.js';
import type { Registry } from '../registry/registry.js';
import type { Subject } from '../registry/typed-url.js';
import { coreOf } from '../runtime/core.js';
import { curiesOf, type WireLink, wireLinksOf } from './wire-links.js';

/** A link object whose `method` is one of these. `undefined` among them makes it optional. */
export function linkObjectSchema(methods: WireLink['methods']): Bag {
  const named = methods.filter((it) => it !== undefined);
  const texts = ['href', 'title', 'type', 'hreflang', 'name', 'profile', 'deprecation'].map((name) => [
    name,
    { type: 'string' },
  ]);
  return {
    type: 'object',
    properties: {
      ...Object.fromEntries(texts),
      templated: { type: 'boolean' },
      ...(named.length > 0 && { method: { type: 'string', enum: named } }),
    },
    required: methods.includes(undefined) ? ['href'] : ['href', 'method'],
  };
}

/** The schema of a `_links` that has these members and no others. */
export function membersSchema(members: readonly WireLink[], objectSchema = linkObjectSchema): Bag {
  const properties = members.map(({ key, shape, methods, deprecated }) => {
    const [object, array] = [objectSchema(methods), { type: 'array', items: objectSchema(methods) }];
    const schema = { object, array, either: { oneOf: [object, array] } }[shape];
    return [key, deprecated ? { ...schema, deprecated: true } : schema];
  });
  return {
    type: 'object',
    description: 'Only the links that the user may follow.',
    properties: Object.fromEntries(properties),
    additionalProperties: false,
  };
}

/** The JSON Schema of the `_links` of a type's entities, by the keys on the wire. Each link is optional. */
export function linksSchema(registry: Registry, type: Subject): Record<string, unknown> {
  const core = coreOf(registry, 'linksSchema');
  return membersSchema([...wireLinksOf(core, core.type(type)), ...curiesOf(core)]);
}
