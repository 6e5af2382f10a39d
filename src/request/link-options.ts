// From a request to the options of the links in its response: those of its section, then those of its route.
import { type Bag, own, put } from '../core/base/record.js';
import type { CompiledLink } from '../core/link/compiled-link.js';
import type { LinksOptions, ResolvedLinkOptions } from '../core/link/options.js';
import type { Placeholder } from '../core/link/placeholder.js';
import type { RouteParams } from '../core/routing/route.js';
import type { Core } from '../core/runtime/core.js';
import { type SiteSection, WHOLE_SITE } from './site-section.js';

/** Links stay under the request's prefix and in its section. An entity's own values go before the section's. */
export function linkOptionsAt(core: Core, prefix: string, section: SiteSection): ResolvedLinkOptions {
  const defaults = core.defaultLinkOptions;
  if (section === WHOLE_SITE) return prefix === defaults.prefix ? defaults : { ...defaults, prefix };
  const { host, params, language } = section;
  return { ...defaults, prefix, language, inherited: params, origin: host?.origin ?? defaults.origin };
}

export function withPathParams(
  base: ResolvedLinkOptions,
  link: CompiledLink,
  params: RouteParams,
  keep: (placeholder: Placeholder) => boolean,
): ResolvedLinkOptions {
  let kept: Bag | undefined;
  for (const placeholder of link.placeholders) {
    const { name, inPath, optional, decorative } = placeholder;
    const value = (inPath || !optional) && !decorative && keep(placeholder) ? own(params, name) : undefined;
    if (value === undefined) continue;
    kept ??= {};
    put<unknown>(kept, name, value);
  }
  const { variant } = link.declaration;
  return kept || variant ? { ...base, params: kept, variant } : base;
}

/** For the links of the path's own entity. They stay in its variant, and get the values that no entity can supply. */
export function entityLinkOptions(
  base: ResolvedLinkOptions,
  link: CompiledLink,
  params: RouteParams,
  entity?: object,
): ResolvedLinkOptions {
  // A property that found the entity is its own, as a field is, and the controller may change it.
  const foundByValues = link.placeholders.some(({ role }) => role === 'id') ? undefined : entity;
  const comesFromPath = ({ name, role, key }: Placeholder) =>
    (role === 'property' && !(foundByValues && name in foundByValues)) ||
    role === 'caller' ||
    (key !== undefined && own(link.definition.fields, key)?.many === true);
  return withPathParams(base, link, params, comesFromPath);
}

/** The same options as a controller passes them to `present` or `url`. */
export function publicLinkOptions(
  { prefix, variant, language, inherited, params }: ResolvedLinkOptions,
  origin: string,
): Pick<LinksOptions, 'variant' | 'language' | 'params'> & { readonly baseUrl: string } {
  return { baseUrl: origin + prefix, variant, language, params: inherited ? { ...inherited, ...params } : params };
}
