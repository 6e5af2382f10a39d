// Checks what can be told from the definition of one entity type alone.
import { show } from '../base/error.js';
import { type Bag, isObject, isPlainObject } from '../base/record.js';
import { nearest, suggest } from '../base/suggest.js';
import type { BuildWarning } from '../plugin/draft.js';
import type { BuildStep } from '../plugin/plugin-type.js';
import type { EntityTypeDefinition } from './definition.js';
import { STORED_AS } from './id-kind.js';
import { isLinkTo, isRouted, relOfKey } from './link.js';
import {
  FIELD,
  FUNCTION,
  HANDLER,
  ID_TYPE,
  LINK,
  LINK_TO,
  NAME,
  REL,
  RESERVED_PROPERTIES,
  type Rule,
  TYPE,
  WARNED_OF,
} from './option-rules.js';
import { meaningOf } from './rels.js';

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
