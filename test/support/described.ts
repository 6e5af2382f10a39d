// Holds an OpenAPI document, and real responses, against independent validators.
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv';
import { expect } from 'vitest';

export async function expectValid(document) {
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  for (const [path, item] of Object.entries(document.paths)) {
    for (const { parameters = [] } of Object.values(item)) {
      const declared = parameters.filter((it) => it.in === 'path').map(({ name }) => name);
      expect([path, declared.sort()]).toEqual([path, (path.match(/(?<=\{)\w+/g) ?? []).sort()]);
    }
  }
}

export const responseOf = (document, method, path) =>
  Object.values(document.paths[path][method].responses).find((it) => it.content);

const schemaOf = (document, method, path) => responseOf(document, method, path).content['application/json'].schema;

/** What is wrong with a body, by the schema of an operation's response. */
export function faultsOf(document, method, path, body) {
  const ajv = new Ajv({ strict: false, validateFormats: false });
  ajv.validate({ ...schemaOf(document, method, path), components: document.components }, body);
  return ajv.errors ?? [];
}

/** The keys of `_links` in the schema of a response, at the end of these members. A list adds no level. */
export function relsOf(document, method, path, ...members) {
  const propertiesOf = ({ $ref, items, allOf = [], properties }) =>
    $ref || items
      ? propertiesOf(items ?? document.components.schemas[$ref.split('/').at(-1)])
      : Object.assign({}, ...allOf.map(propertiesOf), properties);
  const links = [...members, '_links'].reduce((it, name) => propertiesOf(it)[name], schemaOf(document, method, path));
  return Object.keys(links?.properties ?? {})
    .filter((rel) => rel !== 'curies')
    .sort();
}
