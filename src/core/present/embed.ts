// Rearranges presented JSON as HAL, in which a resource holds other resources in `_embedded`.
import { type Bag, isObject, own, put } from '../base/record.js';
import type { Curie } from '../link/web-link.js';
import type { EntityNode } from './entity-node.js';
import { LIST_MEMBERS, type RowTypes } from './row-types.js';

/** Moves the members that hold entities to `_embedded`, in the root and in each entity. Gives the CURIEs that it used. */
export function embedEntities(root: unknown, nodes: readonly EntityNode[], rootRows: RowTypes): Curie[] {
  const nodeOf = new Map<unknown, EntityNode>(nodes.map((node) => [node.json, node]));
  const curies: Curie[] = [];

  function visit(json: unknown, rows: RowTypes | undefined): void {
    if (Array.isArray(json)) for (const item of json) visit(item, rows);
    if (Array.isArray(json) || !isObject(json)) return;
    const type = nodeOf.get(json)?.type;
    for (const [name, member] of Object.entries(json)) {
      if (name === '_links') continue;
      const inner = rows?.members.get(name);
      visit(member, inner);
      if (!type && json !== root) continue;
      // An empty list moves too if it is known to be one of entities, so that clients find it in one place.
      const isKnownList = inner?.type !== undefined || (!type && LIST_MEMBERS.includes(name));
      const items = [member].flat();
      if (!(items.length === 0 ? isKnownList : items.every((item) => nodeOf.has(item)))) continue;

      const relation = type?.links.references.find(({ rel, fields }) => rel === name || fields[0] === name)?.relation;
      if (relation?.curie) curies.push(relation.curie);
      const embedded: Bag = isObject(json._embedded) ? json._embedded : {};
      const rel = relation?.curie?.rel ?? relation?.rel ?? name;
      put(embedded, own(embedded, rel) === undefined ? rel : name, member);
      json._embedded = embedded;
      delete json[name];
    }
  }

  visit(root, rootRows);
  return curies;
}
