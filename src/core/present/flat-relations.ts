// A join may put a related row's columns into the row itself, as `author.name`. Sequelize does with `raw: true`.
import { type Bag, put } from '../base/record.js';
import type { Core } from '../runtime/core.js';
import type { EntityNode } from './entity-node.js';
import { relationType } from './relation-types.js';
import type { RowTypes } from './row-types.js';

/** The rows behind the dotted members, by the name before the first dot. */
function rowsIn(flat: Bag): Map<string, Bag> {
  const rows = new Map<string, Bag>();
  for (const [key, value] of Object.entries(flat)) {
    const dot = key.indexOf('.');
    if (dot < 0) continue;
    const row = rows.get(key.slice(0, dot)) ?? {};
    rows.set(key.slice(0, dot), row);
    put<unknown>(row, key.slice(dot + 1), value);
  }
  return rows;
}

/**
 * A node for each row that is spread over the members of `outer`, so that it loses its secrets. It has no place for
 * links. `onStray` is given the rows of no known type.
 */
export function flatRelationsOf(
  core: Core,
  outer: EntityNode,
  rows: RowTypes | undefined,
  onStray: (row: Bag, prefix: string) => void,
): EntityNode[] {
  function nodesIn(flat: Bag, start: string, parent: EntityNode | undefined, place?: RowTypes): EntityNode[] {
    return [...rowsIn(flat)].flatMap(([name, row]) => {
      const [prefix, inner] = [`${start}${name}.`, place?.members.get(name)];
      const type = inner?.type ?? (parent && relationType(core, parent.type, parent.entity, name, row));
      if (!type) {
        onStray(row, start + name);
        return nodesIn(row, prefix, undefined, inner);
      }
      const node: EntityNode = {
        ...outer,
        json: {},
        name,
        entity: row,
        type,
        parent: parent ?? outer,
        sources: [{ object: row, names: new Map(Object.keys(row).map((key) => [prefix + key, key])) }],
        suspects: undefined,
        hasLinks: false,
        copied: Object.entries(row).map(([key, value]) => ({
          holder: outer.json,
          name: prefix + key,
          value,
          related: undefined,
        })),
      };
      return [node, ...nodesIn(row, prefix, node, inner)];
    });
  }
  return nodesIn(outer.json, '', outer, rows);
}
