import type { DefinitionProblem, ErrorCode } from '../base/error.js';
import type { Bag } from '../base/record.js';
import { draftCopy, type IsUserOwned } from './data.js';
import { classDecorator } from './decorate.js';
import type { PluginDecorator, PluginSource } from './metadata.js';
import type { PluginSources } from './module.js';
import type { PluginProperties } from './plugin-property.js';

/** What every plugin decorator takes. */
export interface PluginOptions extends Partial<PluginProperties> {
  /** The plugin's name. It must be unique among the plugins of its type. */
  readonly id: string;
  /** Takes the place of another definition: `true` for the one with this id, or that one's id. */
  readonly replaces?: boolean | string;
  /** Makes this one declaration many plugins, `<id>:<key>`, each with its overrides. The key `''` keeps the plain id. */
  derive?(base: Readonly<Record<string, unknown>>): Readonly<Record<string, object>>;
}

/** A finished definition: the decorator's options and any custom properties, deeply frozen. */
export type PluginDefinition<Options> = Readonly<Options & PluginOptions> & { readonly [property: string]: unknown };

/** What a plugin type's rules may do while one definition is built. */
export interface BuildStep {
  /** Records a fault. The message gains the plugin's id and who set `path`. */
  report(code: ErrorCode, path: readonly string[], message: string): void;
  /** Records something that works but is likely a mistake, for `relway check` to report. */
  warn(code: string, path: readonly string[], message: string): void;
  /** Whether all these modules are installed. If not, `path` is recorded as skipped. */
  requires(path: readonly string[], modules: readonly string[] | undefined): boolean;
}

export interface PluginRules {
  /** What a message calls one plugin, such as "Entity type". */
  readonly noun: string;
  /** The plugins that every manager of this type has. */
  builtIn?(): readonly PluginSource[];
  /** The keys that a class takes from its ancestors. */
  readonly inherited?: readonly string[];
  readonly isUserOwned?: IsUserOwned;
  /** A key whose members one class may set only once, unless a later write depends on a module. */
  readonly writtenOnce?: string;
  /**
   * For a member of `writtenOnce`: another key to store it under, so that it joins the member at `key` and does not
   * replace it.
   */
  addedKey?(members: Bag, key: string, value: unknown, isRepeated: boolean): string | undefined;
  /** Rewrites shorthand after each change, so that hooks read one shape. */
  normalize?(draft: Bag, step: BuildStep, previous?: Bag): void;
  /** Readies the copy that an alter hook is about to change. */
  beforeAlter?(draft: Bag): void;
  /** Sets keys of `draft`. To change an object below it, it must put a copy in its place. */
  fillDefaults?(draft: Bag): void;
  validate?(draft: Bag, step: BuildStep): void;
  /**
   * Replaces `buildPlugins` for this type. Its extra steps then live in its own folder, and other apps never load them.
   */
  build?(type: AnyPluginType, sources: PluginSources, problems: DefinitionProblem[]): Map<string, unknown>;
}

const RULES = Symbol.for('relway.rules');

/** A kind of plugin. Call it to get its class decorator. */
export interface PluginType<Options = object, Instance = object> {
  (options: Options & PluginOptions): PluginDecorator;
  /** The name of this type's hook in a module's `alter`. */
  readonly id: string;
  /** The decorator's name in messages, such as `'@Filter'`. */
  readonly decorator: string;
  /** Never set: it carries the type of an instance. */
  readonly instanceType?: Instance;
}

export type AnyPluginType = Pick<PluginType, 'id' | 'decorator'>;

export function rulesOf(type: AnyPluginType): PluginRules {
  return (type as AnyPluginType & { [RULES]: PluginRules })[RULES];
}

export function createPluginType<Options, Instance>(
  id: string,
  decorator: string,
  rules: PluginRules,
): PluginType<Options, Instance> {
  const decorate = (options: object): PluginDecorator =>
    classDecorator({ pluginType: id, decorator, options: options as Bag, type: decorate });
  return Object.assign(decorate, { id, decorator, [RULES]: rules });
}

/** Defines a kind of plugin and returns its decorator. */
export function definePluginType<Options extends object = object, Instance extends object = object>(spec: {
  /** The name of this type's hook in a module's `alter`, such as `'filters'`. */
  readonly id: string;
  /** The decorator's name in messages, such as `'Filter'`. By default the id. */
  readonly name?: string;
  /** Values for the keys that are still unset after all alter hooks. */
  readonly defaults?: Partial<Options>;
  /** Returns a message for each fault in a definition. */
  readonly validate?: (definition: PluginDefinition<Options>) => string | readonly string[] | undefined;
}): PluginType<Options, Instance> {
  const noun = spec.name ?? spec.id;
  return createPluginType(spec.id, `@${noun}`, {
    noun,
    fillDefaults(draft) {
      for (const [key, value] of Object.entries(spec.defaults ?? {})) draft[key] ??= draftCopy(value, () => false);
    },
    validate(draft, step) {
      const messages = spec.validate?.(draft as PluginDefinition<Options>) ?? [];
      for (const message of [messages].flat()) step.report('INVALID_DECLARATION', [], message);
    },
  });
}
