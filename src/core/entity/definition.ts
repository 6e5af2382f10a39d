import type { PluginClass } from '../plugin/metadata.js';
import type { PluginOptions } from '../plugin/plugin-type.js';
import type { FieldOptions } from './field.js';
import type { HandlerSource } from './handler.js';
import type { IdType, PublicIdType } from './id-kind.js';
import type { DeclaredLink, LinkDefinition, LinkOptions, OfEntity } from './link.js';

/** Property names by role. */
export interface EntityKeys<IdKey = string, LabelKey = string> {
  /** Holds the id. A list of properties makes a composite id. */
  readonly id?: IdKey;
  /**
   * Holds the text that names an entity on pages. `?q=` searches it. It may be declared as a list of properties, in
   * which a reference stands for its target's label. A finished definition has the first of them here.
   */
  readonly label?: LabelKey;
  /** Holds the name of the entity's bundle. */
  readonly bundle?: string;
  /** Holds the revision number. With this key, storage that can do so keeps past revisions. */
  readonly revision?: string;
  /** Holds a UUID that clients can read but not change. */
  readonly uuid?: string;
  /** Holds the language that the entity's URLs are in, unless a call names one. */
  readonly language?: string;
  readonly [role: string]: string | IdKey | LabelKey | undefined;
}

/** The argument of `@EntityType` and `defineEntityType`. */
export interface EntityTypeOptions extends PluginOptions {
  /** The type's name for people. The default is its id. */
  readonly label?: string;
  /** The id is in the property `id` unless this says otherwise. */
  readonly keys?: EntityKeys<string | readonly string[], string | readonly string[]>;
  /** The default is `'string'`. For a composite id, one for all parts or a list in their order. */
  readonly idType?: IdType | PublicIdType | readonly (IdType | PublicIdType)[];
  /** The values that the bundle key may take. */
  readonly bundles?: readonly string[];
  /** Another placeholder name for the bundle. */
  readonly bundleEntityType?: string;
  /** Templates by rel. A list gives a rel several links, or its overrides. `canonical: false` drops the default one. */
  readonly links?: Readonly<Record<string, string | false | DeclaredLink | readonly (string | DeclaredLink)[]>>;
  /** Where placeholders come from in all of the type's links, unless a link's own `params` say otherwise. */
  readonly params?: LinkOptions['params'];
  /** The languages that an entity exists in. Its links then have an `alternate` for each. */
  readonly translations?: OfEntity<readonly string[]>;
  /** Classes or objects by name, such as `storage`, `access` or `'controller.publish'`. */
  readonly handlers?: Readonly<Record<string, HandlerSource>>;
  /** Fields by property name, as `@Field` declares them. */
  readonly fields?: Readonly<Record<string, FieldOptions>>;
  readonly [property: string]: unknown;
}

/**
 * A finished entity type, deeply frozen. Custom properties stand at their keys. `keys.id` and `idType` are as they were
 * declared: code that takes composite or public ids names their types as the parameters.
 */
export interface EntityTypeDefinition<
  IdKey extends string | readonly string[] = string,
  Id extends NonNullable<EntityTypeOptions['idType']> = 'string' | 'integer' | 'uuid',
> extends EntityTypeOptions {
  readonly label: string;
  readonly keys: EntityKeys<IdKey> & { readonly id: IdKey };
  readonly idType: Id;
  /** By rel. An override is under `'<rel> variant=<name>'`, `'<rel> bundle=<name>'` and so on. A `@LinkTo` has `to` and no template. */
  readonly links: Readonly<Record<string, LinkDefinition>>;
  readonly handlers: Readonly<Record<string, HandlerSource>>;
  readonly fields: Readonly<Record<string, FieldOptions>>;
  /** The classes with `@Bundle`, by bundle. */
  readonly bundleClasses?: Readonly<Record<string, PluginClass>>;
}

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

/** It reads as `{ template, … }`, and takes a bare template too. */
type DraftLink = Mutable<LinkDefinition> | (string & Partial<Mutable<LinkOptions<string>>> & { template?: string });

/** An entity type as an alter hook sees it. Defaults are not filled in yet. */
export interface EntityTypeDraft extends Mutable<EntityTypeOptions> {
  /** Property names by role. */
  keys: Mutable<EntityKeys>;
  /** The values that the bundle key may take. */
  bundles?: string[];
  /** Links by rel. Assign a template or `{ template, … }` to add one, and `delete` to remove one. */
  links: Record<string, DraftLink>;
  /** Handlers by name. */
  handlers: Record<string, HandlerSource>;
  /** Fields by property name. */
  fields: Record<string, Mutable<FieldOptions>>;
}
