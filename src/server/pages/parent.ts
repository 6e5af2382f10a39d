// A list that is filtered by a parent links back to it, and hands it to the add and delete forms in their URL's query.

import { type Bag, own } from '../../core/base/record.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { withSuffix } from '../../core/link/suffix.js';
import { splitUrl } from '../../core/routing/base-url.js';
import { isInTemplate, type RouteContext } from '../api/context.js';
import { parentTypes, spellingOf } from '../api/filter-value.js';
import type { Anchor } from '../html/components/navigation.js';
import { relatedLinkContext } from '../operations/context.js';
import { anchorTo } from './anchors.js';

const namesParent = ({ core, type }: RouteContext, field: StoredField) => parentTypes(core, type, field).length > 0;

/** The parents that the request's query names. A text that is no id may be the app's own, and names none. */
export function parentsInQuery(context: RouteContext): Bag {
  const { core, type, requestUrl } = context;
  const query = new URLSearchParams(requestUrl.search);
  const named = type.exposed.filter(
    (field) => query.get(field.name) && namesParent(context, field) && !isInTemplate(context, field.name),
  );
  return Object.fromEntries(
    named.flatMap((field) => {
      const { value, fault } = spellingOf(core, type, field).read(query.get(field.name) as string);
      return fault ? [] : [[field.name, value]];
    }),
  );
}

/**
 * The fields that name the parent whose list this is. A reverse link starts its query with them, and so does the filter
 * form of such a list. A reference that comes later in the query is a filter like any other.
 */
export function listParent(context: RouteContext): StoredField[] {
  const { core, type, requestUrl } = context;
  const [firstName] = new URLSearchParams(requestUrl.search).keys();
  const parents = parentsInQuery(context);
  const named = type.exposed.filter(({ name }) => Object.hasOwn(parents, name));
  const first = named.find(({ name }) => name === firstName);
  if (!first) return [];
  const [parent] = parentTypes(core, type, first);
  return parent?.identity.single ? [first] : named.filter((field) => parentTypes(core, type, field)[0] === parent);
}

/** Adds to a URL those of the stored `values` that name a parent. */
export function withParents(context: RouteContext, href: string, values: Bag): string {
  const { core, type } = context;
  const present = new URLSearchParams(splitUrl(href).search);
  const isPassed = (field: StoredField) =>
    own(values, field.name) != null && namesParent(context, field) && !present.has(field.name);
  const textOf = (field: StoredField) =>
    spellingOf(core, type, field).write(field.valueKind.toText(values[field.name]));
  const query = Object.fromEntries(type.exposed.filter(isPassed).map((field) => [field.name, textOf(field)]));
  return withSuffix(href, { query });
}

/** A breadcrumb to the parent that a list is filtered by, if `values` name exactly one and the user may view it. */
export async function parentAnchors(context: RouteContext, values: Bag): Promise<Anchor[]> {
  const { core, type, checker } = context;
  const [named, ...others] = type.exposed
    .filter(({ name }) => own(values, name) != null)
    .flatMap((field) => parentTypes(core, type, field).map((parent) => ({ parent, id: values[field.name] })));
  if (!named?.parent.storage || !named.parent.identity.single || others.length > 0) return [];
  const entity = await checker.loader.load(named.parent, named.id);
  const anchor = entity && (await anchorTo(relatedLinkContext(context), named.parent, entity));
  return anchor ? [anchor] : [];
}
