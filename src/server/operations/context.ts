// What an operation is given, and which values of the current path go into the links that are made under it.

import type { LinkContext } from '../../core/access/link-context.js';
import { type Resolved, storedValue } from '../../core/access/resolve.js';
import { own } from '../../core/base/record.js';
import type { Operation } from '../../core/entity/rels.js';
import type { StoredField } from '../../core/entity/stored-field.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { forOtherEntity } from '../../core/link/options.js';
import type { RouteParams } from '../../core/routing/route.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { withPathParams } from '../../request/link-options.js';
import type { Queues } from '../../request/turns.js';

/** What a server allows of writes, and the state that its writes share. */
export interface WriteSettings {
  /** Levels of nesting in a JSON field. */
  readonly maxDepth: number;
  /** Characters in an entity's own URL. */
  readonly maxUrlLength: number;
  /** Whether the server keeps this path for itself, so that no entity may have it. */
  isReservedPath(path: string): boolean;
  /** The last queued write of each entity that is being written. */
  readonly queues: Queues;
}

/** Who acts, and on what: a link, the values of its placeholders, and the entities that those name. */
export interface OperationContext extends LinkContext {
  readonly type: RuntimeType;
  readonly link: CompiledLink;
  readonly params: RouteParams;
  readonly found: Resolved;
  readonly operation: Operation;
  readonly writeSettings: WriteSettings;
}

/** A write makes the cached access decisions and loaded entities out of date, so this drops them. */
export function withFreshAccess<Context extends LinkContext>(context: Context): Context {
  return { ...context, checker: context.checker.afresh() };
}

/** The values that the host and the path give to fields, such as a tenant, a parent or a bundle. */
export function pathValues({ link, params, type, found }: OperationContext): Map<StoredField, unknown> {
  const values = new Map<StoredField, unknown>();
  for (const placeholder of link.placeholders) {
    const { name, key, inPath, optional, role, decorative } = placeholder;
    const [field, text] = [type.fields.get(key as string), own(params, name)];
    const isIdentity = role === 'id' || role === 'revision';
    if (field && (inPath || !optional) && !isIdentity && !decorative && typeof text === 'string') {
      values.set(field, storedValue(placeholder, text, field) ?? null);
    }
  }
  const bundle = type.fields.get(type.definition.keys.bundle as string);
  if (bundle && found.bundle !== undefined) values.set(bundle, bundle.valueKind.fromText(found.bundle));
  return values;
}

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
