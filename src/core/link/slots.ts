// Groups the declared links of a type: a default link with its overrides, for each language.

import type { ErrorCode } from '../base/error.js';
import { RelwayError } from '../base/error.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { isOverride, isRouted, type LinkDefinition, linkKey, memberSuffix, relOfKey } from '../entity/link.js';
import { foldRel } from '../entity/rels.js';
import { suggestLanguage } from '../routing/languages.js';
import { routeName } from '../routing/route.js';
import type { Compilation, CompiledLink } from './compiled-link.js';
import { compileWithFormers, hasPlaceholder } from './formers.js';

/** A default link, and those that take its place for a variant or a bundle, the most specific first. */
export interface Choices {
  readonly plain: CompiledLink | undefined;
  readonly overrides: readonly CompiledLink[] | undefined;
}

/** One link of a type in all its forms. A rel has several slots if it has several links. */
export interface Slot extends Choices {
  readonly rel: string;
  /** On a site with languages. The slot's own choices are those of the default language. */
  readonly byLanguage: ReadonlyMap<string, Choices> | undefined;
}

export interface SlotCompilation extends Compilation {
  readonly typeIds: readonly string[];
  report(code: ErrorCode, path: readonly string[], cause: string): void;
  /** The path prefix that an unrouted link takes in a language: that of the route it points at, if there is one. */
  unroutedPrefix(template: string, language: string): string;
}

export interface Declared {
  readonly key: string;
  readonly link: LinkDefinition;
}

/** The link that leads the group of an override: its default link, if it has one. */
function headOf(override: Declared, declared: readonly Declared[]): Declared {
  const rel = relOfKey(override.key);
  const sameRel = declared.filter(({ key }) => foldRel(relOfKey(key)) === foldRel(rel));
  const defaults = sameRel.filter(({ link }) => !isOverride(link));
  const isAlike = ({ link }: Declared) => memberSuffix(link) === memberSuffix(override.link);
  const isFirstOfItsKey = override.key === linkKey(rel, override.link);
  // An override that matches no default by name, hreflang or type belongs to the rel's only link.
  const only = isFirstOfItsKey && defaults.length <= 1 ? (defaults[0] ?? sameRel[0]) : undefined;
  return defaults.find(isAlike) ?? only ?? sameRel.find(isAlike) ?? override;
}

/** Each group has a default link, if there is one, and then its overrides. */
function groupLinks(declared: readonly Declared[]): Declared[][] {
  const groups = new Map<Declared, Declared[]>();
  for (const each of declared) {
    const head = isOverride(each.link) ? headOf(each, declared) : each;
    const members = groups.get(head) ?? [];
    groups.set(head, each === head ? [each, ...members] : [...members, each]);
  }
  return [...groups.values()];
}

/**
 * An override inherits each option that it does not set, so that changing a path cannot change the link's operation.
 */
function withDefaults(link: LinkDefinition, main: LinkDefinition | undefined): LinkDefinition {
  if (!main || main === link) return link;
  const { route: _, formerly: __, decorative, ...inherited } = main;
  const kept = decorative?.filter((name) => hasPlaceholder(link.template, name));
  return { ...inherited, ...(kept && { decorative: kept }), ...link, params: { ...main.params, ...link.params } };
}

const specificity = ({ declaration }: CompiledLink) => (declaration.variant ? 2 : 0) + (declaration.bundle ? 1 : 0);

/** A link that failed to compile is `undefined`. */
function toChoices(compiled: readonly (CompiledLink | undefined)[]): Choices {
  const links = compiled.filter((link) => link !== undefined);
  const overrides = links.filter((link) => specificity(link) > 0).sort((a, b) => specificity(b) - specificity(a));
  return {
    plain: links.find((link) => specificity(link) === 0),
    overrides: overrides.length > 0 ? overrides : undefined,
  };
}

