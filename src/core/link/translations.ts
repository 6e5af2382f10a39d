import { RelwayError, show } from '../base/error.js';
import { buildHref, type HrefContext } from './href.js';
import type { LinkSet } from './link-set.js';
import { languageOf, type ResolvedLinkOptions } from './options.js';
import { Refusal } from './refusal.js';
import type { WebLink } from './web-link.js';

interface TranslationContext extends HrefContext {
  drop(entityType: string, rel: string, reason: string | Refusal): undefined;
}

/**
 * An `alternate` for each language that the entity has, and `x-default`. Search engines want them absolute, and the
 * same on every translation, so neither the set nor its order depends on the language of the call.
 */
export function translationLinks(
  set: LinkSet,
  entity: object,
  options: ResolvedLinkOptions,
  context: TranslationContext,
): WebLink[] {
  const { definition } = set;
  const { site } = context.router;
  const { codes = [], default: defaultLanguage } = site.languages ?? {};
  const listed = set.translationsOf?.(entity) ?? [];
  if (!Array.isArray(listed)) {
    const cause = `its "translations" function returned ${show(listed)}. Return a list of language codes.`;
    throw new RelwayError('INVALID_VALUE', `Entity type "${definition.id}": ${cause}`);
  }
  for (const code of listed.filter((it) => !codes.includes(it)))
    context.drop(definition.id, 'alternate', `Its translation ${show(code)} is not among "languages". Add it there.`);

  const hasOwnLanguage = definition.keys.language !== undefined || listed.length === 0;
  const own = hasOwnLanguage ? languageOf(definition, entity, {}, site) : undefined;
  const absolute = options.origin !== '' || site.origin !== undefined;
  const links = codes.flatMap((language): WebLink | [] => {
    const link = language === own || listed.includes(language) ? set.canonicalFor(entity, language) : undefined;
    const href = link && buildHref(link, entity, { ...options, language, absolute }, false, context);
    if (href instanceof Refusal) context.drop(definition.id, 'alternate', href);
    return typeof href === 'string' ? { rel: 'alternate', href, hreflang: language, many: true } : [];
  });
  const fallback = links.find(({ hreflang }) => hreflang === defaultLanguage) ?? links[0];
  return fallback ? [...links, { ...fallback, hreflang: 'x-default' }] : links;
}
