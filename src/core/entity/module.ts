import type { PluginSource } from '../plugin/metadata.js';
import type { Drafts, PluginModule } from '../plugin/module.js';
import type { AccessHandler } from './access-handler.js';
import type { EntityTypeDraft } from './definition.js';
import type { FieldTypeOptions } from './field-type.js';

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