/** The links of a group that apply in a language: its own, and the others where it has none for that variant and bundle. */
function inLanguage(group: readonly Declared[], language: string): Declared[] {
  const own = group.filter(({ link }) => link.language === language);
  const isReplaced = ({ variant, bundle }: LinkDefinition) =>
    own.some(({ link }) => link.variant === variant && link.bundle === bundle);
  return [...own, ...group.filter(({ link }) => link.language === undefined && !isReplaced(link))];
}

function compileSlot(
  definition: EntityTypeDefinition,
  group: readonly Declared[],
  isOneOfSeveral: boolean,
  compilation: SlotCompilation,
): Slot {
  const { languages } = compilation.site;
  const [head] = group as [Declared];
  const main = isOverride(head.link) ? undefined : head.link;
  const failed = new Set<Declared>();
  const compile = (declared: Declared, language: string | undefined, prefix: string): CompiledLink | undefined => {
    const { key } = declared;
    const rel = relOfKey(key);
    const merged = withDefaults(declared.link, main);
    const link = isOneOfSeveral ? { ...merged, many: true } : merged;
    // The first link of a rel keeps the plain name, so that adding a second renames no route.
    const isFirst = head.key === linkKey(relOfKey(head.key), head.link);
    try {
      if (link.language !== undefined && !languages?.has(link.language)) {
        const fix = suggestLanguage(link.language, languages);
        throw new RelwayError('INVALID_DECLARATION', `there is no language "${link.language}". ${fix}`);
      }
      const name = routeName(
        definition.id,
        rel,
        link,
        isFirst ? undefined : { ...head.link, name: head.link.name ?? / when=(\d+)$/.exec(head.key)?.[1] },
      );
      return failed.has(declared)
        ? undefined
        : compileWithFormers(definition, { key, rel, link, routeName: name, language, prefix }, compilation);
    } catch (error) {
      if (!(error instanceof RelwayError)) throw error;
      failed.add(declared);
      compilation.report(error.code, ['links', key], `link "${key}": ${error.message}`);
      return undefined;
    }
  };
  const rel = relOfKey(head.key);
  if (!languages) {
    const { plain, overrides } = toChoices(group.map((it) => compile(it, undefined, '')));
    return { rel, plain, overrides, byLanguage: undefined };
  }

  // With prefixes, a link has a path and a route in each language. With domains, the languages share it.
  const { prefixes, codes } = languages;
  const needsOwn = (it: Declared) => prefixes !== undefined && languages.has(it.link.language ?? languages.default);
  const shared = new Map(group.map((it) => [it, needsOwn(it) ? undefined : compile(it, it.link.language, '')]));
  const prefixFor = ({ link }: Declared, code: string) =>
    isRouted(link) ? (prefixes?.get(code) ?? '') : compilation.unroutedPrefix(link.template, code);
  const choicesIn = (code: string) =>
    toChoices(
      inLanguage(group, code).map((it) => (needsOwn(it) ? compile(it, code, prefixFor(it, code)) : shared.get(it))),
    );
  const byLanguage = new Map(codes.map((code) => [code, choicesIn(code)]));
  return { rel, ...(byLanguage.get(languages.default) as Choices), byLanguage };
}

/** In written order. */
export function compileSlots(
  definition: EntityTypeDefinition,
  declared: readonly Declared[],
  compilation: SlotCompilation,
): Slot[] {
  const groups = groupLinks(declared);
  const rels = groups.map((group) => foldRel(relOfKey(group[0]?.key as string)));
  return groups.map((group, at) => {
    const rel = rels[at] as string;
    const suffixAt = (index: number) => memberSuffix(groups[index]?.[0]?.link ?? {});
    // Those that differ only in `when` never go out together.
    const hasOthers = rels.some((other, index) => index !== at && other === rel && suffixAt(index) !== suffixAt(at));
    const isTranslated = rel === 'alternate' && typeof definition.translations === 'function';
    return compileSlot(definition, group, hasOthers || isTranslated, compilation);
  });
}
