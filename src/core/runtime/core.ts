import { type DefinitionProblem, RelwayError, show, throwIfAny } from '../base/error.js';
import { isObject, read } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import { makeStrict } from '../base/warning.js';
import type { Voter } from '../entity/access-handler.js';
import { bundleOfClass, foreignFieldFault, isFilled, isInBundle } from '../entity/bundle.js';
import { type Declarations, declaredTypeId } from '../entity/declarations.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { flattenHandlers, Handlers } from '../entity/handler.js';
import type { StoredField } from '../entity/stored-field.js';
import type { Violation } from '../entity/validate.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { type Catalog, idOf } from '../link/id-of.js';
import { LinkSet } from '../link/link-set.js';
import { Linker } from '../link/linker.js';
import { type LinksOptions, type ResolvedLinkOptions, resolveLinkOptions } from '../link/options.js';
import { defaultNamespace, Relations } from '../link/relations.js';
import type { SlotCompilation } from '../link/slots.js';
import { unroutedPrefixes } from '../link/unrouted-prefix.js';
import type { BuiltPlugin } from '../plugin/draft.js';
import { describeFault, describeOrigin, originAt } from '../plugin/provenance.js';
import type { Route } from '../routing/route.js';
import { Router } from '../routing/router.js';
import { Site } from '../routing/site.js';
import { RouteTable } from '../routing/table.js';
import { listedMethods } from './methods.js';
import { representedTypes, typeIdsOfRows } from './origins.js';
import { RuntimeType, type TypeEnvironment } from './runtime-type.js';
import type { RegistrySettings } from './settings.js';

/**
 * The internals of a registry: its types, router and linker. Other folders get it from `coreOf`. It is no public API.
 */
export class Core implements Catalog {
  readonly types = new Map<string, RuntimeType>();
  /** The link behind each route. */
  readonly linksByRoute = new Map<Route, CompiledLink>();
  /** The same for the routes of former templates. */
  readonly formerLinks = new Map<Route, CompiledLink>();
  readonly site: Site;
  readonly relations: Relations;
  readonly router: Router;
  readonly linker: Linker;
  readonly defaultLinkOptions: ResolvedLinkOptions;
  private readonly plugins: Map<string, BuiltPlugin<EntityTypeDefinition>>;
  private readonly hasDerivedTypes: boolean;
  private readonly byClass = new WeakMap<object, RuntimeType | null>();

  constructor(
    readonly options: RegistrySettings,
    readonly declarations: Declarations,
    problems: DefinitionProblem[],
    registry: object,
  ) {
    this.plugins = declarations.entityTypes;
    this.hasDerivedTypes = [...this.plugins.values()].some((it) => it.class && it.provenance.derivedFrom !== undefined);
    this.site = new Site(options.baseUrl, options.languages);
    const { origin, path } = this.site.base;
    this.relations = new Relations(
      options.relationNamespace ?? defaultNamespace(origin, path),
      declarations.modules,
      problems,
    );

    const table = new RouteTable(this.site.languages?.prefixes !== undefined);
    this.addTypes(table, problems, registry);
    throwIfAny(problems);
    table.finishAdding();

    const methodsOf = (route: Route) => {
      const link = this.presentLinkOf(route);
      const sharing = link.entry?.leaves[0]?.entries.map((entry) => this.presentLinkOf(entry.route));
      return listedMethods(this.type(route.entityType), link, sharing ?? []);
    };
    this.router = new Router(table, this.site, [...(options.pathProcessors ?? [])], methodsOf);
    const linkSets = new Map([...this.types].map(([id, { links }]) => [id, links]));
    this.linker = new Linker(linkSets, this, this.router, options.onDroppedLink);
    this.defaultLinkOptions = this.linkOptions({});
    if (options.strict) makeStrict(this, this.linker, this.router.processors);
    for (const set of options.strict ? linkSets.values() : []) makeStrict(set, ...set.compiled());
  }

  /** The link behind a route, or the one that has taken its place. */
  presentLinkOf(route: Route): CompiledLink {
    return (this.linksByRoute.get(route) ?? this.formerLinks.get(route)?.successor) as CompiledLink;
  }

  definition(id: string): EntityTypeDefinition | undefined {
    return this.plugins.get(id)?.definition;
  }

  definitionOf(entity: object): EntityTypeDefinition | undefined {
    return this.typeOfEntity(entity)?.definition;
  }

  linkOptions(options: LinksOptions | undefined): ResolvedLinkOptions {
    return options == null ? this.defaultLinkOptions : resolveLinkOptions(options, this.site, this.linker.variants);
  }

  /** The type of an entity, or `undefined` for any other subject. */
  typeOfEntity(subject: unknown): RuntimeType | undefined {
    if (!isObject(subject)) return undefined;
    const derived = this.hasDerivedTypes ? this.types.get(typeIdsOfRows.get(subject) as string) : undefined;
    return derived ?? this.typeOfClass(subject.constructor) ?? (this.options.typeOf && this.askTypeOf(subject));
  }

