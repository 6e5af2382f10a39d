import { RelwayError, show } from '../base/error.js';
import { isPlainObject } from '../base/record.js';
import { refuseUnknownOptions, suggest } from '../base/suggest.js';

/** The `languages` option of `createRegistry`. It has `prefixes` or `domains`, by language code. */
export interface LanguageOptions {
  /** The language of a URL when neither the call nor the entity names one. */
  readonly default: string;
  /** The first path segment of each language. Only that of the default language may be empty. */
  readonly prefixes?: Readonly<Record<string, string>>;
  /** The host or origin of each language. It has the placeholders that the host of `baseUrl` has. */
  readonly domains?: Readonly<Record<string, string>>;
}

const refuse = (cause: string) => new RelwayError('INVALID_OPTION', `languages: ${cause}`);

/** The languages of a site, checked. */
export class Languages {
  readonly default: string;
  readonly codes: readonly string[];
  /** By code, each empty or with a leading slash. Absent where languages have domains. */
  readonly prefixes: ReadonlyMap<string, string> | undefined;

  constructor(readonly options: LanguageOptions) {
    refuseUnknownOptions('The "languages" option', options, ['default', 'prefixes', 'domains']);
    const { prefixes, domains } = options;
    const places = prefixes ?? domains;
    if (!isPlainObject(places) || (prefixes && domains) || Object.values(places).some((it) => typeof it !== 'string'))
      throw refuse(`give it either prefixes or domains, such as prefixes: { en: '', fr: 'fr' }.`);
    this.default = options.default;
    this.codes = Object.keys(places);
    const malformed = this.codes.find((code) => !/^[a-z]{2,8}(?:-[a-z\d]{1,8})*$/i.test(code));
    if (malformed !== undefined)
      throw refuse(`${show(malformed)} is no language tag. Use one such as "fr" or "pt-BR".`);
    if (!this.has(this.default))
      throw refuse(`the default ${show(this.default)} is not among them. ${suggest(this.default, this.codes)}`);
    this.prefixes = prefixes && new Map(this.codes.map((code) => [code, this.prefixOf(code, places[code] as string)]));
    if (this.prefixes && new Set(this.prefixes.values()).size < this.codes.length)
      throw refuse('two languages have the same prefix, so no URL could tell them apart. Change one.');
  }

  has(code: unknown): code is string {
    return this.codes.includes(code as string);
  }

  private prefixOf(code: string, written: string): string {
    const segment = written.replace(/^\/|\/$/g, '');
    if (segment === '' && code === this.default) return '';
    if (/^[\w~-][\w.~-]*$/.test(segment)) return `/${segment}`;
    throw refuse(
      `the prefix of "${code}" cannot be ${show(written)}. Use one path segment. Only the default language may have none.`,
    );
  }
}

/** The closing sentence of a message about a language that the site does not have. */
export function suggestLanguage(code: string, languages: Languages | undefined): string {
  return languages ? suggest(code, languages.codes) : 'Give createRegistry the option "languages".';
}
