import { RelwayError, show } from '../base/error.js';
import { decodeText } from '../template/encode.js';
import { type Base, parseBaseUrl, parseUrl } from './base-url.js';
import { type LanguageOptions, Languages } from './languages.js';
import { HOSTNAME, OriginTemplate } from './origin-template.js';

/** RFC 9110, section 7.2. A name may end in the dot of the DNS root. */
const HOST = new RegExp(`^(${HOSTNAME.source})\\.?(?::\\d*)?$`, 'i');

/** The placeholder values and the language that were read from a host name. */
export interface HostMatch {
  /** The origin with the scheme and port of `baseUrl`, whatever the request had. */
  readonly origin: string;
  readonly params: Readonly<Record<string, string>>;
  /** Where languages have domains. */
  readonly language: string | undefined;
}

/** Cuts `baseUrl` into its origin, its fixed path, and the rest of its path from the first segment with a placeholder. */
export function splitBaseUrl(text: string): { origin: string; path: string; pathTemplate: string } {
  const [, origin = '', path = '', rest = ''] = /^(https?:\/\/[^/]*)?((?:\/[^/{]*(?![^/]))*)(.*)$/is.exec(text) ?? [];
  const pathTemplate = rest.replace(/\/+$/, '');
  if (/^(?:\/(?:[\w.~-]|\{\w+\})+)*$/.test(pathTemplate)) return { origin, path, pathTemplate };
  const fix = 'Write each placeholder as a plain {name}, as in "https://{tenant}.example.com/{version}".';
  throw new RelwayError('INVALID_OPTION', `baseUrl cannot be ${show(text)}. ${fix}`);
}

/** Where the URLs of a registry live: `baseUrl` and `languages` together. */
export class Site {
  /** The part of `baseUrl` with no placeholders. Its origin is empty if the host has any. */
  readonly base: Base;
  /** The part of the base's path that has placeholders. It stands before every template, and so in every route. */
  readonly pathTemplate: string = '';
  readonly languages: Languages | undefined;
  /** The default origin, if the site has several because of placeholders or domains. */
  readonly origin: OriginTemplate | undefined;
  /** The names of the placeholders in the host, then of those in the path. */
  readonly placeholders: readonly string[];
  /** `baseUrl` in its normal form. */
  readonly baseUrl: string;
  /** Whether `baseUrl` says what goes before the templates: it has a path, or is "/". */
  readonly namesPrefix: boolean;
  private readonly domains = new Map<string | undefined, OriginTemplate>();

  constructor(baseUrl: string | URL | undefined, languages: LanguageOptions | undefined) {
    const text = String(baseUrl ?? '');
    if (text.includes('{')) {
      const { origin, path, pathTemplate } = splitBaseUrl(text);
      this.origin = origin.includes('{') ? new OriginTemplate(origin, 'baseUrl') : undefined;
      this.base = parseBaseUrl(this.origin ? path : origin + path);
      this.pathTemplate = pathTemplate;
    } else this.base = parseBaseUrl(text);

    this.languages = languages === undefined ? undefined : new Languages(languages);
    if (languages?.domains) {
      this.origin = this.addDomains(languages.domains, languages.default);
      this.base = { origin: this.origin.names.length > 0 ? '' : this.origin.text, path: this.base.path };
    } else if (this.origin) this.domains.set(undefined, this.origin);

    this.placeholders = [...(this.origin?.names ?? []), ...(this.pathTemplate.match(/(?<=\{)\w+/g) ?? [])];
    this.namesPrefix = this.base.path !== '' || text === '/';
    this.baseUrl = (this.origin?.text ?? this.base.origin) + this.base.path + this.pathTemplate;
    if (new Set(this.placeholders).size < this.placeholders.length)
      throw new RelwayError('INVALID_OPTION', `baseUrl ${show(text)} has one placeholder twice. Rename one.`);
  }

  /** The origin of a language's URLs, if the site has several. */
  originFor(language: string | undefined): OriginTemplate | undefined {
    return this.domains.get(language) ?? this.origin;
  }

  /** Reads the origin of an absolute URL, on a site that has several. */
  readOrigin(origin: string): HostMatch | undefined {
    const url = origin.includes('\\') ? undefined : parseUrl(origin, `${this.origin?.protocol}//localhost`);
    return url && this.findHost((template) => template.readUrl(url));
  }

  /** Reads the `Host` of a request. Its port does not count, since a proxy or a test server has its own. */
  readHost(host: string): HostMatch | undefined {
    const hostname = HOST.exec(host)?.[1]?.toLowerCase();
    return hostname === undefined ? undefined : this.findHost((template) => template.readHostname(hostname));
  }

  /** The values in a path that has the form of `pathTemplate`. */
  readPath(path: string): Record<string, string> | undefined {
    const names = this.pathTemplate.match(/(?<=\{)\w+/g) ?? [];
    const source = this.pathTemplate.replace(/[.*+?^$()|[\]\\]/g, '\\$&').replace(/\{\w+\}/g, '([^/]+?)');
    const texts = new RegExp(`^${source}$`).exec(path)?.slice(1).map(decodeText);
    return texts?.every(Boolean) ? Object.fromEntries(names.map((name, at) => [name, texts[at] as string])) : undefined;
  }

  private findHost(read: (template: OriginTemplate) => Record<string, string> | undefined): HostMatch | undefined {
    for (const [language, template] of this.domains) {
      const params = read(template);
      if (params) return { origin: template.fill(template.names.map((name) => params[name])), params, language };
    }
    return undefined;
  }

  /** Gives the origin of the default language. */
  private addDomains(domains: Readonly<Record<string, string>>, defaultLanguage: string): OriginTemplate {
    const refuse = (cause: string) => new RelwayError('INVALID_OPTION', `languages.domains: ${cause}`);
    const ofBase = this.origin?.text ?? this.base.origin;
    const scheme = /^https?:/.exec(ofBase)?.[0] ?? 'https:';
    for (const [code, domain] of Object.entries(domains)) {
      const written = domain.includes('://') ? domain : `${scheme}//${domain}`;
      this.domains.set(code, new OriginTemplate(written, `languages.domains.${code}`));
    }
    const main = this.domains.get(defaultLanguage) as OriginTemplate;
    if (ofBase && ofBase !== main.text)
      throw refuse(`the default language is at ${main.text}, but baseUrl is at ${ofBase}. Make them the same.`);
    for (const [code, template] of this.domains) {
      if (template.names.join() !== main.names.join())
        throw refuse(`${template.text} and ${main.text} have different placeholders. Give all the same.`);
      const sample = new URL(template.fill(template.names.map(() => 'example'))).hostname;
      const overlapping = [...this.domains].find(([other, it]) => other !== code && it.readHostname(sample));
      if (overlapping) throw refuse(`no host name can tell "${code}" from "${overlapping[0]}". Give each its own.`);
    }
    return main;
  }
}
