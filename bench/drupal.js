// Drupal core's entity types as classes, with entities and hand-written URL code for them.
import { readFileSync } from 'node:fs';
import { EntityType } from 'relway';

export const declarations = JSON.parse(
  readFileSync(new URL('../examples/drupal/entity-types.json', import.meta.url), 'utf8'),
).map((type) => ({
  ...type,
  links: Object.fromEntries(Object.entries(type.links).map(([rel, template]) => [rel, template.replace(/^\/?/, '/')])),
}));

export const variablesOf = (template) => [...template.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);

/** The property that fills a placeholder. */
export function keyOf({ id, keys, bundleEntityType }, name) {
  return { [id]: keys.id, [`${id}_revision`]: keys.revision, [bundleEntityType]: keys.bundle }[name] ?? name;
}

export const isInteger = (type, name) =>
  (name === type.id && type.idType === 'integer') || name === `${type.id}_revision`;

const WORDS = ['article', 'basic_page', 'editorial', 'main-menu', 'needs_review', 'thumbnail', 'red fox', 'tags'];
let state = 1;
const random = (limit) => {
  state = (state * 48_271) % 2_147_483_647;
  return state % limit;
};

/** A class for a type. Each instance has new values: integers of up to six digits, and text of which one in eight needs encoding. */
export function classOf(type) {
  const names = [...new Set([type.id, ...Object.values(type.links).flatMap(variablesOf)])];
  const next = (name) => (isInteger(type, name) ? 1 + random(999_999) : WORDS[random(8)] + random(1000));
  const assignments = names.map((name) => `this.${keyOf(type, name)} = next('${name}');`);
  const Class = new Function('next', `return class { constructor() { ${assignments.join(' ')} } }`)(next);
  EntityType(type)(Class);
  return Class;
}

/** The source of the template literal that one would write by hand. It encodes text, and leaves integers alone. */
export const literalSource = (type, template) =>
  `\`${template.replace(/\{(\w+)\}/g, (_, name) => (isInteger(type, name) ? `\${e.${keyOf(type, name)}}` : `\${encodeURIComponent(e.${keyOf(type, name)})}`))}\``;

/** The source of the object of values that a library takes. */
export const valuesSource = (type, names) => `{ ${names.map((name) => `${name}: \`\${e.${keyOf(type, name)}}\``)} }`;

export const compile = (source, scope = {}) =>
  new Function(...Object.keys(scope), `return (e) => (${source})`)(...Object.values(scope));

export const inputsFrom = (cases, make) => Array.from({ length: 4096 }, () => make(cases[random(cases.length)]));
