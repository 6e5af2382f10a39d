import type { Problem } from '../base/error.js';
import type { BuiltPlugin } from '../plugin/draft.js';
import type { Instantiate, PluginManager } from '../plugin/manager.js';
import type { PluginSource } from '../plugin/metadata.js';
import type { PluginType } from '../plugin/plugin-type.js';
import type { EntityTypeDefinition } from './definition.js';
import type { Module } from './module.js';
import type { StoredField } from './stored-field.js';
import type { ValidationContext, Violation } from './validate.js';

/** What a registry is built on. It comes from decorators or from a manifest. */
export interface Declarations {
  readonly entityTypes: Map<string, BuiltPlugin<EntityTypeDefinition>>;
  /** In running order. */
  readonly modules: readonly Module[];
  fieldsOf(definition: EntityTypeDefinition): Map<string, StoredField>;
  validate(fields: Iterable<StoredField>, entity: object, idOf: ValidationContext['idOf']): Promise<Violation[]>;
  plugins<Options, Instance>(type: PluginType<Options, Instance>): PluginManager<Options, Instance>;
}

export interface DeclarationSources {
  readonly entityTypes?: readonly PluginSource[];
  readonly modules?: readonly Module[];
  readonly instantiate?: Instantiate;
}

/** The code that reads decorators. */
export interface DecoratorReader {
  read(sources: DeclarationSources, problems: Problem[]): Declarations;
  /** The entity type id of a class or of a `defineEntityType` result. */
  typeIdOf(source: object): string | undefined;
}

// The registry does not import the reader: the decorators bring it along. So a bundle that uses a manifest and no
// decorator goes without the reader and reflect-metadata, a third of its size. The global slot holds code, never
// definitions, and serves a bundle whose only decorators come from another copy of relway.
const SLOT = Symbol.for('relway.reader');
const shared = globalThis as { [SLOT]?: DecoratorReader };
let local: DecoratorReader | undefined;

export function provideReader(reader: DecoratorReader): void {
  local = reader;
  shared[SLOT] ??= reader;
}

export function decoratorReader(): DecoratorReader | undefined {
  return local ?? shared[SLOT];
}
