// Which of several components with one id is the original, and which replacement wins.
import type { Candidate } from '../../core/plugin/discover.js';
import { BUILT_IN_CLASS } from '../../core/plugin/instantiate.js';
import { byWeightThenId, type PluginModule } from '../../core/plugin/module.js';
import { isFolder } from './folders/plugin.js';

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
export function rankCandidates(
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
