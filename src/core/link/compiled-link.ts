import { RelwayError } from '../base/error.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { isExternal, isRouted, type LinkDefinition } from '../entity/link.js';
import { foldRel, type Method, meaningOf, type Operation, type RelMeaning, type Scope } from '../entity/rels.js';
import { splitAtPathEnd } from '../routing/shape.js';
import type { Site } from '../routing/site.js';
import type { RouteEntry, RouteTable } from '../routing/table.js';
import { fillParts } from '../template/expand.js';
import { type Part, parseParts } from '../template/parse.js';
import { compileTitle } from './callback.js';
import type { CollisionTest } from './collisions.js';
import type { Catalog } from './id-of.js';
import { changingMethod } from './method.js';
import { type Placeholder, placeholdersOf } from './placeholder.js';
import { placeholderFault } from './placeholder-faults.js';
import { describeLink, type Refusal } from './refusal.js';
import type { Relation, Relations } from './relations.js';
import { compileWhen, type StateTest } from './state.js';
import { attributesOf, type LinkForm, selfForm, type WebLink } from './web-link.js';
import { compileWriter, type Writer } from './writer.js';

/** One declared link, as the compiler is given it. */
export interface LinkSource {
  /** In the definition's `links`. */
  readonly key: string;
  readonly rel: string;
  /** For an override, the options that it does not set are filled in from the default link. */
  readonly link: LinkDefinition;
  readonly routeName: string;
  /** The language of its URLs, if they are for one alone. */
  readonly language: string | undefined;
  /** That language's path prefix. */
  readonly prefix: string;
  /** For a former template: the link that has taken its place. */
  readonly successor?: CompiledLink;
}

/** What all the links of a registry are compiled with. */
export interface Compilation {
  readonly catalog: Catalog;
  readonly relations: Relations;
  readonly site: Site;
  readonly table: RouteTable;
  readonly showMethods: boolean;
  /** Says where a link was declared. */
  describeOrigin(entityType: string, key: string): string;
}

/** What a framework knows of the app's own route for a link. */
export interface AppRouteFacts {
  /** The route's method that the link stands for. */
  readonly method?: string;
  /** The link is offered only if they allow it, and only a request of that framework can ask them. */
  readonly hasGuards: boolean;
  /** The route refuses what no access handler allows. */
  readonly isAdmittedByRelway: boolean;
  /** For a route with a host of its own: what goes before the path, which is '' on that host. */
  readonly originOf?: (
    entity: object | undefined,
    options: { params?: object; inherited?: object; absolute: boolean; requestOrigin?: string },
  ) => string | Refusal;
}

/** One declared link, parsed and compiled once. */
export interface CompiledLink {
  readonly definition: EntityTypeDefinition;
  readonly key: string;
  readonly rel: string;
  /** Its options as they were declared. */
  readonly declaration: LinkDefinition;
  /** The declared template, after the placeholders in the path of `baseUrl` and the language's prefix. */
  readonly template: string;
  readonly language: string | undefined;
  readonly path: readonly Part[];
  /** The query and the fragment. */
  readonly rest: readonly Part[];
  readonly restTemplate: string;
  readonly pathWriter: Writer;
  readonly restWriter: Writer | undefined;
  /** Its query may expand to "&x=1" with no "?", as "{?a}{&x}" does when `a` has no value. */
  readonly mayLackQuestionMark: boolean;
  readonly placeholders: readonly Placeholder[];
  readonly external: boolean;
  readonly isSigned: boolean;
  readonly operation: Operation;
  /** The link's own, or else its rel's. A controller may differ. */
  readonly methods: readonly Method[];
  /** What its rel means. */
  readonly meaning: RelMeaning;
  readonly scope: Scope;
  readonly entry: RouteEntry | undefined;
  readonly relation: Relation;
  /** The members of its web link besides `rel` and `href`, if any. */
  attributes: Partial<WebLink> | undefined;
  /** For a canonical link: how it goes out as `self`. */
  readonly asSelf: LinkForm;
  /** Its title, if that depends on the entity. */
  readonly titleOf: ((entity: object) => unknown) | undefined;
  /** The compiled `when` option. */
  readonly isInState: StateTest | undefined;
  /** The placeholders that must be given for the link to make sense without an entity. */
  readonly entityParams: readonly string[];
  /** It acts on a past revision, so it is not offered for the current one. */
  readonly pastRevision: Placeholder | undefined;
  /** The fields whose values its URL shows, and the entity's own URL does not. Set once the type's links are known. */
  exposedFields: readonly string[];
  /** Its place among the compiled links of its type. Set with `exposedFields`. */
  index: number;
  /** Those of `formerly`. They have routes, and are in no slot. */
  formers: readonly CompiledLink[];
  /** For one of those: the link that has taken its place. */
  readonly successor: CompiledLink | undefined;
  /** Set by a framework's adapter. */
  appRoute: AppRouteFacts | undefined;
  /** Set once all routes are known. */
  collisionTests: readonly CollisionTest[];
}

const NONE: readonly never[] = [];

/** Whether the link is an action of the app's own: it declares an unsafe method, and relway has no resource for it. */
export const isAction = ({ declaration, meaning }: Pick<CompiledLink, 'declaration' | 'meaning'>): boolean =>
  !meaning.isServed && (declaration.methods?.some((method) => method !== 'GET') ?? false);

