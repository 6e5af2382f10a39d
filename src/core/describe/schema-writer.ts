// Copies a schema with the `_links` that each entity in it gets.
import { type Bag, isObject, own } from '../base/record.js';
import type { RelFilter } from '../link/link-run.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { type ApiDocument, bagOf, bagsOf } from './api-document.js';
import { linkObjectSchema, membersSchema } from './links-schema.js';
import { keyOf, type Place, type Places, type Reading } from './places.js';
import { Variant } from './schema-variants.js';
import { curiesOf, type WireLink, wireLinksOf } from './wire-links.js';

/** How the entities of one body are presented. */
export interface View {
  /** Names the variants that it needs. */
  readonly label: string;
  readonly places: Places;
  readonly hasLinks: boolean;
  /** It describes requests too, which must still hold the fields that a response loses. */
  readonly isForInput?: boolean;
  readonly rels: RelFilter;
  readonly itemRels: RelFilter;
  /** The links of the response as a whole, if it may have any. `any` is for an app that can pass links of its own. */
  readonly ofRoot?: readonly WireLink[] | 'any' | undefined;
}

/** What an object's schema gains. All the parts of an `allOf` gain the same. */
interface Change extends Reading {
  readonly links: Bag | undefined;
}

const mapValues = (source: Bag, change: (value: Bag, key: string) => unknown): Bag =>
  Object.fromEntries(Object.entries(source).map(([key, it]) => [key, isObject(it) ? change(it, key) : it]));

/** OpenAPI 3.0 ignores what stands beside a `$ref`, and forbids `writeOnly` together with `readOnly`. */
const asWriteOnly = ({ readOnly, ...schema }: Bag): Bag => ({
  ...(schema.$ref ? { allOf: [schema] } : schema),
  writeOnly: true,
});

/** Whether an account may be denied a field. A handler that only the app can build may deny any. */
function mayDenyFields(type: RuntimeType): boolean {
  try {
    return type.policy.guardsFields;
  } catch {
    return true;
  }
}

export class SchemaWriter {
  readonly variants: Variant[] = [];
  private readonly known = new Map<View, Map<string, Variant>>();

  constructor(private readonly document: ApiDocument) {}

  /** In the copy, a `$ref` to a named schema holds a `Variant`. */
  write(schema: Bag, view: View, place: Place, change = this.changeOf(schema, view, place)): Bag {
    const { document } = this;
    const copy = { ...schema };
    const name = document.nameOf(schema);
    if (name !== undefined) copy.$ref = this.variantOf(name, view, place, change);
    if (schema.allOf) copy.allOf = bagsOf(schema.allOf).map((part) => this.write(part, view, place, change));
    // The choices of an entity's schema are forms of that entity.
    const choose = (it: Bag) => this.write(it, view, place, change.type && change);
    for (const key of ['oneOf', 'anyOf']) if (schema[key]) copy[key] = bagsOf(schema[key]).map(choose);
    if (isObject(schema.discriminator)) copy.discriminator = this.discriminatorOf(schema, copy);
    if (isObject(schema.items)) copy.items = this.write(schema.items, view, view.places.ofItems(place));
    if (isObject(schema.additionalProperties))
      copy.additionalProperties = this.write(schema.additionalProperties, view, {});
    if (isObject(schema.properties)) {
      const write = (it: Bag, key: string) =>
        key === '_links' ? it : this.write(it, view, change.members.get(key) ?? {});
      copy.properties = mapValues(schema.properties, write);
    }
    if (change.type && !view.isForInput) this.allowForSecrets(copy, change.type);
    const isOwnObject = schema.properties || (!schema.$ref && !schema.allOf && document.isOfObject(schema));
    if (change.links && isOwnObject) copy.properties = { ...bagOf(copy.properties), _links: change.links };
    return copy;
  }

  private variantOf(name: string, view: View, place: Place, change: Change): Variant {
    const known = this.known.get(view) ?? new Map<string, Variant>();
    this.known.set(view, known);
    const key = keyOf([name, place, change]);
    let variant = known.get(key);
    if (!variant) {
      variant = new Variant(name, view.label);
      known.set(key, variant);
      this.variants.push(variant);
      variant.schema = this.write(this.document.schemas[name] as Bag, view, place, change);
    }
    return variant;
  }

  private changeOf(schema: Bag, view: View, place: Place): Change {
    const reading = view.places.read(schema, place);
    const { core } = view.places;
    const ofRoot = place.isRoot && this.document.isOfObject(schema) ? view.ofRoot : undefined;
    if (!view.hasLinks || (!reading.type && !ofRoot)) return { ...reading, links: undefined };
    const ofEntity = reading.type ? wireLinksOf(core, reading.type, place.isMain ? view.rels : view.itemRels) : [];
    const members = [...ofEntity, ...(Array.isArray(ofRoot) ? ofRoot : []), ...curiesOf(core)];
    const isOpen = ofRoot === 'any' && !reading.type;
    if (members.length === 0 && !isOpen && !reading.type) return { ...reading, links: undefined };

    const links = membersSchema(members);
    const link = linkObjectSchema([undefined]);
    if (isOpen) links.additionalProperties = { oneOf: [link, { type: 'array', items: link }] };
    // Links that the app writes itself stay beside relway's.
    const written = this.document.propertiesOf(schema).get('_links');
    if (written) {
      const properties = Object.fromEntries(this.document.propertiesOf(written));
      const { additionalProperties = Object.keys(properties).length === 0 } = this.document.resolve(written);
      links.properties = { ...bagOf(links.properties), ...properties };
      links.additionalProperties = additionalProperties || links.additionalProperties;
    }
    return { ...reading, links: { ...links, readOnly: true } };
  }

  /** A response never has a hidden field, and may lack one that an access handler guards. */
  private allowForSecrets(copy: Bag, type: RuntimeType): void {
    const { fields } = type.definition;
    const isHidden = (name: string) => own(fields, name)?.hidden;
    const mayLack = (name: string) =>
      isHidden(name) || (own(fields, name) && !type.identity.part(name) && mayDenyFields(type));
    if (isObject(copy.properties))
      copy.properties = mapValues(copy.properties, (it, name) => (isHidden(name) ? asWriteOnly(it) : it));
    if (!Array.isArray(copy.required)) return;
    const required = copy.required.filter((name) => !mayLack(name));
    // OpenAPI 3.0 forbids an empty list here.
    copy.required = required.length > 0 ? required : undefined;
  }

  /** A discriminator finds a choice by the name of its schema, which a variant may not keep. */
  private discriminatorOf(schema: Bag, copy: Bag): Bag {
    const discriminator = bagOf(schema.discriminator);
    const choices = [...bagsOf(copy.oneOf), ...bagsOf(copy.anyOf)].map(({ $ref }) => $ref);
    const variants = new Map(choices.flatMap((it) => (it instanceof Variant ? [[it.name, it] as const] : [])));
    if (variants.size === 0) return discriminator;
    const nameOf = (target: unknown) => this.document.nameOf({ $ref: target }) ?? String(target);
    const given = Object.entries(bagOf(discriminator.mapping));
    const implied = [...variants].filter(([name]) => !given.some(([, target]) => nameOf(target) === name));
    const mapping = [...implied, ...given.map(([value, target]) => [value, variants.get(nameOf(target)) ?? target])];
    return { ...discriminator, mapping: Object.fromEntries(mapping) };
  }
}
