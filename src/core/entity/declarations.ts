import type { BuiltPlugin } from '../plugin/draft.js';
import type { Instantiate } from '../plugin/instantiate.js';
import type { PluginManager } from '../plugin/manager.js';
import { declaredId, type PluginSource } from '../plugin/metadata.js';
import type { PluginType } from '../plugin/plugin-type.js';
import type { EntityTypeDefinition } from './definition.js';
import type { HandlerSource } from './handler.js';
import type { Module } from './module.js';
import type { StoredField } from './stored-field.js';
import type { ValidationContext, Violation } from './validate.js';

/** The id of the plugin type of entity types. */
export const ENTITY_TYPES = 'entityTypes';

/** The entity type id of a decorated class or of a `defineEntityType` result. */
export const declaredTypeId = (source: object): string | undefined => declaredId(source, ENTITY_TYPES);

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
  readonly defaultHandlers?: Readonly<Record<string, HandlerSource>>;
  readonly instantiate?: Instantiate;
  readonly strict?: boolean;
}
