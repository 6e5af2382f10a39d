// Turns the options `rels` and `itemRels` into the relations that they name.
import { RelwayError, show } from '../base/error.js';
import { suggest } from '../base/suggest.js';
import { foldRel } from '../entity/rels.js';
import type { RelFilter } from '../link/link-run.js';
import type { Core } from '../runtime/core.js';

const relationsByCore = new WeakMap<Core, Map<string, string>>();

/** Each relation that some type may give, by its declared name, its CURIE and its URI. */
function relationsOf(core: Core): Map<string, string> {
  let relations = relationsByCore.get(core);
  if (relations) return relations;
  relations = new Map(['self', 'shortlink', 'alternate'].map((rel) => [rel, rel]));
  for (const { links } of core.types.values()) {
    for (const { rel: declared } of [...links.slots, ...links.references]) {
      const { rel, curie } = core.relations.resolve(declared);
      for (const name of [declared, rel, curie?.rel ?? rel]) relations.set(foldRel(name), rel);
    }
  }
  relationsByCore.set(core, relations);
  return relations;
}

export function relFilter(core: Core, option: string, rels: readonly string[] | undefined): RelFilter {
  if (rels === undefined) return undefined;
  if (!Array.isArray(rels))
    throw new RelwayError('INVALID_OPTION', `present: "${option}" cannot be ${show(rels)}. Pass a list of rels.`);
  const relations = relationsOf(core);
  const wanted = rels.map((name) => {
    const rel = relations.get(foldRel(String(name)));
    if (rel !== undefined) return rel;
    const fix = suggest(name, relations.keys());
    throw new RelwayError('UNKNOWN_LINK', `present: "${option}" has ${show(name)}, but no type has that link. ${fix}`);
  });
  return new Set(wanted);
}

/** The relations of `filter` that are not among `left`. */
export const allBut = (core: Core, left: ReadonlySet<string>, filter: RelFilter): RelFilter =>
  new Set([...(filter ?? relationsOf(core).values())].filter((rel) => !left.has(rel)));
