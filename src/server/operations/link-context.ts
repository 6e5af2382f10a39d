// Which values of the current path go into the links that are made under it.

import type { LinkContext } from '../../core/access/link-context.js';
import { forOtherEntity } from '../../core/link/options.js';
import { withPathParams } from '../../request/link-options.js';
import type { OperationContext } from './context.js';

/** For the links of the type, which take a parent and a bundle from the path too. `bundle` replaces the path's. */
export function typeLinkContext(context: OperationContext, bundle?: string): LinkContext {
  const { core, checker, linkOptions, link, params } = context;
  const base = withPathParams(linkOptions, link, params, ({ role }) => role !== 'id' && role !== 'revision');
  if (bundle === undefined) return { core, checker, linkOptions: base };
  const names = ['bundle', 'entity_subtype', link.definition.bundleEntityType ?? 'bundle'];
  const bundleParams = Object.fromEntries(names.map((name) => [name, bundle]));
  return { core, checker, linkOptions: { ...base, params: { ...base.params, ...bundleParams } } };
}

/** For the links of another entity or type than the path's. They get a value of the path only if they have no source for it. */
export function relatedLinkContext({ core, checker, linkOptions }: LinkContext): LinkContext {
  return { core, checker, linkOptions: forOtherEntity(linkOptions) };
}
