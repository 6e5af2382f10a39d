// Which values of the current path go into the links that are made under it.

import type { LinkContext } from '../../core/access/link-context.js';
import { type Bag, own, put } from '../../core/base/record.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { forOtherEntity, type ResolvedLinkOptions } from '../../core/link/options.js';
import type { Placeholder } from '../../core/link/placeholder.js';
import type { RouteParams } from '../../core/routing/route.js';
import type { OperationContext } from './context.js';

function withPathParams(
  base: ResolvedLinkOptions,
  plan: CompiledLink,
  params: RouteParams,
  keep: (placeholder: Placeholder) => boolean,
): ResolvedLinkOptions {
  let kept: Bag | undefined;
  for (const placeholder of plan.placeholders) {
    const { name, inPath, optional, decorative } = placeholder;
    const value = (inPath || !optional) && !decorative && keep(placeholder) ? own(params, name) : undefined;
    if (value === undefined) continue;
    kept ??= {};
    put<unknown>(kept, name, value);
  }
  const { variant } = plan.link;
  return kept || variant ? { ...base, params: kept, variant } : base;
}

/** For the links of the path's own entity. They stay in its variant, and get the values that no entity can supply. */
export function entityLinkOptions(
  base: ResolvedLinkOptions,
  plan: CompiledLink,
  params: RouteParams,
): ResolvedLinkOptions {
  const comesFromPath = ({ role, key }: Placeholder) =>
    role === 'property' || role === 'caller' || (key !== undefined && own(plan.definition.fields, key)?.many === true);
  return withPathParams(base, plan, params, comesFromPath);
}

/** For the links of the type, which take a parent and a bundle from the path too. `bundle` replaces the path's. */
export function typeLinkContext(context: OperationContext, bundle?: string): LinkContext {
  const { core, checker, linkOptions, plan, params } = context;
  const base = withPathParams(linkOptions, plan, params, ({ role }) => role !== 'id' && role !== 'revision');
  if (bundle === undefined) return { core, checker, linkOptions: base };
  const names = ['bundle', 'entity_subtype', plan.definition.bundleEntityType ?? 'bundle'];
  const bundleParams = Object.fromEntries(names.map((name) => [name, bundle]));
  return { core, checker, linkOptions: { ...base, params: { ...base.params, ...bundleParams } } };
}

/** For the links of another entity or type than the path's. They get a value of the path only if they have no source for it. */
export function relatedLinkContext({ core, checker, linkOptions }: LinkContext): LinkContext {
  return { core, checker, linkOptions: forOtherEntity(linkOptions) };
}
