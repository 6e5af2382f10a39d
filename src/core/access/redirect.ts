import { own } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { ResolvedLinkOptions } from '../link/options.js';
import { NO_SOURCE, valueFrom } from '../link/source.js';
import type { RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { SIGNATURE } from '../signing/signature.js';
import { encodeReserved, toWellFormed } from '../template/encode.js';
import type { AccessChecker } from './checker.js';
import { holds } from './reach.js';

/** Whether the account may be shown the entity's present URL, with the values in it. */
export async function mayLearnUrl(
  checker: AccessChecker,
  type: RuntimeType,
  link: CompiledLink,
  entity: object,
): Promise<boolean> {
  if (!(await checker.mayView(type, entity))) return false;
  for (const name of link.exposedFields) {
    if (type.fields.get(name)?.hidden || !(await checker.mayField(type, 'view', name, entity))) return false;
  }
  return true;
}

/**
 * The entity's present URL, if a decorative placeholder in the one that was asked for is stale. It keeps the other
 * values and the query. It shows the entity's slug, so ask `mayLearnUrl` before you send it.
 */
export function redirectFor(
  core: Core,
  link: CompiledLink,
  { params, search }: { readonly params: RouteParams; readonly search: string },
  entity: object | undefined,
  options: ResolvedLinkOptions,
): string | undefined {
  if (link.successor) return successorHref(core, link, search, entity, successorOptions(link, params, entity, options));
  if (!entity || !link.declaration.decorative || link.isSigned) return undefined;
  const decorative = link.placeholders.filter((it) => it.decorative);
  const isStale = decorative.some((placeholder) => {
    const [given, value] = [own(params, placeholder.name), valueFrom(placeholder, entity, core)];
    if (value === NO_SOURCE) return false;
    return given === undefined ? value != null : !holds(placeholder, value, given);
  });
  if (!isStale) return undefined;
  const kept = Object.entries(params).filter(([name]) => !decorative.some((it) => it.name === name));
  const href = core.linker.href(link, entity, { ...options, params: Object.fromEntries(kept) });
  if (typeof href !== 'string') return undefined;
  return href.replace(/\?.*/s, '') + (search && `?${encodeReserved(toWellFormed(search))}`);
}

/** The options with which a former link's values fill the present one. What the entity knows goes before them. */
export function successorOptions(
  former: CompiledLink,
  params: RouteParams,
  entity: object | undefined,
  options: ResolvedLinkOptions,
) {
  const values = (former.successor as CompiledLink).placeholders.flatMap(({ name, role, key, inPath, inBase }) => {
    const isOfEntity =
      entity !== undefined &&
      inPath &&
      !inBase &&
      role !== 'caller' &&
      role !== 'revision' &&
      (role !== 'property' || name in entity);
    const given = former.placeholders.find((it) =>
      role === 'id' ? it.role === role && it.key === key : it.name === name,
    );
    const value = given && !isOfEntity ? own(params, given.name) : undefined;
    return value === undefined ? [] : [[name, value]];
  });
  return { ...options, params: Object.fromEntries(values) };
}

/** The present URL for one of a former template. It keeps the query, less what either template has a place for. */
export function successorHref(
  core: Core,
  former: CompiledLink,
  search: string,
  entity: object | undefined,
  options: ResolvedLinkOptions,
): string | undefined {
  const link = former.successor as CompiledLink;
  const href = core.linker.href(link, entity, options);
  if (typeof href !== 'string') return undefined;
  const [path, own = ''] = href.split('?');
  const taken = [
    ...(former.entry?.query ?? []).map(({ key }) => key),
    ...new URLSearchParams(own).keys(),
    ...(link.isSigned ? [SIGNATURE] : []),
  ];
  const kept = encodeReserved(toWellFormed(search))
    .split('&')
    .filter((pair) => !taken.includes([...new URLSearchParams(pair).keys()][0] as string));
  const query = [own, ...kept].filter(Boolean).join('&');
  return query ? `${path}?${query}` : path;
}
