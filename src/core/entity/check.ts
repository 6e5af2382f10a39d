// Checks what can be told from the definition of one entity type alone.
import { show } from '../base/error.js';
import { type Bag, isObject, isPlainObject } from '../base/record.js';
import { nearest, suggest } from '../base/suggest.js';
import type { BuildWarning } from '../plugin/draft.js';
import type { BuildStep } from '../plugin/plugin-type.js';
import type { EntityTypeDefinition } from './definition.js';
import { ID_KINDS, STORED_AS } from './id-kind.js';
import { isLinkTo, isRouted, relOfKey } from './link.js';
import { METHODS, meaningOf } from './rels.js';

/** What an option must be, in words and as a test. */
type Rule = readonly [expected: string, test: (value: unknown) => boolean];

const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';

const TEXT: Rule = ['text', (value) => typeof value === 'string'];
const NAME: Rule = ['a name', isName];
const NAMES: Rule = ['a list of names', (value) => Array.isArray(value) && value.every(isName)];
const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
const OBJECT: Rule = ['an object', isObject];
const REL: Rule = [
  'a name such as "edit-form", or an absolute URI',
  (value) => typeof value === 'string' && /^[a-z_][\w.~:/#@!$&()*+,;=?%-]*$/i.test(value),
];

const isSource = (source: unknown) => source === null || isName(source) || typeof source === 'function';
const PARAMS: Rule = [
  'an object of property paths or functions',
  (value) => isPlainObject(value) && Object.values(value).every(isSource),
];

/** Tests the parts of a definition against rules, and reports each fault. */
class DeclarationChecker {
  constructor(private readonly step: BuildStep) {}

  fail(path: string[], message: string): void {
    this.step.report('INVALID_DECLARATION', path, message);
  }

  expect(path: string[], subject: string, value: unknown, [expected, test]: Rule): void {
    if (test(value)) return;
    const shown = Array.isArray(value) ? `[${value.slice(0, 10).map(show).join(', ')}]` : show(value);
    this.fail(path, `${subject} must be ${expected}, not ${shown}.`);
  }

  /** Checks a link or a field. A near miss of an option in `warnedOf` is a warning, and of any other a fault. */
  member(
    path: string[],
    subject: string,
    member: unknown,
    rules: Record<string, Rule>,
    needed: string,
    warnedOf: readonly string[] = [],
  ): void {
    if (!isPlainObject(member) || member[needed] === undefined) {
      this.fail(path, `${subject} has no ${needed}. Give it { ${needed}: '…' }.`);
      return;
    }
    for (const option of Object.keys(member)) {
      if (Object.hasOwn(rules, option)) {
        this.expect(path, `"${option}" of ${subject}`, member[option], rules[option] as Rule);
        continue;
      }
      // Modules may add options of their own, so only a near miss is reported.
      const meant = nearest(option, Object.keys(rules), 1);
      const message = `${subject} has an unknown option "${option}". Did you mean "${meant}"?`;
      if (meant && warnedOf.includes(meant)) this.step.warn('NAME_TYPO', path, message);
      else if (meant) this.fail(path, message);
    }
  }
}

const isFunction = (value: unknown) => typeof value === 'function';
const isState = (value: unknown) => value === null || ['string', 'number', 'boolean'].includes(typeof value);
const isStates = (value: unknown) => [value].flat().length > 0 && [value].flat().every(isState);

const hasOnly = (value: unknown, ...keys: string[]): value is Bag =>
  isPlainObject(value) && Object.keys(value).every((key) => keys.includes(key));

/** NaN for text that has no zone, and so another meaning on each server, or is no day of the calendar. */
function timeOf(value: unknown): number {
  if (value instanceof Date) return value.getTime();
  const [, day] =
    /^(\d{4}-\d\d-\d\d)(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/.exec(typeof value === 'string' ? value : '') ?? [];
  return day && new Date(day).toJSON()?.startsWith(day) ? Date.parse(value as string) : Number.NaN;
}

const COMMON: Record<string, Rule> = {
  title: ['text or a function of the entity', (value) => typeof value === 'string' || isFunction(value)],
  type: NAME,
  hreflang: NAME,
  name: TEXT,
  profile: NAME,
  many: FLAG,
  when: [
    "states by property, such as { status: ['pending'] }, or a function of the entity",
    (value) =>
      isFunction(value) ||
      (isPlainObject(value) && Object.keys(value).length > 0 && Object.values(value).every(isStates)),
  ],
};

const LINK: Record<string, Rule> = {
  ...COMMON,
  template: TEXT,
  params: PARAMS,
  operation: NAME,
  methods: [
    `a list of ${METHODS.join(', ')}`,
    (value) => Array.isArray(value) && value.length > 0 && value.every((method) => METHODS.includes(method)),
  ],
  decorative: NAMES,
  formerly: ['a list of templates', NAMES[1]],
  deprecated: [
    "{ since, sunset?, href? }, with dates such as '2027-01-31' and no sunset before since",
    (value) =>
      hasOnly(value, 'since', 'sunset', 'href') &&
      timeOf(value.since) <= timeOf(value.sunset ?? value.since) &&
      isName(value.href ?? 'none'),
  ],
  signed: [
    "true, or { boundTo: ['passwordHash'] }",
    (value) => FLAG[1](value) || (hasOnly(value, 'boundTo') && NAMES[1](value.boundTo) && String(value.boundTo) !== ''),
  ],
  route: FLAG,
  bundle: NAME,
  variant: NAME,
  language: NAME,
};

const LINK_TO: Record<string, Rule> = {
  ...COMMON,
  to: ['the id of an entity type', isName],
  via: [
    'a property name, a list of those, or a function',
    (value) => isFunction(value) || isName(value) || NAMES[1](value),
  ],
  by: ['the name of a field, or a list of those', (value) => isName(value) || NAMES[1](value)],
  checkAccess: FLAG,
  bundle: NAME,
};

/**
 * A module may already use a name close to one of these as its own option, so a near miss is a warning and not an
 * error.
 */
const WARNED_OF = ['when', 'methods', 'decorative', 'language', 'formerly', 'deprecated', 'profile'];

function checkLinkTo(checker: DeclarationChecker, path: string[], subject: string, link: Bag): void {
  checker.member(path, subject, link, LINK_TO, 'to', ['profile']);
  if (link.via !== undefined && link.by !== undefined)
    checker.fail(
      path,
      `${subject} has both "via" and "by". Use "via" for one target, and "by" for those that refer to this entity.`,
    );
  const misplaced = Object.keys(link).find((option) => option in LINK && !(option in LINK_TO));
  if (misplaced)
    checker.fail(
      path,
      `${subject} takes its URL and its access check from its target, so it cannot have "${misplaced}". Remove that.`,
    );
}

function checkLink(checker: DeclarationChecker, key: string, link: unknown): void {
  const [path, subject] = [['links', key], `link "${key}"`];
  checker.expect(path, 'a rel', relOfKey(key), REL);
  if (isLinkTo(link)) {
    checkLinkTo(checker, path, subject, link as unknown as Bag);
    return;
  }
  checker.member(path, subject, link, LINK, 'template', WARNED_OF);
  const { template, route, signed, formerly } = (link ?? {}) as Bag;
  if ((signed || formerly) && typeof template === 'string' && !isRouted({ template, route: route !== false }))
    checker.fail(
      path,
      `${subject} has no route of its own, so it cannot have "${signed ? 'signed' : 'formerly'}". Remove that.`,
    );
  if (signed && meaningOf(relOfKey(key)).isServed)
    checker.fail(
      path,
      `${subject} cannot be signed, as relway offers and serves that rel. Use a rel of your own, such as "share".`,
    );
  const name = route === false ? undefined : /^\/[^{?#]*?(?<=\/):([a-z_]\w*)(?:\/[^{]*)?$/i.exec(String(template))?.[1];
  if (name)
    checker.fail(
      path,
      `${subject} has ":${name}", which is plain text in a template. Write {${name}}, or "%3A" for a colon.`,
    );
}

/** Checks that whatever names a bundle names one that the type can have. */
function checkBundleNames(checker: DeclarationChecker, draft: Bag): void {
  const { keys, links, fields, bundleClasses = {} } = draft as Record<string, Bag>;
  const check = (path: string[], subject: string, bundle: unknown) => {
    if (!keys?.bundle)
      checker.fail(path, `${subject} names a bundle, but the type has no bundle key. Set keys.bundle.`);
    else if (Array.isArray(draft.bundles) && !draft.bundles.includes(bundle))
      checker.fail(path, `${subject} names an unknown bundle. ${suggest(bundle, draft.bundles.map(String))}`);
  };
  for (const bundle of Object.keys(bundleClasses)) check(['bundleClasses', bundle], `@Bundle('${bundle}')`, bundle);
  for (const [key, link] of Object.entries(links ?? {}))
    if (isObject(link) && link.bundle !== undefined) check(['links', key], `link "${key}"`, link.bundle);
  for (const [name, field] of Object.entries(fields ?? {})) {
    if (!isObject(field) || !Array.isArray(field.bundles)) continue;
    const [path, subject] = [['fields', name], `field "${name}"`];
    if (field.bundles.length === 0) checker.fail(path, `${subject} is in no bundle. Name one, or remove "bundles".`);
    if (
      Object.values(keys ?? {})
        .flat()
        .includes(name)
    )
      checker.fail(path, `${subject} is a key, which every bundle has. Remove its "bundles".`);
    for (const bundle of field.bundles) check(path, subject, bundle);
  }
}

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

const FUNCTION: Rule = ['a function', isFunction];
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

const IN_ACCESS_HANDLER = ['fieldAccess', 'listFilter'];

/**
 * Access rules that stand where relway never reads them, and so leave data open. They are allowed, since any name may
 * be a custom property or a handler of the app's own.
 */
export function misplacedRules(definition: EntityTypeDefinition): BuildWarning[] {
  const { access, hidden, handlers } = definition;
  const found: BuildWarning[] = [];
  const add = (path: string[], meant: string) =>
    found.push(['NAME_TYPO', path, `"${path.join('.')}" has no effect there. Did you mean "${meant}"?`]);
  if (typeof access === 'function' || (isObject(access) && 'access' in access)) add(['access'], 'handlers: { access }');
  if (Array.isArray(hidden)) add(['hidden'], 'fields: { name: { type, hidden: true } }');
  for (const name of IN_ACCESS_HANDLER) {
    const meant = `handlers: { access: { access, ${name} } }`;
    if (typeof definition[name] === 'function') add([name], meant);
    if (Object.hasOwn(handlers, name)) add(['handlers', name], meant);
  }
  return found;
}
