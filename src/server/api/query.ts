// Reads the query string. A hidden or forbidden field gets the same error as one that does not exist.

import { show } from '../../core/base/error.js';
import { suggest } from '../../core/base/suggest.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import { badParameter } from '../../request/problem.js';
import { parsePairs } from '../http/form-body.js';
import { isInTemplate, type RouteContext } from './context.js';

/** The parameters that have a value, in the order given. */
export type Query = URLSearchParams;

/** A copy with other values for some parameters, and without those that are `undefined`. */
export function queryWith(query: Query, changes: Readonly<Record<string, string | undefined>>): Query {
  const copy = new URLSearchParams(query);
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) copy.delete(name);
    else copy.set(name, value);
  }
  return copy;
}

/** `price[gte]` is the field `price` and the operator `gte`. A name alone tests equality. */
export function splitParameter(name: string): [field: string, operator: string] {
  const [, field = name, operator = 'eq'] = /^(.+)\[([^[\]]*)\]$/s.exec(name) ?? [];
  return [field, operator];
}

/** Whether `q` or `count` has its built-in meaning. A field or a template's parameter of that name goes first. */
export function isBuiltIn(route: Pick<RouteContext, 'type' | 'link'>, parameter: 'q' | 'count'): boolean {
  return !route.type.exposed.some(({ name }) => name === parameter) && !isInTemplate(route, parameter);
}

/** The parameters of a list that are not filters. */
export const LIST_PARAMETERS = ['sort', 'limit', 'cursor', 'embed'];
/** What mail programs and social sites add to a shared link, and the cache buster of jQuery and others. */
const TRACKING = /^(?:utm_\w+|fbclid|gclid|msclkid|_)$/;

/** Tracking parameters are dropped, unless one of `fields` or the route's template has that name. */
export function readQuery(context: RouteContext, fields: readonly StoredField[] = []): Query {
  const isDeclared = (name: string) => fields.some((field) => field.name === name) || isInTemplate(context, name);
  const query = new URLSearchParams();
  for (const [name, values] of parsePairs(context.requestUrl.search)) {
    if (TRACKING.test(name) && !isDeclared(name)) continue;
    const repeats = splitParameter(name)[1] === 'in' && !isDeclared(name);
    if (values.length > 1 && !repeats && name !== 'sort' && name !== 'embed') {
      throw badParameter(name, `The parameter ${show(name)} is there ${values.length} times. Give it once.`);
    }
    // A form sends its empty controls too.
    if (repeats) for (const value of values.filter(Boolean)) query.append(name, value);
    else if (values.some(Boolean)) query.append(name, values.join());
  }
  return query;
}

/** Refuses a parameter that would sort, filter or embed on a collection, where it cannot. Others may be the app's own. */
export function refuseListParameters(
  context: RouteContext,
  fields: readonly StoredField[],
  taken: readonly string[],
): void {
  const meaningful = [...LIST_PARAMETERS, 'page', 'offset', ...fields.map(({ name }) => name)];
  for (const [name, value] of new URLSearchParams(context.requestUrl.search)) {
    if (
      value === '' ||
      !meaningful.includes(splitParameter(name)[0]) ||
      taken.includes(name) ||
      isInTemplate(context, name)
    )
      continue;
    throw badParameter(name, `The parameter ${show(name)} has no effect here. Leave it out.`);
  }
}

/** Throws 400 unless one of `fields` has this name. */
export function fieldNamed(fields: readonly StoredField[], name: string, parameter: string, verb: string): StoredField {
  const field = fields.find((it) => it.name === name);
  if (field) return field;
  const hint = suggest(
    name,
    fields.map((it) => it.name),
  );
  throw badParameter(parameter, `There is no field ${show(name)} to ${verb}. ${hint}`);
}

export function readEmbed(query: Query, fields: readonly StoredField[]): StoredField[] {
  const references = fields.filter(({ target }) => target !== undefined);
  const byName = (name: string) =>
    references.find((it) => it.name === name) ?? references.find((it) => it.rel === name);
  const names = query.get('embed')?.split(',') ?? [];
  return [...new Set(names.map((name) => byName(name) ?? fieldNamed(references, name, 'embed', 'embed')))];
}
