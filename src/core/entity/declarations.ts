import type { BuiltPlugin } from '../plugin/draft.js';
import type { Instantiate } from '../plugin/instantiate.js';
import type { PluginManager } from '../plugin/manager.js';
import { declaredId, type PluginSource } from '../plugin/metadata.js';
import type { Drafts, PluginModule } from '../plugin/module.js';
import type { PluginType } from '../plugin/plugin-type.js';
import type { AccessHandler } from './access-handler.js';
import type { EntityTypeDefinition, EntityTypeDraft } from './definition.js';
import type { FieldTypeOptions } from './field-type.js';
import type { HandlerSource } from './handler.js';
import type { StoredField } from './stored-field.js';
import type { ValidationContext, Violation } from './validate.js';

/** A unit that brings entity types and plugins, and changes those of others. */
export interface Module extends PluginModule {
  /** The entity types that it brings: decorated classes, and results of `defineEntityType`. */
  readonly entityTypes?: readonly PluginSource[];
  /** Relation URIs by name (`outline: 'https://…'`), and CURIE prefixes (`'acme:': 'https://…/{rel}'`). */
  readonly relations?: Readonly<Record<string, string>>;
  /** Hooks that change the definitions of any module, by plugin type. */
  readonly alter?: PluginModule['alter'] & {
    entityTypes?(drafts: Drafts<EntityTypeDraft>): void;
    fieldTypes?(drafts: Drafts<FieldTypeOptions & Record<string, unknown>>): void;
  };
  /** Changes each form and subform after its handler. Type its parameters as `Form` and `FormPlace` of `relway/html`. */
  alterForm?(form: object, place: object): unknown;
  /** An access handler for every entity type, or its `access` function alone. It is asked after the type's own. */
  readonly access?: AccessHandler['access'] | Partial<AccessHandler>;
}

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
