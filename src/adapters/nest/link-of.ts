// `@LinkOf`: the app's own routes as links. They reach the registry as modules, one for each controller.
import { HOST_METADATA } from '@nestjs/common/constants.js';
import { RelwayError, show } from '../../core/base/error.js';
import { type Bag, isObject } from '../../core/base/record.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import { declaredTypeId, type Module } from '../../core/entity/declarations.js';
import type { EntityTypeDraft } from '../../core/entity/definition.js';
import { isLinkTo, type LinkOptions, memberSuffix, relOfKey } from '../../core/entity/link.js';
import { foldRel, isTypeOperation, METHODS, type Method, meaningOf } from '../../core/entity/rels.js';
import type { PluginSource } from '../../core/plugin/metadata.js';
import { foldName } from '../../core/present/likeness.js';
import type { RegistryOptions } from '../../core/registry/options.js';
import type { Subject } from '../../core/registry/typed-url.js';
import type { AppRoute } from './app-routes.js';
import { templateOf } from './route-path.js';

/** The options of `@Link`, less what the route says itself. */
export type LinkOfOptions = Omit<
  LinkOptions,
  'methods' | 'route' | 'variant' | 'bundle' | 'language' | 'moduleDependencies'
>;

const OPTIONS =
  'title when many params operation decorative name hreflang type signed formerly deprecated profile'.split(' ');

interface LinkOfDeclaration {
  readonly subject: Subject;
  readonly rel: string;
  readonly options: LinkOfOptions;
}

const LINK_OF = Symbol.for('relway.linkOf');

export const linksOfHandler = (handler: object): LinkOfDeclaration[] => Reflect.getOwnMetadata(LINK_OF, handler) ?? [];

/**
 * Makes one of the app's own routes a link of an entity type, with its path, method, prefixes, version and host. `:id`, or
 * a parameter named like the type, is the id. Only `signed`, `formerly` and `deprecated` change how the route is served.
 */
export function LinkOf(subject: Subject, rel: string, options: LinkOfOptions = {}): MethodDecorator {
  refuseUnknownOptions('@LinkOf', options, OPTIONS);
  return (_, key, descriptor) => {
    const handler: unknown = descriptor?.value;
    const refuse = (cause: string) => new RelwayError('INVALID_DECLARATION', `@LinkOf on ${String(key)}: ${cause}`);
    if (typeof handler !== 'function') throw refuse("it decorates a controller's methods. Move it above one.");
    if (subject == null) throw refuse('its entity type is undefined. Look for a circular import.');
    if (typeof rel !== 'string') throw refuse(`its rel cannot be ${show(rel)}. Write @LinkOf(Post, 'canonical').`);
    if (foldRel(rel) === 'self') throw refuse(`"self" is derived from "canonical". Write 'canonical' here.`);
    Reflect.defineMetadata(LINK_OF, [{ subject, rel, options }, ...linksOfHandler(handler)], handler);
  };
}

/** One link, and the routes that are it: several if they differ in their version or their method. */
export interface RouteLink extends LinkOfDeclaration {
  readonly typeId: string;
  readonly routes: readonly AppRoute[];
}

const refusal = ({ name }: AppRoute, cause: string) =>
  new RelwayError('INVALID_DECLARATION', `@LinkOf on ${name}: ${cause}`);

const typeIdOf = (subject: Subject): string | undefined =>
  typeof subject === 'string' ? subject : declaredTypeId(subject);

/** The links of one version. A link that this version lacks is taken from the first of the other `versions` that has it. */
export function routeLinksOf(routes: readonly AppRoute[], versions: readonly string[]): RouteLink[] {
  const groups = new Map<string, (LinkOfDeclaration & { typeId: string; route: AppRoute })[]>();
  for (const route of routes) {
    for (const declaration of linksOfHandler(route.handler)) {
      const { subject, rel, options } = declaration;
      const typeId = typeIdOf(subject);
      if (typeId === undefined)
        throw refusal(route, `${show(subject)} is no entity type. Give it @EntityType({ id }).`);
      if (!route.host && Reflect.getMetadata(HOST_METADATA, route.controller))
        throw refusal(
          route,
          'no link can lead to a host that is a regular expression. Write it as text, such as ":tenant.example.com".',
        );
      if (route.method !== 'ALL' && !METHODS.includes(route.method as Method))
        throw refusal(route, `a link cannot be for ${route.method}. Use it on one of ${METHODS.join(', ')}.`);
      const key = `${typeId} ${foldRel(rel)}${memberSuffix(options)}`;
      groups.set(key, [...(groups.get(key) ?? []), { ...declaration, typeId, route }]);
    }
  }
  return [...groups.values()].map((group) => {
    const best = versions.map((it) => group.find(({ route }) => route.mount.version === it)).find(Boolean) ?? group[0];
    const inVersion = group.filter(({ route }) => route.version === best?.route.version);
    // Of a handler's several paths, the first is its link.
    const chosen = inVersion.filter(
      (it, at) => inVersion.findIndex(({ route }) => route.name === it.route.name) === at,
    );
    const [first] = chosen as [(typeof chosen)[number]];
    const other = chosen.find(({ route }) => outlineOf(templateFor(route)) !== outlineOf(templateFor(first.route)));
    const fix = 'Use another rel, or give each a "name".';
    if (other)
      throw refusal(other.route, `${first.route.name} is the "${first.rel}" of "${first.typeId}" already. ${fix}`);
    const options = Object.assign({}, ...chosen.map((it) => it.options));
    return { ...first, options, routes: chosen.map(({ route }) => route) };
  });
}

