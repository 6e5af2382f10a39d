// Compiles a link together with the templates in its `formerly`.
import { RelwayError } from '../base/error.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { isRouted } from '../entity/link.js';
import { splitAtPathEnd } from '../routing/shape.js';
import { parseParts, variableNames } from '../template/parse.js';
import { type Compilation, type CompiledLink, compileLink, type LinkSource } from './compiled-link.js';
import { sourceOf } from './source.js';

export const hasPlaceholder = (template: string, name: string): boolean =>
  new RegExp(`\\{[^}]*\\b${name}\\b`).test(template);

/** Which of `decorative` only adorn a former template. None does if they are needed there to find the entity. */
function adornmentsOf(
  template: string,
  decorative: readonly string[],
  { definition, declaration: { params }, scope, entityParams }: CompiledLink,
  { catalog }: Compilation,
): string[] {
  const parts = parseParts(template);
  const names = variableNames(parts);
  const context = { definition, catalog, description: template, params, scope, names };
  const isIdentified =
    names.some((name) => sourceOf(name, { inPath: true, inBase: false }, context).role === 'id') ||
    entityParams.every((name) => decorative.includes(name) || names.includes(name));
  return isIdentified ? variableNames(splitAtPathEnd(parts)[0]).filter((name) => decorative.includes(name)) : [];
}

/** A former template has its link's options, but for `when`: a URL redirects in any state. */
export function compileWithFormers(
  definition: EntityTypeDefinition,
  source: LinkSource,
  compilation: Compilation,
): CompiledLink {
  if (source.link.formerly === undefined) return compileLink(definition, source, compilation);
  const { formerly, decorative = [], when: _, ...options } = source.link;
  // `decorative` may name a slug that only a former template has.
  const present = decorative.filter(
    (name) => hasPlaceholder(options.template, name) || !formerly.some((it) => hasPlaceholder(it, name)),
  );
  const link = { ...source.link, decorative: present.length > 0 ? present : undefined };
  const successor = compileLink(definition, { ...source, link }, compilation);
  successor.formers = [...new Set(formerly)].map((given) => {
    try {
      if (!isRouted({ template: given }))
        throw new RelwayError('INVALID_DECLARATION', 'it is no path. Write one such as /articles/{id}.');
      const template = /^\{?\//.test(given) ? given : `/${given}`;
      const former = { ...options, template, decorative: adornmentsOf(template, decorative, successor, compilation) };
      return compileLink(definition, { ...source, link: former, successor }, compilation);
    } catch (error) {
      throw error instanceof RelwayError
        ? new RelwayError(error.code, `the former template ${given}: ${error.message}`)
        : error;
    }
  });
  return successor;
}
