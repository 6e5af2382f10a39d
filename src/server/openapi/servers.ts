import type { Bag } from '../../core/base/record.js';
import type { Core } from '../../core/runtime/core.js';

/** OpenAPI requires a default, so each variable has a sample of its kind of id, or else its own name. */
function variableFor({ types }: Core, name: string): Bag {
  const placeholders = [...types.values()].flatMap(({ links }) => links.basePlaceholders);
  const idKind = placeholders.find((it) => it.name === name && it.idKind)?.idKind;
  return { default: idKind?.sample(0) ?? name, description: `The value of {${name}}. The default is only a sample.` };
}

/** `baseUrl` as servers, with its placeholders as variables. Where languages have domains, each has one, or `only` that. */
export function serversOf(core: Core, only?: string): Bag[] {
  const { site } = core;
  const { base, pathTemplate, placeholders, languages } = site;
  const variables =
    placeholders.length > 0
      ? Object.fromEntries(placeholders.map((name) => [name, variableFor(core, name)]))
      : undefined;
  const codes = languages && !languages.prefixes ? [...new Set([languages.default, ...languages.codes])] : [undefined];
  return (only ? [only] : codes).map((code) => ({
    url: (site.originFor(code)?.text ?? base.origin) + base.path + pathTemplate || '/',
    ...(code && { description: `Language: ${code}` }),
    ...(variables && { variables }),
  }));
}
