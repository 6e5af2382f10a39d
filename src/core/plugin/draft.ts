import { type DefinitionProblem, type ErrorCode, messageOf, show } from '../base/error.js';
import { type Bag, bareCopy, isPlainObject, put } from '../base/record.js';
import { draftCopy, forEachDifference, frozenCopy, type IsUserOwned } from './data.js';
import type { PluginClass, Property } from './metadata.js';
import { type AnyPluginType, type BuildStep, type PluginRules, rulesOf } from './plugin-type.js';
import { describeFault, type Origin, type Provenance } from './provenance.js';

/** One entry of the definition cache. */
export interface BuiltPlugin<Definition = Bag> {
  readonly definition: Definition;
  readonly class?: PluginClass;
  readonly provenance: Provenance;
  readonly warnings?: readonly BuildWarning[];
}

export type BuildWarning = readonly [code: string, path: readonly string[], cause: string];

/** What all the drafts of one build share. */
export interface Build {
  readonly type: AnyPluginType;
  readonly installed: ReadonlySet<string>;
  readonly problems: DefinitionProblem[];
}

const REMOVED = { removed: true } as const;

/** A definition while it is built, with the record of who changed what. */
export class Draft implements BuildStep {
  data: Bag = Object.create(null);
  private readonly rules: PluginRules;
  private readonly isUserOwned: IsUserOwned;
  private readonly changes: Provenance['changes'][number][] = [];
  private readonly skipped: Provenance['skipped'][number][] = [];
  private readonly warnings: BuildWarning[] = [];
  private readonly written = new Set<string>();
  private author: Origin;

  constructor(
    private readonly build: Build,
    readonly id: string,
    private readonly declared: Origin,
    private readonly pluginClass?: PluginClass,
    private readonly derivedFrom?: string,
  ) {
    this.rules = rulesOf(build.type);
    this.isUserOwned = this.rules.isUserOwned ?? (() => false);
    this.author = declared;
    this.data.id = id;
  }

  report(code: ErrorCode, path: readonly string[], cause: string): void {
    this.build.problems.push({
      code,
      message: describeFault(this.rules.noun, this.id, this.provenance(), path, cause),
    });
  }

  warn(code: string, path: readonly string[], cause: string): void {
    this.warnings.push([code, path, cause]);
  }

  requires(path: readonly string[], modules: readonly string[] | undefined): boolean {
    if (modules == null) return true;
    const missing = [modules].flat().filter((id) => !this.build.installed.has(id));
    if (missing.length > 0) this.skipped.push({ ...this.author, path, missing });
    return missing.length === 0;
  }

  /** A copy for a hook to change. */
  copy(): Bag {
    return draftCopy(this.data, this.isUserOwned);
  }

  /** Takes `next` as the new state, and credits `origin` with each difference. */
  accept(next: Bag, origin: Origin): void {
    this.adopt(draftCopy(next, this.isUserOwned), origin);
  }

  /** Lays options over the draft. Objects merge one level deep, so a class adds to what it inherits. */
  overlay(options: readonly (readonly [string, unknown])[], origin: Origin): void {
    const next = this.copy();
    for (const [key, value] of options) {
      const known = next[key];
      if (key === 'id' || value === undefined) continue;
      put<unknown>(next, key, isPlainObject(known) && isPlainObject(value) ? { ...known, ...value } : value);
    }
    this.accept(next, origin);
  }

  /** A draft with this one's class, state and history under another id, and with the overrides. */
  derivative(id: string, overrides: Bag): Draft {
    const draft = new Draft(this.build, id, this.declared, this.pluginClass, this.id);
    const { derive: _, replaces: __, ...data } = this.copy();
    draft.data = Object.assign(Object.create(null), data, { id });
    draft.changes.push(...this.changes.filter(({ path }) => path[0] !== 'derive'));
    draft.skipped.push(...this.skipped);
    draft.overlay(Object.entries(overrides), { ...this.declared, by: 'derive' });
    return draft;
  }

