// Runs the link plan of each entity in a copy.
import { writeAllowedLinks } from '../access/allowed-links.js';
import type { LinkContext } from '../access/link-context.js';
import { type Awaitable, allOf } from '../base/awaitable.js';
import { type Bag, isObject } from '../base/record.js';
import { warnOnce } from '../base/warning.js';
import { type HalLinks, HalSink } from '../format/hal.js';
import type { RelFilter } from '../link/link-run.js';
import { type Curie, ListSink, type WebLink } from '../link/web-link.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { EntityNode } from './entity-node.js';

const SELF: RelFilter = new Set(['self']);

/** Links that the app wrote into `_links` itself stay. */
export function addLinks(json: Bag, links: HalLinks): void {
  json._links = isObject(json._links) ? { ...links, ...json._links } : links;
}

export class NodeLinks {
  /** Those of the entity that the response is about, which go in the header too. */
  readonly ofMain = new ListSink();
  /** Those that the other entities' links use. */
  readonly curies = new Set<Curie>();
  private readonly sinks: (HalSink | undefined)[] = [];
  private readonly contexts = new Map<EntityNode, LinkContext>();

  constructor(
    private readonly context: LinkContext,
    private readonly nodes: readonly EntityNode[],
  ) {}

  /** All are started in one tick, so that their targets load in one query for each type. */
  build(main: EntityNode | undefined, rels: RelFilter, itemRels: RelFilter): Awaitable<unknown> {
    const ofStubs = itemRels === undefined || itemRels.has('self') ? SELF : new Set<string>();
    return allOf(this.nodes, (node) => {
      const sink = node === main || !node.hasLinks ? undefined : new HalSink(this.curies);
      this.sinks.push(sink);
      if (!node.hasLinks) return undefined;
      const wanted = node === main ? rels : node.isStub ? ofStubs : itemRels;
      return writeAllowedLinks(this.contextBelow(node.parent), node.type, node.entity, sink ?? this.ofMain, wanted);
    });
  }

  /** Puts the links into the JSON of all but the main entity. */
  attach(): void {
    const { nodes, sinks } = this;
    for (let at = 0; at < nodes.length; at++) {
      const sink = sinks[at];
      if (sink) addLinks((nodes[at] as EntityNode).json, sink.links);
    }
  }

  /** A nested entity takes the values for `baseUrl` from the one around it, and none of the call's `params`. */
  private contextBelow(parent: EntityNode | undefined): LinkContext {
    if (parent === undefined) return this.context;
    let context = this.contexts.get(parent);
    if (!context) {
      const outer = this.contextBelow(parent.parent);
      const linkOptions = outer.core.linker.optionsForTargets(parent.type.links, parent.entity, outer.linkOptions);
      context = linkOptions === outer.linkOptions ? outer : { ...outer, linkOptions };
      this.contexts.set(parent, context);
    }
    return context;
  }
}

/** The links that a list gets from the type of its rows. */
export async function listLinksOf(
  context: LinkContext,
  type: RuntimeType | undefined,
  rels: ReadonlySet<string>,
): Promise<WebLink[]> {
  const { core } = context;
  const warn = (cause: string) => warnOnce(core, 'RELWAY_UNUSED_OPTION', `present: "listRels" ${cause}`);
  if (!type)
    warn('gives an empty list no links, as it has no type. Pass "type", or name the list\'s member in "nested".');
  if (!type) return [];
  for (const rel of rels) {
    const links = type.links.compiled(type.links.slotsOf(rel));
    if (links.every(({ entityParams }) => entityParams.length > 0))
      warn(
        `has "${links[0]?.rel ?? rel}", but "${type.id}" has no such link that needs no entity. Name one such as "create".`,
      );
  }
  const sink = new ListSink();
  await writeAllowedLinks(context, type, undefined, sink, rels);
  return sink.links;
}
