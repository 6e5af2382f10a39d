import { makeStrict } from '../base/warning.js';
import { type AccessHandler, AccessPolicy, type Voter } from '../entity/access-handler.js';
import { isInBundle } from '../entity/bundle.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import type { Handlers } from '../entity/handler.js';
import { type Identity, identityOf } from '../entity/identity.js';
import type { EntityStorage } from '../entity/storage.js';
import type { StoredField } from '../entity/stored-field.js';
import type { LinkSet } from '../link/link-set.js';
import type { BuiltPlugin } from '../plugin/draft.js';

export interface TypeEnvironment {
  readonly accessHooks: readonly Voter[];
  readonly isStrict: boolean;
  readonly types: ReadonlyMap<string, RuntimeType>;
  fieldsOf(definition: EntityTypeDefinition): Map<string, StoredField>;
}

/** All that a registry holds of one entity type. What only a server needs is built on first use. */
export class RuntimeType {
  readonly id: string;
  readonly definition: EntityTypeDefinition;
  readonly identity: Identity;
  readonly hasBundleFields: boolean;
  readonly hasHiddenFields: boolean;
  /** Its links are routes of the app, whose own guards decide. So it needs no access handler to have links. */
  isGuardedByRoutes = false;
  private knownFields: Map<string, StoredField> | undefined;
  private knownExposed: StoredField[] | undefined;
  private knownStorage: EntityStorage<object> | undefined;
  private knownPolicy: AccessPolicy | undefined;

  constructor(
    readonly plugin: BuiltPlugin<EntityTypeDefinition>,
    readonly links: LinkSet,
    readonly handlers: Handlers,
    private readonly environment: TypeEnvironment,
  ) {
    this.definition = plugin.definition;
    this.identity = identityOf(plugin.definition);
    this.hasBundleFields = Object.values(plugin.definition.fields).some((field) => field?.bundles);
    this.hasHiddenFields = Object.values(plugin.definition.fields).some((field) => field?.hidden);
    this.id = plugin.definition.id;
  }

  /** Keys and declared fields, by property name. */
  get fields(): ReadonlyMap<string, StoredField> {
    this.knownFields ??= this.environment.fieldsOf(this.definition);
    return this.knownFields;
  }

  /** The fields that are not hidden. */
  get exposed(): readonly StoredField[] {
    this.knownExposed ??= [...this.fields.values()].filter(({ hidden }) => !hidden);
    return this.knownExposed;
  }

  /** The exposed fields that the entities of a bundle have. */
  exposedIn(bundle: string | undefined): readonly StoredField[] {
    return this.hasBundleFields ? this.exposed.filter((field) => isInBundle(field, bundle)) : this.exposed;
  }

  /** The type whose stored entities are this one's bundles, unless it lists them itself. */
  get bundleSource(): RuntimeType | undefined {
    const { keys, bundles, bundleEntityType = '' } = this.definition;
    const source = keys.bundle && !bundles ? this.environment.types.get(bundleEntityType) : undefined;
    return source?.storage && source;
  }

  get policy(): AccessPolicy {
    return this.knownPolicy ?? this.buildPolicy();
  }

  get storage(): EntityStorage<object> | undefined {
    this.knownStorage ??= this.handlers.find('storage');
    return this.knownStorage;
  }

  /** Throws `UNKNOWN_HANDLER` if the type has none. */
  requireStorage(): EntityStorage<object> {
    return this.storage ?? this.handlers.require('storage');
  }

  private buildPolicy(): AccessPolicy {
    const handler = this.handlers.find<AccessHandler | AccessHandler['access']>('access');
    const own = typeof handler === 'function' ? { access: handler } : handler;
    this.knownPolicy = new AccessPolicy(this.id, own, this.environment.accessHooks);
    if (this.environment.isStrict) makeStrict(this.knownPolicy);
    return this.knownPolicy;
  }
}