  /**
   * Like `accept`, without the deep copy. `next` must hold none of the user's plain objects, but may share some with
   * `data`.
   */
  private adopt(next: Bag, origin: Origin): void {
    const previous = this.data;
    this.author = origin;
    this.data = next;
    if ((this.data.id ?? this.id) !== this.id) this.fail('"id" cannot be changed. Declare another plugin.');
    this.data.id = this.id;
    this.rules.normalize?.(this.data, this, previous);
    forEachDifference(previous, this.data, (path, isRemoved) => {
      const change = Object.assign({}, origin, { path: Object.freeze(path) }, isRemoved ? REMOVED : undefined);
      this.changes.push(Object.freeze(change));
    });
  }

  apply(property: Property, origin: Origin): void {
    const { value, allowed, moduleDependencies, write } = property;
    const path = this.pathFor(property, origin);
    this.author = origin;
    const name = () => show(path.join('.'));
    if (path.length === 0 || path.some((key) => typeof key !== 'string' || key === '')) {
      this.fail('"key" must be a name or a list of names.');
    } else if (allowed && !allowed.some((type) => type?.id === this.build.type.id)) {
      const names = allowed.map((type) => type?.decorator).join(' or ');
      this.fail(`${name()} may only stand beside ${names}, not ${this.build.type.decorator}. Remove or move it.`);
    } else if (!moduleDependencies && !write && this.repeats(path, origin)) {
      this.fail(`${name()} is set twice. Remove one.`);
    } else if (this.requires(path, moduleDependencies)) {
      try {
        if (write) {
          const next = this.copy();
          write(next);
          this.accept(next, origin);
        } else this.adopt(this.withValue(path, draftCopy(value, this.isUserOwned, path)), origin);
      } catch (error) {
        this.fail(`${name()} cannot be set: ${messageOf(error)}`);
      }
    }
  }

  finish(): BuiltPlugin {
    const next = bareCopy(this.data);
    this.rules.fillDefaults?.(next);
    this.adopt(next, { by: 'default' });
    this.rules.validate?.(this.data, this);
    const definition = frozenCopy(this.data, this.isUserOwned);
    // Each change was frozen when it was recorded.
    const changes = Object.freeze(this.changes.slice());
    const { declared, derivedFrom, skipped } = this;
    const provenance = Object.freeze(
      Object.assign({}, frozenCopy({ declared, derivedFrom, changes: [], skipped }), { changes }),
    );
    return { definition, class: this.pluginClass, provenance, warnings: this.warnings };
  }

  private pathFor({ path, value, moduleDependencies, write }: Property, { by }: Origin): readonly string[] {
    const [group = '', key, deeper] = path;
    if (group !== this.rules.writtenOnce || key === undefined || deeper !== undefined || write) return path;
    const isRepeated = !moduleDependencies && this.written.has(`${by} ${key}`);
    return [group, this.rules.addedKey?.((this.data[group] ?? {}) as Bag, key, value, isRepeated) ?? key];
  }

  private repeats([group, key, deeper]: readonly string[], { by }: Origin): boolean {
    if (group !== this.rules.writtenOnce || deeper !== undefined) return false;
    const id = `${by} ${key}`;
    return this.written.has(id) || !this.written.add(id);
  }

  /**
   * The data with one value set. It copies only the objects along the path, so a decorator's cost does not grow with
   * the draft.
   */
  private withValue(path: readonly string[], value: unknown): Bag {
    const root = bareCopy(this.data);
    let holder = root;
    for (let depth = 1; depth < path.length; depth++) {
      const above = path.slice(0, depth);
      const key = path[depth - 1] as string;
      const inner = holder[key];
      if (inner !== undefined && (!isPlainObject(inner) || this.isUserOwned(above)))
        throw new Error(`"${above.join('.')}" is ${show(inner)}, not an object of the definition. Use another key.`);
      holder[key] = bareCopy(inner);
      holder = holder[key] as Bag;
    }
    if (value === undefined) delete holder[path.at(-1) as string];
    else holder[path.at(-1) as string] = value;
    return root;
  }

  private fail(cause: string): void {
    const blame = { declared: this.author, changes: [], skipped: [] };
    this.build.problems.push({
      code: 'INVALID_DECLARATION',
      message: describeFault(this.rules.noun, this.id, blame, [], cause),
    });
  }

  private provenance(): Provenance {
    const { declared, derivedFrom, changes, skipped } = this;
    return { declared, derivedFrom, changes, skipped };
  }
}
