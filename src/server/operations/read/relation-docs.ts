// What each extension relation means, for the page at its URI.

import type { Operation } from '../../../core/entity/rels.js';
import { type Relation, relationIn } from '../../../core/link/relations.js';
import { locate, splitUrl } from '../../../core/routing/base-url.js';
import type { Core } from '../../../core/runtime/core.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';

export interface RelationUse {
  readonly entityType: string;
  /** What the link leads to, in words. */
  readonly description: string;
  readonly template?: string;
  readonly operation: Operation;
}

export interface RelationDoc {
  /** The CURIE. */
  readonly name: string;
  readonly uri: string;
  /** The URI's path below the base URL. Absent if the URI lies outside it. */
  readonly path: string | undefined;
  readonly uses: RelationUse[];
}

/** The relation under which a reference is embedded: its rel, or else its name unless a link has that. */
export function embedRelation(
  { relations }: Core,
  { links }: RuntimeType,
  { rel, name }: { rel?: string; name: string },
): Relation {
  const relation = relations.resolve(rel ?? name);
  const isTaken = name === 'self' || links.find(name) || links.references.some((it) => it.relation === relation);
  return rel === undefined && isTaken ? relationIn(relations.namespace, `field-${name}`) : relation;
}

function pathOf({ router: { base } }: Core, uri: string): string | undefined {
  const { origin, path } = splitUrl(uri);
  if (origin === '' || /[?#]/.test(uri)) return undefined;
  return locate(base.origin ? uri : path, base)?.path;
}

export function relationDocs(core: Core): RelationDoc[] {
  const docs = new Map<string, RelationDoc>();
  const add = ({ rel: uri, curie }: Relation, use: RelationUse) => {
    // Without an origin in baseUrl, only the app's own namespace is known to be served here.
    if (!curie || (!core.router.base.origin && curie.name !== core.relations.namespace.name)) return;
    if (!docs.has(uri)) docs.set(uri, { name: curie.rel, uri, path: pathOf(core, uri), uses: [] });
    docs.get(uri)?.uses.push(use);
  };
  for (const type of core.types.values()) {
    const { id: entityType, definition, links } = type;
    for (const { relation, attributes, template, rel, operation } of links.compiled()) {
      const use = { entityType, template, operation };
      add(relation, { ...use, description: attributes?.title ?? `The "${rel}" link of ${definition.label}.` });
      if (relation.rel !== 'collection') continue;
      add(relationIn(core.relations.namespace, entityType), {
        ...use,
        description: `The collection of ${definition.label}.`,
      });
    }
    for (const { relation, attributes, rel, target, kind, by } of links.references) {
      const label = core.definition(target)?.label;
      const description =
        attributes?.title ?? (by ? `Each ${label} that refers to it.` : `The ${label} that is its "${rel}".`);
      if (kind !== 'field') add(relation, { entityType, description, operation: by ? 'list' : 'view' });
    }
    for (const [name, { rel, target, hidden }] of Object.entries(definition.fields)) {
      const description = `The ${core.definition(target ?? '')?.label} that its field "${name}" refers to.`;
      if (target && !hidden)
        add(embedRelation(core, type, { rel, name }), { entityType, description, operation: 'view' });
    }
  }
  return [...docs.values()];
}
