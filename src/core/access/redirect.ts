import { own } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { ResolvedLinkOptions } from '../link/options.js';
import { NO_SOURCE, valueFrom } from '../link/source.js';
import type { RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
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
  if (!entity || !link.declaration.decorative) return undefined;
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
