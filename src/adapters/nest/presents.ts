import { SetMetadata } from '@nestjs/common';
import { RelwayError, show } from '../../core/base/error.js';
import { isObject } from '../../core/base/record.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import { isStrict, warnOnce } from '../../core/base/warning.js';
import type { WebLink } from '../../core/link/web-link.js';
import { type PageLinksOptions, type PagePosition, pageLinks } from '../../core/present/page-links.js';
import { copyOf, type PresentOptions } from '../../core/present/present.js';
import { hasFieldOf, isIdentified } from '../../core/present/row-types.js';
import type { Subject } from '../../core/registry/typed-url.js';
import type { Core } from '../../core/runtime/core.js';
import { typeIdsOfRows } from '../../core/runtime/origins.js';
import { trace } from '../../core/runtime/trace.js';

/** Options of `@Presents`. */
export interface PresentsOptions extends Pick<PresentOptions, 'nested' | 'rels' | 'itemRels' | 'listRels'> {
  /** Gives the position of the page that the handler returned, for its `first`, `prev`, `next` and `last` links. */
  page?(body: unknown, request: object): PagePosition | undefined | Promise<PagePosition | undefined>;
  /** Your own names for the query parameters of those links, such as `{ size: 'limit' }`. */
  readonly pageNames?: PageLinksOptions['names'];
}

export interface PresentsDeclaration extends PresentsOptions {
  readonly subject: Subject | false;
}

const PRESENTS = Symbol.for('relway.presents');

/** A handler's own goes before its controller's. */
export const presentsOf = (controller: object, handler: object): PresentsDeclaration | undefined =>
  Reflect.getMetadata(PRESENTS, handler) ?? Reflect.getMetadata(PRESENTS, controller);

type Rels = Pick<PresentOptions, 'rels' | 'itemRels' | 'listRels'>;

/** The rels of a route: those of its `@Presents`, or else the module's. */
export function relsOf(defaults: Rels, declared: Rels = {}): Rels {
  const { rels = defaults.rels, itemRels = declared.rels ?? defaults.itemRels, listRels } = declared;
  return { rels, itemRels, listRels };
}

/**
 * On a handler or a controller: names the type of the plain rows that it returns, alone, in a list or in an envelope.
 * `@Presents(false)` adds no links there, and still removes secrets.
 */
export function Presents(subject: Subject | false, options: PresentsOptions = {}): MethodDecorator & ClassDecorator {
  refuseUnknownOptions('@Presents', options, ['nested', 'rels', 'itemRels', 'listRels', 'page', 'pageNames']);
  const refuse = (cause: string) => new RelwayError('INVALID_DECLARATION', `@Presents: ${cause}`);
  if (subject == null) throw refuse('its entity type is undefined. Look for a circular import.');
  if (subject === false && Object.keys(options).some((name) => name !== 'nested'))
    throw refuse('with false there are no links, so it takes no option but "nested".');
  if (options.page !== undefined && typeof options.page !== 'function')
    throw refuse(`"page" cannot be ${show(options.page)}. Pass a function such as (body) => ({ page, size, total }).`);
  if (options.pageNames !== undefined && !options.page)
    throw refuse('"pageNames" does nothing without "page". Add that.');
  // A wrong name fails here, and not at the first request.
  pageLinks('/', {}, { names: options.pageNames });
  return SetMetadata(PRESENTS, { ...options, subject } satisfies PresentsDeclaration);
}

const warned = new WeakSet<PresentsDeclaration>();

/** A position comes from the client's query, so one that the handler took, such as `limit=0`, must not fail the response. */
export function linksOfPage(
  core: Core,
  presents: PresentsDeclaration,
  name: string,
  url: string,
  position: PagePosition,
): WebLink[] {
  try {
    return pageLinks(url, position, { names: presents.pageNames });
  } catch (error) {
    if (!(error instanceof RelwayError && error.code === 'INVALID_VALUE')) throw error;
    if (isStrict(core) || !warned.has(presents))
      warnOnce(core, 'RELWAY_DROPPED_LINK', `${name} answered without paging links. ${error.message}`);
    warned.add(presents);
    return [];
  }
}

/** Notes the types of the rows in a handler's result, before a serializer or an interceptor copies them. */
export function markRows(core: Core, result: object, { subject, nested }: PresentsDeclaration, name: string): void {
  const copyAs = (type?: Subject) => copyOf(core, result, { type, nested }, { name, allowsStrays: true });
  let copy: ReturnType<typeof copyOf>;
  try {
    copy = copyAs(subject || undefined);
  } catch (error) {
    if (!(error instanceof RelwayError && error.code === 'MISSING_VALUE')) throw error;
    // An envelope of the app's own may hold instances, or rows that `nested` names.
    copy = copyAs();
    const cause = error.message.replace('present: t', 'T').replace('replace "type" with', 'add');
    // An empty list shows nothing of its rows.
    const holdsAny = Object.values(result).some((it) => isObject(it) && Object.keys(it).length > 0);
    if (copy.nodes.length === 0 && holdsAny)
      warnOnce(core, 'RELWAY_UNKNOWN_OBJECT', `@Presents on ${name} found no rows. ${cause}`);
  }
  for (const { entity, type, parent } of copy.nodes) {
    // Below a controller's `@Presents`, a handler may return something else, such as `{ count }`.
    const isOne = parent !== undefined || isIdentified(entity, type) || hasFieldOf(entity, type);
    if (isOne && !parent?.suspects && isObject(entity) && !trace(core, entity).type) typeIdsOfRows.set(entity, type.id);
  }
}
