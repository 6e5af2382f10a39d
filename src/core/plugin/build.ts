import { ignoreIfPending } from '../base/awaitable.js';
import { type DefinitionProblem, messageOf, show } from '../base/error.js';
import { type Bag, isPlainObject, own } from '../base/record.js';
import { baseIdOf, type Candidate, findCandidates, originOf, pickWinners } from './discover.js';
import { type Build, type BuiltPlugin, Draft } from './draft.js';
import { type Entry, isDeclaration, lineage, ownEntries, type Property } from './metadata.js';
import type { AlterHook, Drafts, PluginSources } from './module.js';
import { type AnyPluginType, rulesOf } from './plugin-type.js';
import { describeOrigin, type Origin } from './provenance.js';

function overridesOf(base: Draft, derive: (base: Bag) => unknown): [string, Bag][] {
  const { derive: _, ...definition } = base.copy();
  const result = derive(definition);
  if (ignoreIfPending(result))
    throw new Error('it returned a promise. Load what it needs before the registry is built.');
  const entries = result instanceof Map ? [...result] : isPlainObject(result) ? Object.entries(result) : undefined;
  if (!entries) throw new Error(`it returned ${show(result)}. Return an object of overrides by derivative id.`);
  const broken = entries.find(
    ([, overrides]) => !isPlainObject(overrides) || 'id' in overrides || 'derive' in overrides,
  );
  if (broken) throw new Error(`the overrides of ${show(broken[0])} must be an object, with no "id" and no "derive".`);
  return entries.map(([key, overrides]) => [String(key), overrides]);
}

/**
 * The drafts that stand for `base`: itself, unless its `derive` gives the overrides of others by derivative id. The
 * derivative id '' keeps the base's own id.
 */
export function deriveDrafts(base: Draft): Draft[] {
  const { derive } = base.data;
  if (typeof derive !== 'function') return [base];
  try {
    if (base.id.includes(':')) throw new Error('a derived id splits at its first colon. Use a base id that has none.');
    const derived = overridesOf(base, derive as (base: Bag) => unknown);
    return derived.map(([key, overrides]) => base.derivative(key === '' ? base.id : `${base.id}:${key}`, overrides));
  } catch (error) {
    base.report('INVALID_DECLARATION', ['derive'], `its derive() failed: ${messageOf(error)}`);
    return [];
  }
}

const isProperty = (entry: Entry): entry is Property => !isDeclaration(entry);

/**
 * Properties are applied after the plugin decorator, so their keys come last. This restores the written order for a
 * property that stands above that decorator.
 */
function moveToFront(data: Bag, { path: [group, key] }: Property): void {
  const members = data[group as string];
  if (key !== undefined && isPlainObject(members) && key in members) {
    data[group as string] = Object.assign(Object.create(null), { [key]: members[key] }, members);
  }
}

export function assemble(build: Build, id: string, { source, declaration, module }: Candidate): Draft {
  const { inherited = [] } = rulesOf(build.type);
  const declared = originOf(declaration.decorator, source, module);
  const draft = new Draft(build, id, declared, typeof source === 'function' ? source : undefined);

  for (const ancestor of lineage(source).reverse()) {
    const entries = ownEntries(ancestor);
    const applies = (key: unknown) => ancestor === source || inherited.includes(key as string);
    const main =
      ancestor === source ? declaration : entries.filter(isDeclaration).find((it) => it.pluginType === build.type.id);
    if (main) {
      const options = Object.entries(main.options).filter(([key]) => applies(key));
      draft.overlay(options, originOf(main.decorator, ancestor, module));
    }
    const properties = entries.filter(isProperty).filter(({ path }) => applies(path[0]));
    for (const property of properties) draft.apply(property, originOf(property.decorator, ancestor, module));
  }
  const entries = ownEntries(source);
  for (const property of entries.slice(0, entries.indexOf(declaration)).filter(isProperty).reverse()) {
    moveToFront(draft.data, property);
  }
  return draft;
}

/** A declared plugin may replace a derived one, but not share its id. */
function assembleAll(build: Build, candidates: ReadonlyMap<string, Candidate>): Map<string, Draft> {
  const declared = [...candidates].map(([id, candidate]) => assemble(build, id, candidate));
  const drafts = new Map<string, Draft>();
  const replaced = new Set<string>();
  for (const base of declared) {
    for (const draft of deriveDrafts(base)) {
      const sameId = draft.id === base.id ? undefined : candidates.get(draft.id);
      if (!sameId) drafts.set(draft.id, draft);
      else if (sameId.declaration.options.replaces) replaced.add(draft.id);
      else
        draft.report(
          'DUPLICATE_ID',
          [],
          'it is both derived and declared. Rename one, or give the declared one "replaces: true".',
        );
    }
  }
  for (const draft of declared) {
    if (candidates.get(draft.id)?.replacesDerived && !replaced.has(draft.id))
      draft.report(
        'INVALID_DECLARATION',
        [],
        `it replaces a plugin that "${baseIdOf(draft.id)}" does not derive. Correct its id.`,
      );
  }
  return drafts;
}

function alter(build: Build, drafts: Map<string, Draft>, hook: AlterHook, origin: Origin): void {
  const copies: Drafts = Object.create(null);
  for (const [id, draft] of drafts) {
    const copy = draft.copy();
    rulesOf(build.type).beforeAlter?.(copy);
    copies[id] = copy;
  }
  try {
    const result: unknown = hook(copies);
    if (ignoreIfPending(result)) {
      throw new Error('it returned a promise. Make it synchronous.');
    }
    const broken = Object.keys(copies).find((id) => !isPlainObject(copies[id]));
    if (broken !== undefined) throw new Error(`the draft "${broken}" is not an object. To remove it, use "delete".`);
  } catch (error) {
    const message = `For ${build.type.id}, ${describeOrigin(origin)} failed: ${messageOf(error)}`;
    build.problems.push({ code: 'ALTER_FAILED', message });
    return;
  }
  for (const id of drafts.keys()) if (!(id in copies)) drafts.delete(id);
  for (const [id, copy] of Object.entries(copies)) {
    if (!drafts.has(id)) drafts.set(id, new Draft(build, id, origin));
    drafts.get(id)?.accept(copy, origin);
  }
}

/** The pipeline: discover, apply properties, derive, alter, fill defaults, validate, freeze. `modules` are in running order. */
export function buildPlugins<Definition>(
  type: AnyPluginType,
  sources: PluginSources & {
    /** Adds what other classes declare of these plugins, before any alter hook runs. */
    extend?(drafts: ReadonlyMap<string, Draft>): void;
  },
  problems: DefinitionProblem[],
  found = findCandidates(type, sources, problems),
): Map<string, BuiltPlugin<Definition>> {
  const { modules } = sources;
  const build: Build = { type, installed: new Set(modules.map(({ id }) => id)), problems };
  const drafts = assembleAll(build, pickWinners(type, found, problems));
  sources.extend?.(drafts);
  for (const module of modules) {
    const hook = own(module.alter, type.id);
    if (hook) alter(build, drafts, hook, { by: 'alter', module: module.id });
  }
  if (sources.alter) alter(build, drafts, sources.alter, { by: 'alter' });
  return new Map([...drafts].map(([id, draft]) => [id, draft.finish() as BuiltPlugin<Definition>]));
}
