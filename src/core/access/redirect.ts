import { own } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { ResolvedLinkOptions } from '../link/options.js';
import type { Placeholder } from '../link/placeholder.js';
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
  for (const name of link.exposedFields) if (!(await checker.maySee(type, name, entity))) return false;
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
  if (link.successor)
    return successorHref(
      core,
      link,
      search,
      entity,
      successorOptions(link, params, entity, options, successorFor(core, link, entity, options)),
    );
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

/** The link that a former one leads to. The entity's bundle or the host's language may have a form of its own. */
export function successorFor(
  core: Core,
  former: CompiledLink,
  entity: object | undefined,
  options: ResolvedLinkOptions,
): CompiledLink {
  const successor = former.successor as CompiledLink;
  const { links } = core.type(former.definition.id);
  const slot = links.slotsOf(successor.rel).find((it) => links.compiled([it]).includes(successor));
  const { variant, bundle } = successor.declaration;
  if (!slot || successor.isSigned || bundle !== undefined) return successor;
  const chosen = links.choose(slot, entity, { ...options, variant });
  return chosen && !chosen.isSigned ? chosen : successor;
}

/** The placeholder of a former link that holds the same value as this one. An id's may have been renamed. */
export const formerPlaceholder = (former: CompiledLink, { name, role, key }: Placeholder): Placeholder | undefined =>
  former.placeholders.find((it) => (role === 'id' ? it.role === role && it.key === key : it.name === name));

/** The options with which a former link's values fill the present one. What the entity knows goes before them. */
export function successorOptions(
  former: CompiledLink,
  params: RouteParams,
  entity: object | undefined,
  options: ResolvedLinkOptions,
  link = former.successor as CompiledLink,
) {
  const values = link.placeholders.flatMap((placeholder) => {
    const { name, role, inPath, inBase } = placeholder;
    const isOfEntity =
      entity !== undefined &&
      inPath &&
      !inBase &&
      role !== 'caller' &&
      role !== 'revision' &&
      (role !== 'property' || name in entity);
    const given = formerPlaceholder(former, placeholder);
    const value = given && !isOfEntity ? own(params, given.name) : undefined;
    return value === undefined ? [] : [[name, value]];
  });
  return { ...options, params: Object.fromEntries(values) };
}

const keyOf = (pair: string) => [...new URLSearchParams(pair).keys()][0] as string;

/** The present URL for one of a former template. It keeps the query, less what was part of the former address. */
export function successorHref(
  core: Core,
  former: CompiledLink,
  search: string,
  entity: object | undefined,
  options: ResolvedLinkOptions,
): string | undefined {
  const link = successorFor(core, former, entity, options);
  const href = core.linker.href(link, entity, options);
  if (typeof href !== 'string') return undefined;
  const [path, built = ''] = href.split('?');
  // An optional parameter passes as the client wrote it, unless a signature covers it or it moves to or from the path.
  const passes = (key: string) =>
    !link.isSigned &&
    [former, link].every(
      ({ entry, placeholders }) =>
        !entry?.query.some((it) => it.key === key && !it.optional) &&
        !placeholders.some(({ name, inPath, optional }) => name === key && (inPath || !optional)),
    );
  const own = built.split('&').filter(Boolean);
  const taken = [
    ...(former.entry?.query ?? []).map(({ key }) => key),
    ...own.map(keyOf),
    ...(link.isSigned ? [SIGNATURE] : []),
  ];
  const kept = encodeReserved(toWellFormed(search))
    .split('&')
    .filter((pair) => pair !== '' && (passes(keyOf(pair)) || !taken.includes(keyOf(pair))));
  const keptKeys = kept.map(keyOf);
  const query = [...own.filter((pair) => !keptKeys.includes(keyOf(pair))), ...kept].join('&');
  return query ? `${path}?${query}` : path;
}
