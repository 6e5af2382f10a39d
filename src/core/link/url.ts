// `url`: finds the one link that a call means, and throws where `links` would leave it out.
import { type ErrorCode, RelwayError } from '../base/error.js';
import type { Distinction } from '../entity/link.js';
import { foldRel } from '../entity/rels.js';
import type { CompiledLink } from './compiled-link.js';
import { inStateFirst, type LinkSet } from './link-set.js';
import type { Linker } from './linker.js';
import type { ResolvedLinkOptions } from './options.js';
import { notLoaded } from './reference.js';
import { describeLink } from './refusal.js';
import type { Slot } from './slots.js';
import { checkSuffix, type Suffix, withSuffix } from './suffix.js';
import { translationLinks } from './translations.js';
import { warnOfMisspeltParams } from './unused-params.js';

/** The options that `url` has beside those of `links`. */
export interface UrlExtras extends Suffix, Distinction {}

/** One call of `url`. */
interface UrlRequest {
  readonly set: LinkSet;
  readonly rel: string;
  readonly entity: object | undefined;
  readonly options: ResolvedLinkOptions;
  readonly extras: UrlExtras | undefined;
}

function demand(
  linker: Linker,
  link: CompiledLink,
  entity: object | undefined,
  options: ResolvedLinkOptions,
  extras: UrlExtras | undefined,
): string {
  if (options.params !== undefined) warnOfMisspeltParams(link, options.params);
  const href = linker.href(link, entity, options);
  if (typeof href !== 'string') throw href.toError(link);
  if (extras === undefined || (extras.query === undefined && extras.fragment === undefined)) return href;
  const whole = withSuffix(href, extras);
  if (link.entry) checkSuffix(link.entry, href, whole);
  return whole;
}

function selectSlot(
  set: LinkSet,
  rel: string,
  entity: object | undefined,
  extras: UrlExtras | undefined,
): Slot | undefined {
  const slots = set.slotsOf(rel);
  const isSelecting = extras !== undefined && (extras.name ?? extras.hreflang ?? extras.type) !== undefined;
  if (slots.length === 0) return undefined;
  return slots.length === 1 && !isSelecting ? slots[0] : set.selectSlot(rel, extras ?? {}, entity);
}

function referenceUrl(linker: Linker, request: UrlRequest): string {
  const { set, rel, entity, options, extras = {} } = request;
  const isNamed = ({ rel: declared, relation }: LinkSet['references'][number]) =>
    foldRel(declared) === foldRel(String(rel)) || relation.rel === rel || relation.curie?.rel === rel;
  const candidates = set.references.filter((it) => isNamed(it) && (!entity || it.appliesTo?.(entity) !== false));
  if (candidates.length === 0) throw set.unknown(rel);
  const reference = set.select(
    rel,
    inStateFirst(candidates, (it) => it, entity),
    ({ attributes }) => attributes ?? {},
    extras,
  );

  const fail = (code: ErrorCode, cause: string) =>
    new RelwayError(code, `Entity type "${set.definition.id}", link "${rel}": ${cause}`);
  const value = entity && reference.read(entity);
  const subject = `the field "${reference.fields.join(', ')}"`;
  if (entity && value === undefined) throw fail('MISSING_VALUE', notLoaded(reference.fields));
  if (!entity || value === null) throw fail('MISSING_VALUE', `${subject} is empty. Pass an entity that has it set.`);
  if (Array.isArray(value)) throw fail('INVALID_VALUE', `${subject} is a list. Use links() to get each URL.`);
  const href = linker.referenceHref(set, reference, value, linker.optionsForTargets(set, entity, options));
  if (typeof href !== 'string')
    throw fail(href.code, `the URL of its "${reference.target}" cannot be built. ${href.cause}`);
  return withSuffix(href, extras);
}

/** The rels that are not declared with a template: `self`, `shortlink`, and links to other entities. */
function derivedUrl(linker: Linker, request: UrlRequest): string {
  const { set, entity, options, extras } = request;
  const rel = foldRel(String(request.rel));
  const variant = rel === 'self' ? options.variant : undefined;
  const link = set.canonical && set.choose(set.canonical, entity, { variant, language: options.language });
  if (link && rel === 'self') return demand(linker, link, entity, options, extras);
  if (link && rel === 'shortlink') return demand(linker, link, entity, { ...options, alias: false }, extras);
  return referenceUrl(linker, request);
}

function translationUrl(linker: Linker, { set, rel, entity, options, extras }: UrlRequest): string | undefined {
  if (!entity || extras?.hreflang === undefined || foldRel(String(rel)) !== 'alternate') return undefined;
  const link = translationLinks(set, entity, options, linker).find(({ hreflang }) => hreflang === extras.hreflang);
  return link && (extras.name ?? extras.type) === undefined ? withSuffix(link.href, extras) : undefined;
}

export function urlOf(
  linker: Linker,
  set: LinkSet,
  rel: string,
  entity: object | undefined,
  options: ResolvedLinkOptions,
  extras: UrlExtras | undefined,
): string {
  const translated = set.translationsOf && translationUrl(linker, { set, rel, entity, options, extras });
  if (translated !== undefined) return translated;
  const slot = selectSlot(set, rel, entity, extras);
  if (slot === undefined) return derivedUrl(linker, { set, rel, entity, options, extras });
  const link =
    slot === set.canonical && options.variant !== undefined
      ? set.canonicalFor(entity, options.language)
      : set.choose(slot, entity, options);
  if (link === undefined) throw set.unknown(rel);
  if (link.isSigned) throw new RelwayError('INVALID_OPTION', `${describeLink(link)}: it is signed. Use signedUrl().`);
  return demand(linker, link, entity, options, extras);
}

/** A signed link, and its URL before the signature. */
export function signableUrl(
  linker: Linker,
  set: LinkSet,
  rel: string,
  entity: object | undefined,
  options: ResolvedLinkOptions,
  extras: UrlExtras,
): [CompiledLink, string] {
  const slot = selectSlot(set, rel, entity, extras);
  const link = slot && set.choose(slot, entity, options);
  if (link === undefined) throw set.unknown(rel);
  if (link.isSigned) return [link, demand(linker, link, entity, options, extras)];
  throw new RelwayError(
    'INVALID_OPTION',
    `${describeLink(link)}: it is not signed. Give it signed: true, or use url().`,
  );
}
