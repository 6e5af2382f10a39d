// Rearranges presented JSON as HAL, in which a resource holds other resources in `_embedded`.
import { type Bag, isObject, own, put } from '../base/record.js';
import type { Curie } from '../link/web-link.js';
import type { EntityNode } from './entity-node.js';
import { selfHrefOf } from './main-entity.js';
import { LIST_MEMBERS, type RowTypes } from './row-types.js';

/** Gives the JSON a link to each of the member's entities, unless it has that rel already. */
function linkTo(json: Bag, rel: string, member: unknown, targets: readonly (EntityNode | undefined)[]): void {
  const links = targets.flatMap((node) => selfHrefOf(node) ?? []).map((href) => ({ href }));
  const known: Bag = isObject(json._links) ? json._links : {};
  if (links.length === 0 || own(known, rel) !== undefined) return;
  put<unknown>(known, rel, Array.isArray(member) ? links : links[0]);
  json._links = known;
}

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
      const rel = relation?.curie?.rel ?? relation?.rel ?? name;
      delete json[name];
      // A client caches what is embedded as the whole resource, so a stub would replace it there.
      const whole = items.filter((item) => !nodeOf.get(item)?.isStub);
      if (whole.length < items.length)
        linkTo(
          json,
          rel,
          member,
          items.map((item) => nodeOf.get(item)),
        );
      if (whole.length === 0 && items.length > 0) continue;
      const embedded: Bag = isObject(json._embedded) ? json._embedded : {};
      put(embedded, own(embedded, rel) === undefined ? rel : name, Array.isArray(member) ? whole : member);
      json._embedded = embedded;
    }
  }

  visit(root, rootRows);
  return curies;
}
