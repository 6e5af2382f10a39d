import { type Bag, isObject, isPlainObject } from '../base/record.js';
import type { BuildStep } from '../plugin/plugin-type.js';
import { checkBundleNames } from './check-bundles.js';
import { checkLink } from './check-links.js';
import { DeclarationChecker, FLAG, NAME, NAMES, OBJECT, PARAMS, REL, type Rule, TEXT } from './check-rules.js';
import { ID_KINDS } from './id-kind.js';
import { STORED_AS } from './public-id.js';

const TYPE: Record<string, Rule> = {
  id: ['made of letters, digits, "_", "-" and "."', (value) => /^\w[\w.-]*(?::[\w.:-]+)?$/.test(value as string)],
  label: TEXT,
  bundles: NAMES,
  bundleEntityType: NAME,
  params: PARAMS,
};

const ID_TYPE: Rule = [
  `${Object.keys(ID_KINDS)
    .map((name) => `"${name}"`)
    .join(', ')} or { storedAs, format, parse }`,
  (value) => (typeof value === 'string' ? Object.hasOwn(ID_KINDS, value) : isObject(value) && !Array.isArray(value)),
];

const FIELD: Record<string, Rule> = {
  type: NAME,
  label: TEXT,
  required: FLAG,
  many: FLAG,
  readOnly: FLAG,
  hidden: FLAG,
  options: OBJECT,
  schema: ['a Standard Schema', (value) => isObject((value as Bag | null)?.['~standard'])],
  target: NAME,
  rel: REL,
  bundles: NAMES,
};

const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
const HANDLER: Rule = ['a class or an object', (value) => isObject(value) || typeof value === 'function'];

/** Names that HAL takes for itself, or that no object can hold as data. */
const RESERVED_PROPERTIES = ['_links', '_embedded', '_templates', '__proto__'];

function checkIdentity(checker: DeclarationChecker, key: unknown, idType: unknown): void {
  const keys = [key].flat();
  for (const name of keys) checker.expect(['keys', 'id'], 'the key "id"', name, NAME);
  if (keys.length === 0 || new Set(keys).size < keys.length)
    checker.fail(['keys', 'id'], 'a composite id needs a list of different property names. Name each part once.');
  if (Array.isArray(idType) && idType.length !== keys.length)
    checker.fail(
      ['idType'],
      `"idType" lists ${idType.length} types for an id of ${keys.length} parts. Give one for each, or one for all.`,
    );
  for (const each of [idType].flat()) {
    checker.expect(['idType'], '"idType"', each, ID_TYPE);
    if (!isObject(each)) continue;
    const storedAs: Rule = [`one of ${STORED_AS.join(', ')}`, (value) => STORED_AS.includes(value as string)];
    checker.expect(['idType'], '"storedAs" of its idType', each.storedAs, storedAs);
    for (const name of ['format', 'parse']) checker.expect(['idType'], `"${name}" of its idType`, each[name], FUNCTION);
  }
}

/** Checks what can be told from one definition alone. */
export function checkEntityType(draft: Bag, step: BuildStep): void {
  const checker = new DeclarationChecker(step);
  const { keys, links, handlers, fields } = draft as Record<'keys' | 'links' | 'handlers' | 'fields', Bag>;
  const { id: idKey, ...otherKeys } = keys;

  for (const [key, rule] of Object.entries(TYPE)) if (key in draft) checker.expect([key], `"${key}"`, draft[key], rule);
  checkIdentity(checker, idKey, draft.idType);
  for (const [role, name] of Object.entries(otherKeys)) checker.expect(['keys', role], `the key "${role}"`, name, NAME);
  for (const name of [...Object.values(keys).flat(), ...Object.keys(fields)] as string[]) {
    if (RESERVED_PROPERTIES.includes(name)) checker.fail([], `the property name "${name}" is reserved. Rename it.`);
  }
  if (draft.bundles && !keys.bundle) checker.fail(['bundles'], 'it has bundles but no bundle key. Set keys.bundle.');
  for (const [name, handler] of Object.entries(handlers))
    checker.expect(['handlers', name], `the handler "${name}"`, handler, HANDLER);
  for (const [key, link] of Object.entries(links)) checkLink(checker, key, link);
  checkBundleNames(checker, draft);
  for (const [name, field] of Object.entries(fields)) {
    // Storage may know a missing type, so `inferFields` is the one to report it.
    const typed = isPlainObject(field) && field.type === undefined ? { ...field, type: 'inferred' } : field;
    checker.member(['fields', name], `field "${name}"`, typed, FIELD, 'type');
  }
}
