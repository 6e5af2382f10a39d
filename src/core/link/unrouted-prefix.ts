import type { EntityTypeDefinition } from '../entity/definition.js';
import { isRouted, type LinkDefinition, linkKey, relOfKey } from '../entity/link.js';
import type { Languages } from '../routing/languages.js';

const outlineOf = (template: string) => template.replace(/(?:\{[?&#]|[?#]).*/s, '').replace(/\{[^}]*\}/g, '{}');

/**
 * Gives a function that finds the language prefix of a link with no route. A link to a file or another app gets none. A
 * link to the path of some route gets the prefix of the wanted language if the path exists in it, else of one in which
 * it does.
 */
export function unroutedPrefixes(
  definitions: Iterable<EntityTypeDefinition>,
  languages: Languages | undefined,
): (template: string, language: string) => string {
  const languagesByOutline = new Map<string, string[]>();
  for (const { links } of languages?.prefixes ? definitions : []) {
    for (const [key, link] of Object.entries<LinkDefinition>(links)) {
      if (typeof link?.template !== 'string' || !isRouted(link)) continue;
      const appliesIn = (language: string) =>
        link.language === undefined
          ? !(linkKey(relOfKey(key), { ...link, language }) in links)
          : link.language === language;
      const outline = outlineOf(link.template);
      languagesByOutline.set(outline, [
        ...(languagesByOutline.get(outline) ?? []),
        ...(languages?.codes.filter(appliesIn) ?? []),
      ]);
    }
  }
  return (template, language) => {
    const known = languagesByOutline.get(outlineOf(template)) ?? [];
    const chosen = [language, languages?.default, known[0]].find((code) => known.includes(code as string));
    return languages?.prefixes?.get(chosen as string) ?? '';
  };
}
