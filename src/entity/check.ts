import { show } from '../base/error.js';
import { type Bag, isObject, isPlainObject } from '../base/record.js';
import { nearest, suggest } from '../base/suggest.js';
import type { BuildStep } from '../plugin/plugin-type.js';
import { relOfKey } from './link.js';

type Rule = readonly [expected: string, test: (value: unknown) => boolean];

const isName = (value: unknown) => typeof value === 'string' && value !== '';
const TEXT: Rule = ['text', (value) => typeof value === 'string'];
const NAME: Rule = ['a name', isName];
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

const TYPE: Record<string, Rule> = {
  id: ['made of letters, digits, "_", "-" and "."', (value) => /^\w[\w.-]*$/.test(value as string)],
  label: TEXT,
  idType: ['"string", "integer" or "uuid"', (value) => ['string', 'integer', 'uuid'].includes(value as string)],
  bundles: ['a list of names', (value) => Array.isArray(value) && value.every(isName)],
  bundleEntityType: NAME,
  params: PARAMS,
};

const LINK: Record<string, Rule> = {
  template: TEXT,
  title: TEXT,
  type: NAME,
  hreflang: NAME,
  name: TEXT,
  params: PARAMS,
  operation: NAME,
  many: FLAG,
  route: FLAG,
  bundle: NAME,
  variant: NAME,
};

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
};

/** Names that HAL takes for itself, or that no object can hold as data. */
const RESERVED_PROPERTIES = ['_links', '_embedded', '_templates', '__proto__'];

/** Checks what can be told from one definition alone. */
export function checkEntityType(draft: Bag, step: BuildStep): void {
  const fail = (path: string[], message: string) => step.report('INVALID_DECLARATION', path, message);
  const expect = (path: string[], subject: string, value: unknown, [expected, test]: Rule) => {
    if (!test(value)) fail(path, `${subject} must be ${expected}, not ${show(value)}.`);
  };
  const checkMember = (
    path: string[],
    subject: string,
    member: unknown,
    rules: Record<string, Rule>,
    needed: string,
  ) => {
    if (!isPlainObject(member) || member[needed] === undefined) {
      return fail(path, `${subject} has no ${needed}. Give it { ${needed}: '…' }.`);
    }
    for (const [option, value] of Object.entries(member)) {
      if (Object.hasOwn(rules, option)) expect(path, `"${option}" of ${subject}`, value, rules[option] as Rule);
      else {
        // Modules may add options of their own, so only a near miss is a fault.
        const meant = nearest(option, Object.keys(rules), 1);
        if (meant) fail(path, `${subject} has an unknown option "${option}". Did you mean "${meant}"?`);
      }
    }
  };
  const { keys, links, handlers, fields } = draft as Record<'keys' | 'links' | 'handlers' | 'fields', Bag>;

  for (const [key, rule] of Object.entries(TYPE)) if (key in draft) expect([key], `"${key}"`, draft[key], rule);
  for (const [role, name] of Object.entries(keys)) expect(['keys', role], `the key "${role}"`, name, NAME);
  for (const name of [...Object.values(keys), ...Object.keys(fields)] as string[]) {
    if (RESERVED_PROPERTIES.includes(name)) fail([], `the property name "${name}" is reserved. Rename it.`);
  }
  if (draft.bundles && !keys.bundle) fail(['bundles'], 'it has bundles but no bundle key. Set keys.bundle.');
  for (const [name, handler] of Object.entries(handlers)) {
    const rule: Rule = ['a class or an object', (value) => isObject(value) || typeof value === 'function'];
    expect(['handlers', name], `the handler "${name}"`, handler, rule);
  }
  for (const [key, link] of Object.entries(links)) {
    const [path, subject] = [['links', key], `link "${key}"`];
    expect(path, 'a rel', relOfKey(key), REL);
    checkMember(path, subject, link, LINK, 'template');
    const { template, bundle, route } = (link ?? {}) as Bag;
    const name =
      route === false ? undefined : /^\/[^{?#]*?(?<=\/):([a-z_]\w*)(?:\/[^{]*)?$/i.exec(String(template))?.[1];
    if (name)
      fail(
        path,
        `${subject} has ":${name}", which is plain text in a template. Write {${name}}, or "%3A" for a colon.`,
      );
    if (bundle === undefined) continue;
    if (!keys.bundle) fail(path, `${subject} names a bundle, but the type has no bundle key. Set keys.bundle.`);
    else if (Array.isArray(draft.bundles) && !draft.bundles.includes(bundle)) {
      fail(path, `${subject} names an unknown bundle. ${suggest(bundle, draft.bundles.map(String))}`);
    }
  }
  for (const [name, field] of Object.entries(fields))
    checkMember(['fields', name], `field "${name}"`, field, FIELD, 'type');
}