  /** The type of an entity, a class, a `defineEntityType` result or an id. */
  type(subject: unknown): RuntimeType {
    const known = typeof subject === 'string' ? this.types.get(subject) : this.typeOfEntity(subject);
    if (known) return known;
    const declared = (source: unknown) =>
      typeof source === 'function' || isObject(source) ? declaredTypeId(source) : undefined;
    const id =
      typeof subject === 'string' ? subject : (declared(subject) ?? declared((subject as object | null)?.constructor));
    const type = this.types.get(id as string);
    if (type) return type;
    const name =
      isObject(subject) && subject.constructor !== Object
        ? `An instance of ${show(subject.constructor)}`
        : show(subject);
    const derived = [...this.types.values()].filter(({ plugin }) => id && plugin.provenance.derivedFrom === id);
    if (derived.length > 0) {
      const fix = `Name one of ${derived.map((it) => it.id).join(', ')} and pass { entity }, or give the registry "typeOf".`;
      throw new RelwayError('UNKNOWN_ENTITY_TYPE', `${name} stands for several derived types. ${fix}`);
    }
    const message =
      id === undefined
        ? `${name} has no entity type. Decorate its class with @EntityType, or pass a type id and { entity }.`
        : `This registry has no entity type ${show(id)}. ${suggest(id, this.types.keys())} A type must be listed in "entityTypes".`;
    throw new RelwayError('UNKNOWN_ENTITY_TYPE', message);
  }

  /** Validates the fields that the entity's bundle has. The fields of other bundles must be empty. */
  async validate(type: RuntimeType, fields: Iterable<StoredField>, entity: object): Promise<Violation[]> {
    const [bundle, all] = [type.links.bundleOf(entity), [...fields]];
    const foreign = all.filter((field) => !isInBundle(field, bundle) && isFilled(read(entity, field.name)));
    // The bundle key of an instance of a bundle's class need not be set.
    const isGiven = ({ name }: StoredField) =>
      name === type.definition.keys.bundle && bundleOfClass(type.definition, entity) !== undefined;
    const own = all.filter((field) => isInBundle(field, bundle) && !isGiven(field));
    const violations = await this.declarations.validate(own, entity, (value, target) =>
      idOf(value, this.definition(target), this),
    );
    return violations.concat(foreign.map((field) => ({ path: [field.name], message: foreignFieldFault(field) })));
  }

  private addTypes(table: RouteTable, problems: DefinitionProblem[], registry: object): void {
    const { options, declarations, plugins, site, relations } = this;
    const environment: TypeEnvironment = {
      accessHooks: declarations.modules.flatMap(({ access }): Voter | [] =>
        typeof access === 'function' ? { access } : (access ?? []),
      ),
      isStrict: options.strict === true,
      types: this.types,
      fieldsOf: declarations.fieldsOf,
    };
    const handlers = {
      defaults: flattenHandlers(options.defaultHandlers ?? {}),
      instantiate: options.instantiate,
      registry,
    };
    const compilation: Omit<SlotCompilation, 'report'> = {
      catalog: this,
      typeIds: [...plugins.keys()],
      relations,
      site,
      table,
      showMethods: options.showMethods === true,
      unroutedPrefix: unroutedPrefixes(
        [...plugins.values()].map(({ definition }) => definition),
        site.languages,
      ),
      describeOrigin: (id, key) =>
        describeOrigin(originAt((plugins.get(id) as BuiltPlugin).provenance, ['links', key])),
    };
    for (const [id, plugin] of plugins) {
      const { definition, provenance } = plugin;
      const report: SlotCompilation['report'] = (code, path, cause) =>
        problems.push({ code, message: describeFault('Entity type', id, provenance, path, cause) });
      try {
        const links = new LinkSet(definition, { ...compilation, report });
        this.types.set(id, new RuntimeType(plugin, links, new Handlers(definition, handlers), environment));
        for (const link of links.compiled()) {
          if (link.entry) this.linksByRoute.set(link.entry.route, link);
          for (const former of link.formers) if (former.entry) this.formerLinks.set(former.entry.route, former);
        }
      } catch (error) {
        // A definition that failed validation may throw here too. The problem that was recorded for it is the better
        // message.
        if (problems.length === 0) throw error;
      }
    }
  }

  private typeOfClass(Class: unknown): RuntimeType | undefined {
    if (typeof Class !== 'function') return undefined;
    let type = this.byClass.get(Class);
    if (type === undefined) {
      const represented = representedTypes.get(Class);
      type = represented ? this.type(represented) : (this.types.get(declaredTypeId(Class) as string) ?? null);
      this.byClass.set(Class, type);
    }
    return type ?? undefined;
  }

  private askTypeOf(object: object): RuntimeType | undefined {
    // The result of defineEntityType names a type, and is no entity of it.
    const id =
      Object.hasOwn(object, 'pluginType') && declaredTypeId(object) ? undefined : this.options.typeOf?.(object);
    const type = id ? this.types.get(id) : undefined;
    if (type || !id) return type;
    const fix = `${suggest(id, this.types.keys())} For an object that is no entity, return undefined.`;
    throw new RelwayError('UNKNOWN_ENTITY_TYPE', `typeOf returned ${show(id)}, which is no entity type. ${fix}`);
  }
}

export const CORE = Symbol.for('relway.core');

export function coreOf(registry: unknown, callee: string): Core {
  if (isObject(registry) && CORE in registry) return registry[CORE] as Core;
  throw new RelwayError(
    'INVALID_OPTION',
    `${callee} needs a registry, not ${show(registry)}. Pass the result of createRegistry().`,
  );
}
