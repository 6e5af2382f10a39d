import type { Bag } from '../../core/base/record.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { FORMATS } from '../api/formats/formats.js';
import type { WireFormat } from '../api/resource.js';
import { ANY_OBJECT, ref, schemaNameOf } from './schemas.js';

const PROBLEMS = {
  400: 'The query or the body is malformed.',
  403: 'The account may not do this.',
  404: 'There is no such entity.',
  409: 'An id or another unique value is taken, or the entity is in use or in another state.',
  412: 'The entity has changed since the tag in If-Match.',
  422: 'The body breaks the rules of some fields. Nothing was saved.',
  default: 'Another refusal or failure, such as 406, 413, 415 or 503.',
};

export const PROBLEM_CONTENT: Bag = { 'application/problem+json': { schema: ref('http.Problem') } };

export const PROBLEM_RESPONSES: Bag = Object.fromEntries(
  Object.entries(PROBLEMS).map(([status, description]) => [
    `Problem.${status}`,
    { description, content: PROBLEM_CONTENT },
  ]),
);

/** These error responses, and those that every operation has. */
export const problemResponses = (...statuses: number[]): Bag =>
  Object.fromEntries(
    [...statuses, 403, 404, 'default'].map((status) => [status, { $ref: `#/components/responses/Problem.${status}` }]),
  );

/** The names of a body's schemas, by the family that a wire format names. */
export type SchemaNames = Partial<Record<NonNullable<WireFormat['schemas']>, string>>;

export const LINKS_ONLY: SchemaNames = { hal: 'hal.Resource' };
export const entitySchemas = (type: RuntimeType): SchemaNames => ({
  hal: `${schemaNameOf(type)}.Hal`,
  plain: schemaNameOf(type),
});
export const pageSchemas = (type: RuntimeType): SchemaNames => ({
  hal: `${schemaNameOf(type)}.HalPage`,
  plain: `${schemaNameOf(type)}.Page`,
});

/** A response with a body in each wire format. */
export function representation(description: string, names: SchemaNames, extraHeaders: string[] = []): Bag {
  const content = [...FORMATS.values()].map(({ mediaType, schemas }) => {
    const name = schemas && names[schemas];
    return [mediaType, { schema: name ? ref(name) : ANY_OBJECT }];
  });
  return {
    description,
    headers: Object.fromEntries(
      ['ETag', 'Link', ...extraHeaders].map((name) => [name, { schema: { type: 'string' } }]),
    ),
    content: Object.fromEntries(content),
  };
}

export function readResponses(names: SchemaNames): Bag {
  return {
    200: representation('The resource.', names),
    304: { description: 'The tag in If-None-Match is current.' },
    ...problemResponses(400),
  };
}
