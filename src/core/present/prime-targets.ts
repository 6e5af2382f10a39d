// A target with no storage cannot be loaded for its access check in the usual way, so it is put at hand beforehand.
import type { AccessChecker } from '../access/checker.js';
import type { EntityReader } from '../access/loader.js';
import { isLoadedRow } from '../access/targets.js';
import { idOf, isRow } from '../link/id-of.js';
import type { Core } from '../runtime/core.js';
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

/** Reads those that the response does not hold, each once. */
export async function loadTargets(
  core: Core,
  { loader }: AccessChecker,
  nodes: readonly EntityNode[],
  reader: EntityReader,
): Promise<void> {
  const wanted = new Map<string, () => Promise<void>>();
  for (const { type, entity } of nodes) {
    for (const reference of type.links.references) {
      const target = core.type(reference.target);
      if (reference.by || !reference.checkAccess || target.storage || !reader.reads?.(target)) continue;
      for (const value of core.linker.targetsOf(type.links, reference, entity)) {
        const isLoaded = core.typeOfEntity(value) || (isRow(value, target.definition) && isLoadedRow(target, value));
        const id = idOf(value, target.definition, core);
        if (isLoaded || loader.atHand(target, id)) continue;
        wanted.set(`${target.id} ${target.identity.keyOf(id)}`, async () => {
          const found = await reader.load(target, id);
          if (found) loader.prime(target, found);
        });
      }
    }
  }
  await Promise.all([...wanted.values()].map((load) => load()));
}