/** A link that takes an unsafe method changes something, so it must not be open to all who may view. */
function operationOf(link: LinkDefinition, meaning: RelMeaning): Operation {
  return (
    link.operation ??
    (meaning.operation === 'view' && isAction({ declaration: link, meaning }) ? 'update' : meaning.operation)
  );
}

/** Whether only an entity can give the placeholder its value. A list's or a form's parent is for the client to choose. */
function needsEntity(
  { role, optional, inBase }: Placeholder,
  rel: string,
  scope: Scope,
  operation: Operation,
): boolean {
  if (role === 'id' || role === 'revision') return true;
  if (optional || inBase || scope === 'type' || role === 'constant' || role === 'bundle') return false;
  return role !== 'property' || operation !== 'view' || foldRel(rel) === 'canonical';
}

/** Throws for a template that is invalid, cannot be routed or clashes with another. */
export function compileLink(
  definition: EntityTypeDefinition,
  source: LinkSource,
  compilation: Compilation,
): CompiledLink {
  const { key, rel, link, language } = source;
  const { catalog, relations, site, table } = compilation;
  const external = isExternal(link);
  const lead = external ? '' : site.pathTemplate + source.prefix;
  // Parse the declared template before adding the prefix, so that an error gives a position in what the user wrote.
  const declared = parseParts(link.template);
  const template = lead ? lead + link.template.replace(/^\/(?=$|\{?[?#])/, '') : link.template;
  const [path, rest] = splitAtPathEnd(lead ? parseParts(template) : declared);

  const meaning = meaningOf(rel, link.operation);
  const { scope } = meaning;
  const operation = operationOf(link, meaning);
  const methods = link.methods ? [...new Set(link.methods)] : meaning.methods;
  const description = describeLink({ definition, rel, template });
  const [hostNames, baseNames] = external ? [NONE, NONE] : [site.origin?.names ?? NONE, site.placeholders];
  const params = baseNames.length > 0 ? { ...baseParams(definition, baseNames), ...link.params } : link.params;
  const placeholders = placeholdersOf(
    { path, rest, hostNames, baseNames, decorative: link.decorative ?? NONE },
    { definition, catalog, description, params, scope },
  );
  const entityParams = placeholders.filter((it) => needsEntity(it, rel, scope, operation)).map(({ name }) => name);
  const fault = placeholderFault(definition, rel, link, placeholders, entityParams);
  if (fault) throw new RelwayError('INVALID_DECLARATION', fault);

  const { variant, bundle, title, when } = link;
  const addRoute = () =>
    table.add(
      {
        name: source.routeName,
        entityType: definition.id,
        rel,
        template,
        methods,
        operation,
        variant,
        bundle,
        language,
        signed: link.signed ? true : undefined,
        deprecated: link.deprecated,
        movedTo: source.successor?.template,
      },
      {
        path,
        rest,
        required: placeholders.filter(({ optional }) => !optional).map(({ name }) => name),
        constraints: constraintsOf(placeholders),
        describe: () => compilation.describeOrigin(definition.id, key),
      },
    );
  const entry = isRouted(link) ? addRoute() : undefined;
  const relation = relations.resolve(rel);
  const shownMethod = compilation.showMethods ? changingMethod({ rel, declaration: link, meaning }) : undefined;
  const actsOnRevision = operation === 'revert' || operation === 'delete';
  return {
    definition,
    key,
    rel,
    declaration: link,
    template,
    language,
    path: path.slice(),
    rest: rest.length > 0 ? rest : NONE,
    restTemplate: fillParts(rest, {}),
    pathWriter: compileWriter(path, placeholders, entry !== undefined),
    restWriter: rest.length > 0 ? compileWriter(rest, placeholders, false) : undefined,
    mayLackQuestionMark: /^\{&|^\{\?[^}]*\}\{?&/.test(fillParts(rest, {})),
    placeholders,
    external,
    isSigned: Boolean(link.signed),
    operation,
    methods,
    meaning,
    scope,
    entry,
    relation,
    attributes: attributesOf(link, relation.curie, shownMethod),
    asSelf: selfForm(link),
    titleOf: compileTitle(title, description),
    isInState: when === undefined ? undefined : compileWhen(when, description, catalog),
    entityParams,
    pastRevision: actsOnRevision ? placeholders.find(({ role }) => role === 'revision') : undefined,
    exposedFields: NONE,
    index: -1,
    formers: NONE,
    successor: source.successor,
    appRoute: undefined,
    collisionTests: NONE,
  };
}

/** The placeholders of `baseUrl`, with the sources that they have for the entities of a type. */
export function basePlaceholdersOf(definition: EntityTypeDefinition, { site, catalog }: Compilation): Placeholder[] {
  const { placeholders: baseNames, origin, pathTemplate } = site;
  return placeholdersOf(
    { path: parseParts(pathTemplate), rest: NONE, hostNames: origin?.names ?? NONE, baseNames, decorative: NONE },
    {
      definition,
      catalog,
      description: `Entity type "${definition.id}"`,
      params: baseParams(definition, baseNames),
      scope: 'entity',
    },
  );
}

const baseParams = ({ params = {} }: EntityTypeDefinition, names: readonly string[]) =>
  Object.fromEntries(Object.entries(params).filter(([name]) => names.includes(name)));

const constraintsOf = (placeholders: readonly Placeholder[]) =>
  new Map(
    placeholders.flatMap(({ name, inPath, idKind, explode }) =>
      inPath && idKind && !explode ? [[name, idKind] as const] : [],
    ),
  );