const templateFor = (route: AppRoute) => templateOf(route.path, (cause) => refusal(route, cause));

/** A template without the names of its parameters, and without its query. */
const outlineOf = (path: string) =>
  path
    .replace(/\{?[?#&].*/, '')
    .replace(/\{[^}]*\}/g, '{}')
    .replace(/\/$/, '');

const namesIn = (template: string): string[] => template.match(/(?<=\{\W?)\w+/g) ?? [];

/** The parameter that is named like the type, as `post`, `postId` or `post_id` is. */
const namedLike = (template: string, { id }: EntityTypeDraft) =>
  namesIn(template).find((name) => [foldName(id), `${foldName(id)}id`].includes(foldName(name)));

/** Links that share a path must give its id one name, where routes need not. */
function likeItsSibling(template: string, draft: EntityTypeDraft): string {
  const idIn = (it: string) => `{${namedLike(it, draft) ?? 'id'}}`;
  const siblings = Object.values<unknown>(draft.links).flatMap((link) => (isObject(link) ? String(link.template) : []));
  return siblings.find((it) => it === template.replace(idIn(template), idIn(it))) ?? template;
}

/** The parameter that is named like the type holds its id, and `:id` is then another entity's. */
function idParams(template: string, draft: EntityTypeDraft): Bag {
  const [names, named] = [namesIn(template), namedLike(template, draft)];
  const key = draft.keys.id ?? (draft.idType === 'objectid' ? '_id' : 'id');
  const isProperty = named !== undefined && draft.params?.[named] !== undefined;
  if (named === undefined || isProperty || typeof key !== 'string') return {};
  return { ...(named !== draft.id && { [named]: key }), ...(names.includes('id') && { id: null }) };
}

/** Whether a link with this rel must tell one entity from another. */
export const isOfOneEntity = (rel: string): boolean => /^(?:canonical|edit|update|delete)$/.test(foldRel(rel));

/** With no id in its path, the last parameter names the entity. As a property, it is missed aloud and not left open. */
function lastAsProperty(template: string, rel: string, draft: EntityTypeDraft): Bag {
  const last = /\{(\w+)\}[^{]*$/.exec(template)?.[1];
  const hasId = namesIn(template).includes('id') || namedLike(template, draft) !== undefined;
  const isMapped = last === undefined || draft.params?.[last] !== undefined;
  return hasId || isMapped || !isOfOneEntity(rel) ? {} : { [last]: last };
}

/** The key in a definition of the link that a `@LinkOf` stands for. */
export function keyOf(links: Readonly<Bag>, { rel, options }: RouteLink): string | undefined {
  const isIt = (key: string, link: unknown) =>
    foldRel(key.replace(/ (?:name|hreflang|type)=.*/s, '')) === foldRel(rel) &&
    memberSuffix(isObject(link) ? link : {}) === memberSuffix(options);
  return Object.keys(links).find((key) => isIt(key, links[key]));
}

function addLink(draft: EntityTypeDraft, routeLink: RouteLink): void {
  const { rel, options, routes } = routeLink;
  const [route] = routes as [AppRoute];
  const template = options.params ? templateFor(route) : likeItsSibling(templateFor(route), draft);
  const links = draft.links as Bag;
  const key = keyOf(links, routeLink);
  const declared = key === undefined || !isObject(links[key]) ? undefined : (links[key] as LinkOptions & Bag);
  const own = declared && (isLinkTo(declared) ? `a link to "${declared.to}"` : String(declared.template));
  // A template may spell out the prefix or the version, and may leave out the path of a `RouterModule`.
  const isSame = (path: string) => `${outlineOf(route.mount.path + template)}$`.endsWith(`${outlineOf(path)}$`);
  if (
    own !== undefined &&
    !(isSame(own) && outlineOf(own).length >= outlineOf(template).length - route.modulePath.length)
  )
    throw refusal(
      route,
      `its path is ${route.path}, but "${draft.id}" declares "${rel}" as ${own}. Remove that declaration.`,
    );

  const taken = routes.flatMap(({ method }) => (method === 'ALL' ? [] : (method as Method)));
  const methods = [...new Set([...taken, ...(declared?.methods ?? [])])];
  const isRemoval = methods.join() === 'DELETE' && meaningOf(rel).operation === 'view';
  const params = {
    ...(!declared && { ...lastAsProperty(template, rel, draft), ...idParams(template, draft) }),
    ...declared?.params,
    ...options.params,
  };
  // The path of `/me` names no entity, but its own operation or its `when` is about one. relway admits nothing there.
  const { operation, when } = options;
  const isAboutEntity =
    !template.includes('{') && (when !== undefined || (operation !== undefined && !isTypeOperation(operation)));
  const link = {
    template,
    ...(isAboutEntity && { route: false }),
    ...(isRemoval && { operation: 'delete' }),
    ...declared,
    ...options,
    ...(methods.length > 0 && (!declared || declared.methods || taken.join() !== 'GET') && { methods }),
    ...(Object.keys(params).length > 0 && { params }),
  };
  const hasOther = Object.keys(links).some((it) => foldRel(relOfKey(it)) === foldRel(rel));
  links[key ?? (hasOther ? rel + (memberSuffix(options) || ' name=') : rel)] = link;
}

/** The options with the links of routes. With `keepsDefaultUrls`, something serves the canonical URL of a type that has none. */
export function withRouteLinks(
  options: RegistryOptions,
  routeLinks: readonly RouteLink[],
  keepsDefaultUrls: boolean,
): RegistryOptions {
  const [first] = routeLinks;
  if (!first) return options;
  if (options.manifest !== undefined)
    throw refusal(first.routes[0] as AppRoute, 'a manifest cannot take more links. Give RelwayModule the classes.');
  const byController = new Map<string, RouteLink[]>();
  for (const link of routeLinks) {
    const name = (link.routes[0] as AppRoute).controller.name;
    byController.set(name, [...(byController.get(name) ?? []), link]);
  }
  const modules = [...byController].map(([id, links]): Module => {
    const entityTypes = (drafts: Record<string, EntityTypeDraft>) => {
      for (const link of links) {
        const draft = drafts[link.typeId];
        const fix = 'Pass its class, or list it in "entityTypes".';
        if (!draft) throw refusal(link.routes[0] as AppRoute, `there is no entity type "${link.typeId}". ${fix}`);
        addLink(draft, link);
        if (!keepsDefaultUrls) draft.canonical ??= false;
      }
    };
    // They run first, so that the app's own modules can alter these links as they do declared ones.
    return { id, weight: -Number.MAX_VALUE, alter: { entityTypes } };
  });
  return { ...options, modules: [...modules, ...(options.modules ?? [])] };
}

/** The options with each of these types that they do not list yet. `keepsDefaultUrls` is as above. */
export function withTypes(
  options: RegistryOptions,
  subjects: readonly Subject[],
  keepsDefaultUrls: boolean,
): RegistryOptions {
  const { entityTypes = [], modules = [] } = options;
  const listed = [...entityTypes, ...modules.flatMap((it) => [...(it.entityTypes ?? []), ...(it.plugins ?? [])])];
  const ids = new Set(listed.map((it) => it && declaredTypeId(it)));
  const isNew = (subject: Subject) => {
    const id = typeof subject === 'string' ? undefined : typeIdOf(subject);
    return id !== undefined && !ids.has(id) && ids.add(id);
  };
  const added = options.manifest === undefined ? (subjects.filter(isNew) as PluginSource[]) : [];
  if (added.length === 0) return options;
  const dropDefaultUrls = (drafts: Record<string, EntityTypeDraft>) => {
    for (const draft of added.flatMap((it) => drafts[declaredTypeId(it) as string] ?? [])) draft.canonical ??= false;
  };
  const own = keepsDefaultUrls ? [] : [{ id: 'RelwayModule', alter: { entityTypes: dropDefaultUrls } }];
  return { ...options, entityTypes: [...entityTypes, ...added], modules: [...own, ...modules] };
}
