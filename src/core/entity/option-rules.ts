import { type Bag, isObject, isPlainObject } from '../base/record.js';
import { ID_KINDS } from './id-kind.js';
import { METHODS } from './rels.js';

/** What an option must be, in words and as a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];

const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';

const TEXT: Rule = ['text', (value) => typeof value === 'string'];
export const NAME: Rule = ['a name', isName];
const NAMES: Rule = ['a list of names', (value) => Array.isArray(value) && value.every(isName)];
const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
const OBJECT: Rule = ['an object', isObject];
export const REL: Rule = [
  'a name such as "edit-form", or an absolute URI',
  (value) => typeof value === 'string' && /^[a-z_][\w.~:/#@!$&()*+,;=?%-]*$/i.test(value),
];

const isSource = (source: unknown) => source === null || isName(source) || typeof source === 'function';
const PARAMS: Rule = [
  'an object of property paths or functions',
  (value) => isPlainObject(value) && Object.values(value).every(isSource),
];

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

export const LINK: Record<string, Rule> = {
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

export const LINK_TO: Record<string, Rule> = {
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
export const WARNED_OF = ['when', 'methods', 'decorative', 'language', 'formerly', 'deprecated', 'profile'];

export const TYPE: Record<string, Rule> = {
  id: ['made of letters, digits, "_", "-" and "."', (value) => /^\w[\w.-]*(?::[\w.:-]+)?$/.test(value as string)],
  label: TEXT,
  bundles: NAMES,
  bundleEntityType: NAME,
  params: PARAMS,
};

export const ID_TYPE: Rule = [
  `${Object.keys(ID_KINDS)
    .map((name) => `"${name}"`)
    .join(', ')} or { storedAs, format, parse }`,
  (value) => (typeof value === 'string' ? Object.hasOwn(ID_KINDS, value) : isObject(value) && !Array.isArray(value)),
];

export const FIELD: Record<string, Rule> = {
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

export const FUNCTION: Rule = ['a function', isFunction];
export const HANDLER: Rule = ['a class or an object', (value) => isObject(value) || typeof value === 'function'];

/** Names that HAL takes for itself, or that no object can hold as data. */
export const RESERVED_PROPERTIES = ['_links', '_embedded', '_templates', '__proto__'];
