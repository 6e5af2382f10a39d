import { type DefinitionProblem, show } from '../base/error.js';
import { type Bag, isObject, own } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import { BUILT_IN_CLASS } from './instantiate.js';
import {
  type Declaration,
  idOf,
  isDeclaration,
  lineage,
  ownDeclarations,
  ownEntries,
  type PluginSource,
} from './metadata.js';
import { byWeightThenId, type PluginModule, type PluginSources } from './module.js';
import { type AnyPluginType, type PluginType, rulesOf } from './plugin-type.js';
import { describeOrigin, type Origin } from './provenance.js';

/** A declaration that was found, and where. */
export interface Candidate {
  readonly source: PluginSource;
  readonly declaration: Declaration;
  readonly module?: PluginModule;
  /** It replaces a plugin that nothing declares, but that its base may derive. */
  readonly replacesDerived?: boolean;
}

/** A derived id splits at its first colon. */
export const baseIdOf = (id: string): string => id.split(':', 1)[0] as string;

export function originOf(by: string, source: object, module?: PluginModule): Origin {
  const origin: { -readonly [Key in keyof Origin]: Origin[Key] } = { by };
  if (typeof source === 'function') origin.class = source.name;
  if (module) origin.module = module.id;
  return origin;
}

export const describeCandidate = ({ declaration, source, module }: Candidate) =>
  describeOrigin(originOf(declaration.decorator, source, module));

/**
 * Finds all declarations of each id. A module may list plugins under the id of their type, or among its
 * `plugins`, where those of other types are passed over.
 */
export function findCandidates(
  type: AnyPluginType,
  { plugins, modules }: PluginSources,
  problems: DefinitionProblem[],
): Map<string, Candidate[]> {
  const report = (message: string) => {
    if (!problems.some((known) => known.message === message)) problems.push({ code: 'INVALID_DECLARATION', message });
  };
  const found = new Map<string, Candidate[]>();
  const seen = new Set<object>();

  const visit = (source: unknown, module?: PluginModule, mixed?: boolean) => {
    const where = module ? ` in module "${module.id}"` : '';
    const ancestors = typeof source === 'function' || isObject(source) ? lineage(source) : [];
    const owner = ancestors.find((ancestor) => ownEntries(ancestor).length > 0);
    const declarations = owner ? ownDeclarations(owner, type.id) : [];
    if (!owner || declarations.length === 0) {
      if (mixed && owner && ownEntries(owner).some(isDeclaration)) return;
      const name = typeof source === 'function' ? `Class ${source.name}` : show(source);
      const wanted = mixed ? 'plugin' : type.decorator;
      const fix = source === undefined ? 'Look for a circular import.' : 'Add one, or take it off the list.';
      return report(`${name}${where} has no ${wanted} decorator. ${fix}`);
    }
    if (seen.has(owner)) return;
    seen.add(owner);
    for (const declaration of declarations) {
      const candidate = { source: owner as PluginSource, declaration, module };
      const id = idOf(declaration);
      if (typeof id === 'string' && id !== '') found.set(id, [...(found.get(id) ?? []), candidate]);
      else report(`${describeCandidate(candidate)} has no id. Give it { id: '…' }.`);
    }
  };
  const visitAll = (sources: unknown, module?: PluginModule, mixed?: boolean) => {
    for (const source of [sources ?? []].flat()) visit(source, module, mixed);
  };
  visitAll(
    rulesOf(type)
      .builtIn?.()
      .map((Class) => Object.assign(Class, { [BUILT_IN_CLASS]: true })),
  );
  visitAll(plugins);
  for (const module of modules) {
    visitAll(own(module as unknown as Bag, type.id), module);
    visitAll(module.plugins, module, true);
  }
  return found;
}

/** Picks the declaration that is in force for each id. */
export function pickWinners(
  type: AnyPluginType,
  found: ReadonlyMap<string, readonly Candidate[]>,
  problems: DefinitionProblem[],
): Map<string, Candidate> {
  const winners = new Map<string, Candidate>();
  for (const [id, candidates] of found) {
    const originals = candidates.filter(({ declaration }) => !declaration.options.replaces);
    const replacements = candidates.filter((candidate) => !originals.includes(candidate));
    const winner = (replacements.sort((a, b) => byWeightThenId(a.module, b.module))[0] ?? originals[0]) as Candidate;
    const replacesDerived = originals.length === 0 && id.includes(':') && found.has(baseIdOf(id));
    if (originals.length > 1) {
      const places = originals.map(describeCandidate).join(' and by ');
      problems.push({
        code: 'DUPLICATE_ID',
        message: `${rulesOf(type).noun} "${id}" is declared by ${places}. Rename one, or give it "replaces: true".`,
      });
    } else if (originals.length === 0 && !replacesDerived) {
      const others = [...found.keys()].filter((other) => other !== id);
      problems.push({
        code: 'INVALID_DECLARATION',
        message: `${describeCandidate(winner)} replaces "${id}", which nothing declares. ${suggest(id, others)}`,
      });
    }
    winners.set(id, { ...winner, replacesDerived });
  }
  return winners;
}

/** The plugin type of this id, if a module lists a plugin of it. */
export function listedPluginType(id: string, modules: readonly PluginModule[]): PluginType | undefined {
  return modules
    .flatMap((module) => [own(module as unknown as Bag, id) ?? [], module.plugins ?? []].flat())
    .flatMap((source) => (typeof source === 'function' || isObject(source) ? lineage(source) : []))
    .flatMap((ancestor) => ownDeclarations(ancestor, id))[0]?.type as PluginType | undefined;
}
