import { isPending } from '../base/awaitable.js';
import { RelwayError, show } from '../base/error.js';
import { type Bag, isObject, read } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { suggestLanguage } from '../routing/languages.js';
import type { Site } from '../routing/site.js';
import { scalarText } from '../template/expand.js';
import { readCallBase } from './call-base.js';

/** Options of `links` and `allowedLinks`. */
export interface LinksOptions {
  /** The entity, when the subject is a type: a plain row will do. */
  readonly entity?: object;
  /** Values for placeholders. They go before every other source. */
  readonly params?: Readonly<Record<string, unknown>>;
  /** Includes the origin of `baseUrl`. */
  readonly absolute?: boolean;
  /** `false` gives plain paths where a path processor has an alias. */
  readonly alias?: boolean;
  /** The named set of paths to prefer. */
  readonly variant?: string;
  /** The language of the URLs. By default it is the entity's, or else the registry's default. */
  readonly language?: string;
  /** Takes the place of the registry's `baseUrl` in this call. */
  readonly baseUrl?: string | URL;
}

/** The options of one call, checked. */
export interface ResolvedLinkOptions {
  readonly params: Readonly<Bag> | undefined;
  /** In links to other entities: the values for placeholders that have no source of their own. */
  readonly inherited: Readonly<Bag> | undefined;
  readonly alias: boolean;
  readonly variant: string | undefined;
  readonly language: string | undefined;
  readonly absolute: boolean;
  /** The origin that the call is made on, or '' if that is unknown. A URL on another one is absolute. */
  readonly origin: string;
  /** The call's `baseUrl` names an origin that is none of the site's, and all URLs go there. */
  readonly isOriginFixed: boolean;
  /** The fixed path that goes before each link's own. */
  readonly prefix: string;
  /** The origin that a framework's request came to, for links whose route has a host of its own. */
  readonly requestOrigin?: string;
}

/** With those that only `url` takes. */
const OPTIONS = new Set(
  'entity params absolute alias variant language baseUrl query fragment name hreflang type'.split(' '),
);

const refuse = (message: string) => new RelwayError('INVALID_OPTION', message);

function readParams(params: unknown): Readonly<Bag> | undefined {
  if (params == null) return undefined;
  if (!isObject(params)) throw refuse(`"params" cannot be ${show(params)}. Pass an object of values by placeholder.`);
  return params instanceof Map || params instanceof URLSearchParams ? Object.fromEntries(params) : params;
}

/** The origin that the call's `params` name, or '' if they lack a value for it. */
function originOfParams({ origin, base }: Site, params: Readonly<Bag> | undefined): string {
  if (origin === undefined || origin.names.length === 0 || params === undefined) return base.origin;
  const texts = origin.names.map((name) => scalarText(read(params, name)));
  return texts.includes(undefined) ? '' : origin.fill(texts);
}

export function resolveLinkOptions(
  options: LinksOptions,
  site: Site,
  variants: ReadonlySet<string>,
): ResolvedLinkOptions {
  for (const key in options) {
    if (!OPTIONS.has(key))
      throw refuse(`There is no option ${show(key)}. Pass a row as { entity: row }. ${suggest(key, OPTIONS)}`);
  }
  const { entity, alias = true, absolute = false, variant, language, baseUrl } = options;
  if (entity != null && (typeof entity !== 'object' || isPending(entity)))
    throw refuse(
      `"entity" cannot be ${isObject(entity) ? 'a promise' : show(entity)}. Pass the loaded row, or an id in "params".`,
    );
  if (variant !== undefined && !variants.has(variant))
    throw new RelwayError('UNKNOWN_VARIANT', `No link has the variant ${show(variant)}. ${suggest(variant, variants)}`);
  if (language !== undefined && !site.languages?.has(language)) {
    const fix = suggestLanguage(language, site.languages);
    throw refuse(`There is no language ${show(language)}. ${fix}`);
  }

  const given = readParams(options.params);
  const base = baseUrl === undefined ? undefined : readCallBase(baseUrl, site, given);
  const params = base?.params ? { ...base.params, ...given } : given;
  const origin = base?.origin ?? originOfParams(site, params);
  if (absolute && !origin && !site.origin)
    throw refuse('An absolute URL needs an origin. Give createRegistry or this call a baseUrl.');
  return {
    params,
    inherited: undefined,
    alias,
    variant,
    language: language ?? base?.language,
    absolute,
    origin,
    isOriginFixed: base?.isOriginFixed ?? false,
    prefix: base?.path ?? site.base.path,
  };
}

/** The options for links of another entity than the call's subject, such as a reference's target or an embedded one. */
export function forOtherEntity(options: ResolvedLinkOptions, fromSubject?: Readonly<Bag>): ResolvedLinkOptions {
  const { params, inherited, variant } = options;
  if (params === undefined && variant === undefined && fromSubject === undefined) return options;
  return { ...options, params: undefined, variant: undefined, inherited: { ...inherited, ...fromSubject, ...params } };
}

/** The language of a URL: the call's, else the entity's if the site has it, else the default. */
export function languageOf(
  { keys }: EntityTypeDefinition,
  entity: object | undefined,
  options: { readonly language?: string },
  { languages }: Site,
): string | undefined {
  if (languages === undefined || options.language !== undefined) return options.language;
  const own = entity !== undefined && keys.language !== undefined ? read(entity, keys.language) : undefined;
  return languages.has(own) ? own : languages.default;
}
