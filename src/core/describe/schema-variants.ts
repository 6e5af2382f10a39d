// A named schema may have other links in one response than in another. Each form that differs becomes a component.
import { type Bag, isObject, put } from '../base/record.js';
import { freeName, SCHEMAS } from './api-document.js';

/** One form of a named schema. It is the value of each `$ref` to it, until the document is written as JSON. */
export class Variant {
  schema: Bag = {};
  /** The name of its component, which equal variants share. */
  component: string;

  constructor(
    readonly name: string,
    /** Tells its component from the schema's others. */
    readonly label: string,
  ) {
    this.component = name;
  }

  toJSON(): string {
    return SCHEMAS + this.component;
  }
}

/** Groups the variants that are equal. Schemas may refer to each other, so it splits the groups until none changes. */
function groupsOf(variants: readonly Variant[]): Variant[][] {
  for (let count = 0; ; ) {
    const groups = new Map<string, Variant[]>();
    for (const variant of variants) {
      const text = JSON.stringify([variant.component, variant.schema]);
      groups.set(text, [...(groups.get(text) ?? []), variant]);
    }
    if (groups.size === count) return [...groups.values()];
    count = groups.size;
    for (const [at, group] of [...groups.values()].entries()) for (const it of group) it.component = String(at);
  }
}

/** Puts the variants among `schemas`. Of each schema, the first one that is `preferred`, or else the first, keeps the name. */
export function writeVariants(schemas: Bag, variants: readonly Variant[], preferred: readonly Variant[]): void {
  const kept = new Set<string>();
  for (const group of groupsOf([...new Set([...preferred, ...variants])])) {
    const [{ name, label, schema }] = group as [Variant];
    const component = kept.has(name) ? freeName(`${name}_${label}`, (it) => Object.hasOwn(schemas, it)) : name;
    kept.add(name);
    for (const variant of group) variant.component = component;
    put<unknown>(schemas, component, schema);
  }
}

/** The names of the schemas that a part of a document refers to by text, and so not as a variant. */
export function namesReferredTo(value: unknown): string[] {
  if (typeof value === 'string') return value.startsWith(SCHEMAS) ? value.slice(SCHEMAS.length).split('/', 1) : [];
  return isObject(value) && !(value instanceof Variant) ? Object.values(value).flatMap(namesReferredTo) : [];
}
