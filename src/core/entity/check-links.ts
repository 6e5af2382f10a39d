// The rules for one link that can be told from its definition alone.
import { type Bag, isPlainObject } from '../base/record.js';
import { type DeclarationChecker, FLAG, isName, NAME, NAMES, PARAMS, REL, type Rule, TEXT } from './check-rules.js';
import { isLinkTo, relOfKey } from './link.js';
import { METHODS } from './rels.js';

const isFunction = (value: unknown) => typeof value === 'function';
const isState = (value: unknown) => value === null || ['string', 'number', 'boolean'].includes(typeof value);
const isStates = (value: unknown) => [value].flat().length > 0 && [value].flat().every(isState);

const COMMON: Record<string, Rule> = {
  title: ['text or a function of the entity', (value) => typeof value === 'string' || isFunction(value)],
  type: NAME,
  hreflang: NAME,
  name: TEXT,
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
const WARNED_OF = ['when', 'methods', 'decorative', 'language'];

function checkLinkTo(checker: DeclarationChecker, path: string[], subject: string, link: Bag): void {
  checker.member(path, subject, link, LINK_TO, 'to');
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

export function checkLink(checker: DeclarationChecker, key: string, link: unknown): void {
  const [path, subject] = [['links', key], `link "${key}"`];
  checker.expect(path, 'a rel', relOfKey(key), REL);
  if (isLinkTo(link)) {
    checkLinkTo(checker, path, subject, link as unknown as Bag);
    return;
  }
  checker.member(path, subject, link, LINK, 'template', WARNED_OF);
  const { template, route } = (link ?? {}) as Bag;
  const name = route === false ? undefined : /^\/[^{?#]*?(?<=\/):([a-z_]\w*)(?:\/[^{]*)?$/i.exec(String(template))?.[1];
  if (name)
    checker.fail(
      path,
      `${subject} has ":${name}", which is plain text in a template. Write {${name}}, or "%3A" for a colon.`,
    );
}
