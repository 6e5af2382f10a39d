// Reads an OpenAPI 3.0 or 3.1 document that somebody else wrote.
import { RelwayError, show } from '../base/error.js';
import { type Bag, isObject, own } from '../base/record.js';
import { decodeText } from '../template/encode.js';

/** One method at one path. */
export interface ApiOperation {
  readonly path: string;
  /** In lower case. */
  readonly method: string;
  readonly pathItem: Bag;
  readonly operation: Bag;
}

export const SCHEMAS = '#/components/schemas/';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];

export const bagOf = (value: unknown): Bag => (isObject(value) ? value : {});
export const bagsOf = (value: unknown): Bag[] => (Array.isArray(value) ? value.filter(isObject) : []);

export const pointerToken = (name: string): string => name.replaceAll('~', '~0').replaceAll('/', '~1');

/** A path without the names of its parameters. To OpenAPI, paths with one outline are the same. */
export const pathOutline = (path: string): string => path.replace(/\{[^}]*\}/g, '{}').replace(/\/$/, '');

export const parameterNames = (path: string): string[] => path.match(/(?<=\{)[^}]+/g) ?? [];

/** `wanted` in the characters that OpenAPI allows in the name of a component or a link, numbered if that is taken. */
export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  const stem = wanted.replace(/[^\w.-]/g, '_');
  let name = stem;
  for (let count = 2; isTaken(name); count++) name = `${stem}_${count}`;
  return name;
}

/** A copy of a document, to be changed. */
export class ApiDocument {
  readonly json: Bag;
  /** Its `components.schemas`. */
  readonly schemas: Bag;
  readonly operations: readonly ApiOperation[];

  constructor(document: unknown) {
    const version = bagOf(document).openapi ?? bagOf(document).swagger;
    if (!/^3\.[01]\./.test(String(version))) {
      const given = version !== undefined ? `version ${show(version)}` : isObject(document) ? 'no "openapi"' : '';
      const cause = given ? `the document has ${given}` : `the document cannot be ${show(document)}`;
      throw new RelwayError('INVALID_OPTION', `addLinks: ${cause}. Pass a parsed document of OpenAPI 3.0 or 3.1.`);
    }
    try {
      this.json = JSON.parse(JSON.stringify(document));
    } catch (cause) {
      const message = 'addLinks: the document is not JSON. Pass it with its $refs, and not dereferenced.';
      throw Object.assign(new RelwayError('INVALID_OPTION', message), { cause });
    }
    this.schemas = bagOf(bagOf(this.json.components).schemas);
    this.operations = Object.entries(bagOf(this.json.paths)).flatMap(([path, item]) => {
      const pathItem = this.resolve(item);
      return METHODS.flatMap((method) => {
        const operation = pathItem[method];
        return isObject(operation) ? { path, method, pathItem, operation } : [];
      });
    });
  }

  /** The name of the schema among the components that this one refers to. */
  nameOf({ $ref }: Bag): string | undefined {
    const name = typeof $ref === 'string' && $ref.startsWith(SCHEMAS) ? decodeText($ref.slice(SCHEMAS.length)) : '';
    return name && isObject(own(this.schemas, name)) ? name : undefined;
  }

  /** What a value refers to within the document, or else the value itself. */
  resolve(value: unknown, seen = new Set<unknown>()): Bag {
    const { $ref } = bagOf(value);
    if (typeof $ref !== 'string' || !$ref.startsWith('#/') || seen.has($ref)) return bagOf(value);
    const keys = (decodeText($ref) ?? '').split('/').slice(1);
    const step = (outer: unknown, key: string) => own(bagOf(outer), key.replaceAll('~1', '/').replaceAll('~0', '~'));
    return this.resolve(keys.reduce(step, this.json) ?? value, seen.add($ref));
  }

  /** A schema and all that hold for the same value through `$ref` and `allOf`, the outermost first. */
  partsOf(schema: Bag, parts = new Set<Bag>()): Bag[] {
    if (parts.has(schema)) return [];
    parts.add(schema);
    const name = this.nameOf(schema);
    for (const part of [...(name ? [this.schemas[name] as Bag] : []), ...bagsOf(schema.allOf)])
      this.partsOf(part, parts);
    return [...parts];
  }

  /** The properties of all the parts of a schema. One that several parts describe has all of their schemas. */
  propertiesOf(schema: Bag): Map<string, Bag> {
    const properties = new Map<string, Bag>();
    for (const part of this.partsOf(schema)) {
      for (const [name, property] of Object.entries(bagOf(part.properties))) {
        const known = properties.get(name);
        properties.set(name, known ? { allOf: [known, property] } : bagOf(property));
      }
    }
    return properties;
  }

  /** The schema of the items, if this is one of a list. */
  itemsOf(schema: Bag): Bag | undefined {
    const items = bagsOf(this.partsOf(schema).map((part) => part.items));
    return items.length > 1 ? { allOf: items } : items[0];
  }

  /** The schemas of which a value fits one. */
  choicesOf(schema: Bag): Bag[] {
    return this.partsOf(schema).flatMap(({ oneOf, anyOf }) => [...bagsOf(oneOf), ...bagsOf(anyOf)]);
  }

  isOfObject(schema: Bag): boolean {
    return this.partsOf(schema).some(({ type, properties }) => properties || [type].flat().includes('object'));
  }
}
