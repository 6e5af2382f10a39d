// What components add to the plugin pipeline: folders, and replaced components that stay usable.

import type { DefinitionProblem } from '../../core/base/error.js';
import { assemble, buildPlugins, deriveDrafts } from '../../core/plugin/build.js';
import { baseIdOf, type Candidate, describeCandidate, findCandidates } from '../../core/plugin/discover.js';
import type { Build, BuiltPlugin, Draft } from '../../core/plugin/draft.js';
import { BUILT_IN_CLASS, construct } from '../../core/plugin/instantiate.js';
import { byWeightThenId, type PluginModule, type PluginSources } from '../../core/plugin/module.js';
import type { AnyPluginType } from '../../core/plugin/plugin-type.js';
import { type BuiltComponent, type ComponentVersion, withReplaced } from './catalog.js';
import { checkComponents } from './check.js';
import { folderClassOf, isFolder } from './folders/plugin.js';

// Which of several components with one id is the original, and which replacement wins.

/** Whether the module of `a` depends on that of `b`, directly or through others. */
function dependsOn(a: Candidate, b: Candidate, modules: readonly PluginModule[]): boolean {
  const reached = new Set(a.module?.dependencies);
  for (const id of reached)
    for (const next of modules.find((it) => it.id === id)?.dependencies ?? []) reached.add(next);
  return b.module !== undefined && b.module !== a.module && reached.has(b.module.id);
}

/**
 * Splits the declarations of one id, with the winning replacement last. A component folder needs no `replaces`: it
 * replaces a built-in component, one from a module that its own module depends on, or one from a heavier module.
 */
function rankCandidates(
  candidates: readonly Candidate[],
  modules: readonly PluginModule[],
): { originals: Candidate[]; replacements: Candidate[] } {
  const buildsOn = (a: Candidate, b: Candidate) => isFolder(a) && dependsOn(a, b, modules);
  const isLighter = (a: Candidate, b: Candidate) => (a.module?.weight ?? 0) < (b.module?.weight ?? 0);
  const isCopyOf = (a: Candidate, b: Candidate) =>
    isFolder(a) &&
    (Object.hasOwn(b.source, BUILT_IN_CLASS) || buildsOn(a, b) || (isLighter(a, b) && !dependsOn(b, a, modules)));
  const plain = candidates.filter(({ declaration }) => !declaration.options.replaces);
  const originals = plain.filter((candidate) => !plain.some((other) => isCopyOf(candidate, other)));
  const replacements = candidates.filter((candidate) => !originals.includes(candidate));
  const dependents = (candidate: Candidate) => candidates.filter((other) => buildsOn(other, candidate)).length;
  replacements.sort((a, b) => dependents(a) - dependents(b) || byWeightThenId(a.module, b.module));
  return { originals, replacements: replacements.reverse() };
}

/** The declarations of each id, from the original to the one in force. */
type Stacks = ReadonlyMap<string, readonly Candidate[]>;

const withClass = (candidate: Candidate): Candidate => ({
  ...candidate,
  source: folderClassOf(candidate.declaration) ?? candidate.source,
});

function asReplacement({ declaration, ...candidate }: Candidate): Candidate {
  const options = { ...declaration.options, replaces: true };
  return { ...candidate, declaration: declaration.options.replaces ? declaration : { ...declaration, options } };
}

/**
 * Orders the declarations of each id. `contenders` has only the originals and the winning replacement, for
 * `buildPlugins`.
 */
function stackCandidates(type: AnyPluginType, sources: PluginSources, problems: DefinitionProblem[]) {
  const [stacks, contenders] = [new Map<string, Candidate[]>(), new Map<string, Candidate[]>()];
  for (const [id, found] of findCandidates(type, sources, problems)) {
    const { originals, replacements } = rankCandidates(found.map(withClass), sources.modules);
    if (originals.length > 1 && originals.some(isFolder)) {
      const places = originals.map(describeCandidate).join(' and by ');
      const fix =
        'Rename one, or list the module of the original in the "dependencies" of the module that replaces it.';
      problems.push({ code: 'DUPLICATE_ID', message: `Component "${id}" is declared by ${places}. ${fix}` });
      originals.length = 1;
    }
    stacks.set(id, [...originals, ...replacements]);
    contenders.set(id, [...originals, ...replacements.slice(-1).map(asReplacement)]);
  }
  return { stacks, contenders };
}

interface Version {
  readonly draft: Draft;
  readonly candidate: Candidate;
}

/** Every version of each id that has several, the original first. A derived one comes before those that name its id. */
function versionsById(build: Build, stacks: Stacks): Map<string, Version[]> {
  const versions = new Map<string, Version[]>();
  const withReplacedDerivative = new Set([...stacks.keys()].filter((id) => id.includes(':')).map(baseIdOf));
  for (const [id, stack] of [...stacks].sort(([a], [b]) => a.length - b.length)) {
    if (stack.length === 1 && !id.includes(':') && !withReplacedDerivative.has(id)) continue;
    for (const candidate of stack) {
      for (const draft of deriveDrafts(assemble(build, id, candidate)))
        versions.set(draft.id, [...(versions.get(draft.id) ?? []), { draft, candidate }]);
    }
  }
  return versions;
}

/** Others may render each id that an original derives, so a replacement must derive it too. */
function reportLostIds(versions: ReadonlyMap<string, readonly Version[]>, stacks: Stacks): void {
  for (const [id, list] of versions) {
    const [first, last] = [list[0] as Version, list.at(-1) as Version];
    const stack = stacks.get(baseIdOf(id)) ?? [];
    const winner = stack.at(-1) as Candidate;
    if (first.candidate !== stack[0] || last.candidate === winner || !stack.includes(last.candidate)) continue;
    const cause = `${describeCandidate(winner)} replaces "${baseIdOf(id)}" and does not give this id. Give both the same "derive" keys.`;
    first.draft.report('INVALID_DECLARATION', [], cause);
  }
}

type Built = BuiltPlugin<ComponentVersion['definition']>;

/** The plugin manager knows only the component in force, so a replaced one keeps its shared instance here. */
function asReplacedComponent(
  { definition, provenance, class: Class }: Built,
  { instantiate }: PluginSources,
): BuiltComponent {
  let shared: object | undefined;
  const instance = () => {
    shared ??= construct(Class as object, instantiate, definition);
    return shared;
  };
  return { definition, provenance, replaced: [], instance };
}

export function buildComponents(
  type: AnyPluginType,
  sources: PluginSources,
  problems: DefinitionProblem[],
): Map<string, Built> {
  const { stacks, contenders } = stackCandidates(type, sources, problems);
  const built = buildPlugins<Built['definition']>(type, sources, problems, contenders);
  if (problems.length > 0) return built;

  const versions = versionsById({ type, installed: new Set(sources.modules.map(({ id }) => id)), problems }, stacks);
  reportLostIds(versions, stacks);
  const components = [...built].map(([id, plugin]) => {
    const list = versions.get(id) ?? [];
    const replaced = list
      .slice(0, -1)
      .map(({ draft }) => asReplacedComponent(draft.finish() as unknown as Built, sources));
    built.set(id, { ...plugin, provenance: withReplaced(plugin.provenance, replaced) });
    return { versions: [...replaced, plugin], hasFolder: list.some(({ candidate }) => isFolder(candidate)) };
  });
  if (problems.length === 0) problems.push(...checkComponents(components));
  return built;
}
