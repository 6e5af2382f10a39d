// A target with no storage cannot be loaded for its access check in the usual way, so it is put at hand beforehand.
import type { AccessChecker } from '../access/checker.js';
import { isLoadedRow } from '../access/targets.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { EntityNode } from './entity-node.js';

/** The response may hold it, as it does an order's lines. */
export function primeTargets(checker: AccessChecker, nodes: readonly EntityNode[]): void {
  const targets = new Set<string>();
  let last: RuntimeType | undefined;
  for (const { type } of nodes) {
    if (type !== last) for (const { target } of type.links.references) targets.add(target);
    last = type;
  }
  for (const { type, entity } of nodes) {
    if (targets.has(type.id) && !type.storage && isLoadedRow(type, entity)) checker.loader.prime(type, entity);
  }
}
