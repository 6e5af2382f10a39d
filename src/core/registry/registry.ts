import type { EntityTypeDefinition } from '../entity/definition.js';
import type { EntityId } from '../entity/id-kind.js';
import type { Operation } from '../entity/rels.js';
import type { EntityStorage } from '../entity/storage.js';
import type { Violation } from '../entity/validate.js';
import type { LinksOptions } from '../link/options.js';
import type { WebLink } from '../link/web-link.js';
import type { PluginManager } from '../plugin/manager.js';
import type { PluginType } from '../plugin/plugin-type.js';
import type { Provenance } from '../plugin/provenance.js';
import type { Route, RouteMatch } from '../routing/route.js';
import type { UrlStatus } from '../signing/signed-url.js';
import type { TypeHandle } from './type-handle.js';
import type { KnownRel, KnownSubject, Subject, UrlArguments, UrlOptions } from './typed-url.js';

/** A match together with the entities that its URL names. */
export interface Resolution extends RouteMatch {
  /** By placeholder name. An entity that no single placeholder names is under its type's id. */
  readonly entities: Record<string, object>;
  /** The entity's present URL, if a decorative placeholder is stale or the template is a former one. Send it only to those who may view the entity. */
  readonly redirect?: string;
}

type EntityOf<S> = S extends abstract new (
  ...args: never[]
) => infer Entity
  ? Extract<Entity, object>
  : S extends string | { readonly pluginType: string }
    ? Record<string, unknown>
    : Extract<S, object>;

/** The definition cache of an app, and all that follows from it. Its methods need no `this`. */
export interface Registry {
  /** The deeply frozen definition of a type. */
  definition(subject: Subject): EntityTypeDefinition;
  /** The definitions of all entity types. */
  definitions(): readonly EntityTypeDefinition[];
  /** Who set each part of a type's definition, and what was skipped for a missing module. */
  provenance(subject: Subject): Provenance;
  /** The manager of the installed modules' plugins of one type, such as `FieldType` or your own. */
  plugins<Options, Instance>(type: PluginType<Options, Instance>): PluginManager<Options, Instance>;
  /** A type's handler, built on first use. Throws `UNKNOWN_HANDLER` if it has none. */
  handler<Handler extends object = object>(subject: Subject, name: string): Handler;
  /** The `storage` handler. */
  storage<S extends Subject>(subject: S): EntityStorage<EntityOf<S>, EntityId | object>;
  /** `url`, `links`, `allowedLinks` and `can` for one type, with its rels, parameters, rows and operations checked by the compiler. */
  of<const Type extends Subject>(type: KnownSubject<Type>): TypeHandle<Type>;
  /** The URL of one link, by default `canonical`. It throws rather than give a URL that does not lead back. */
  url<S extends Subject, Rel extends string = 'canonical'>(
    subject: KnownSubject<S>,
    rel?: KnownRel<S, Rel>,
    ...options: UrlArguments<S, Rel>
  ): string;
  /** Every link of an entity, or those of a type that need no entity. It checks no access. */
  links<S extends Subject>(subject: KnownSubject<S>, options?: LinksOptions): WebLink[];
  /** Those links that `account` may follow. */
  allowedLinks<S extends Subject>(
    subject: KnownSubject<S>,
    account: unknown,
    options?: LinksOptions,
  ): Promise<WebLink[]>;
  /** The decision that `allowedLinks` and the API make, for your own routes. For a plain row, pass its type and `{ entity }`. */
  can(
    subject: Subject,
    operation: Operation,
    account: unknown,
    options?: { readonly entity?: object; readonly bundle?: string },
  ): Promise<boolean>;
  /** The route table, most specific first. */
  routes(): readonly Route[];
  /** The route of a path or URL. Anything malformed or foreign gives `undefined`. */
  match(url: string | URL): RouteMatch | undefined;
  /** The match with its entities loaded, if they exist and belong together. It checks no access. */
  resolve(url: string | URL): Promise<Resolution | undefined>;
  /** Every violation of the fields' rules. For a plain row, pass its type and the row. */
  validate(subject: Subject, entity?: object): Promise<Violation[]>;
}

/** What `createRegistry` gives when it has `signingKeys`. */
export interface SigningRegistry extends Registry {
  /** The URL of a signed link, which holds for `expiresIn` seconds, or with `Infinity` for good. It takes the options of `url`. */
  signedUrl<S extends Subject, Rel extends string>(
    subject: KnownSubject<S>,
    rel: KnownRel<S, Rel>,
    options: UrlOptions & { readonly expiresIn: number },
  ): Promise<string>;
  /** Whether a URL is one that `signedUrl` gave, and still holds. For `boundTo` it loads the entity, unless it is given it. */
  verifyUrl(url: string | URL, options?: { readonly entity?: object | null }): Promise<UrlStatus>;
}
