// A route's template as OpenAPI paths and parameters.

import { parse } from 'path-to-regexp';
import type { Bag } from '../../core/base/record.js';
import { identityOf } from '../../core/entity/identity.js';
import { STRING } from '../../core/field/string.js';
import type { Placeholder } from '../../core/link/placeholder.js';
import { combinations } from '../../core/routing/shape.js';
import type { Site } from '../../core/routing/site.js';
import type { Endpoint } from '../api/endpoint.js';
import { itemSchema, wireSchema } from './schemas.js';

export interface PathForm {
  readonly path: string;
  readonly parameters: Bag[];
  /** The optional placeholders that this form leaves out. */
  readonly without: string[];
}

function shapeOf({ type }: Endpoint, { role, key, target, idKind }: Placeholder): Parameters<typeof itemSchema>[0] {
  if (idKind?.hasPublicForm) return { valueKind: { ...STRING, schema: idKind.urlSchema }, choices: undefined };
  const choices = role === 'bundle' ? type.fields.get(key as string)?.choices : undefined;
  const identity = target && identityOf(target);
  return {
    valueKind: (identity?.single ?? identity?.part(key))?.kind.valueKind ?? idKind?.valueKind ?? STRING,
    choices,
  };
}

/**
 * The OpenAPI paths of a route: one for each choice of its optional parts, since a path parameter is always required. A
 * route with a placeholder that spans segments has none.
 */
export function pathForms(endpoint: Endpoint, { pathTemplate }: Site): PathForm[] {
  // The placeholders of `baseUrl` are variables of the server.
  const inPath = endpoint.link.placeholders.filter((it) => it.inPath && !it.inBase);
  const forms = combinations(parse(endpoint.route.pattern).tokens);
  if (forms.flat().some(({ type }) => type === 'wildcard')) return [];
  return forms.map((tokens) => {
    const isTaken = ({ name }: Placeholder) => tokens.some((token) => 'name' in token && token.name === name);
    return {
      path:
        tokens
          .map((it) => ('name' in it ? `{${it.name}}` : 'value' in it ? it.value : ''))
          .join('')
          .slice(pathTemplate.length) || '/',
      parameters: inPath.filter(isTaken).map((placeholder) => ({
        name: placeholder.name,
        in: 'path',
        required: true,
        schema: placeholder.explode ? { type: 'string' } : wireSchema(shapeOf(endpoint, placeholder)),
      })),
      without: inPath.filter((it) => !isTaken(it)).map(({ name }) => name),
    };
  });
}

/** The parameters in the query of the template. */
export function queryParameters(endpoint: Endpoint): Bag[] {
  const { entry, placeholders } = endpoint.link;
  return (entry?.query ?? []).map(({ key, before, after, variable, explode, optional }) => {
    const parameter = { name: key, in: 'query', required: !optional };
    const placeholder = placeholders.find(({ name }) => name === variable);
    if (!placeholder) return { ...parameter, schema: { type: 'string', const: before } };
    if (before || after)
      return { ...parameter, description: `Of the form ${before}{${variable}}${after}.`, schema: { type: 'string' } };
    const schema = itemSchema(shapeOf(endpoint, placeholder));
    return { ...parameter, schema: explode ? { type: 'array', items: schema } : schema };
  });
}
