import { show } from '../base/error.js';
import { isObject, isPlainObject } from '../base/record.js';
import { nearest } from '../base/suggest.js';
import type { BuildStep } from '../plugin/plugin-type.js';

/** What an option must be, in words and as a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];

export const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';

export const TEXT: Rule = ['text', (value) => typeof value === 'string'];
export const NAME: Rule = ['a name', isName];
export const NAMES: Rule = ['a list of names', (value) => Array.isArray(value) && value.every(isName)];
export const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const OBJECT: Rule = ['an object', isObject];
export const REL: Rule = [
  'a name such as "edit-form", or an absolute URI',
  (value) => typeof value === 'string' && /^[a-z_][\w.~:/#@!$&()*+,;=?%-]*$/i.test(value),
];

const isSource = (source: unknown) => source === null || isName(source) || typeof source === 'function';
export const PARAMS: Rule = [
  'an object of property paths or functions',
  (value) => isPlainObject(value) && Object.values(value).every(isSource),
];

/** Tests the parts of a definition against rules, and reports each fault. */
export class DeclarationChecker {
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
    for (const [option, value] of Object.entries(member)) {
      if (Object.hasOwn(rules, option)) {
        this.expect(path, `"${option}" of ${subject}`, value, rules[option] as Rule);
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
