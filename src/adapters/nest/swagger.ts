// Adds an app's links to the document that @nestjs/swagger made of it.
import type { ExecutionContext, INestApplicationContext } from '@nestjs/common';
import type { Bag } from '../../core/base/record.js';
import { type AddLinksOptions, describeApp, type Presentation } from '../../core/describe/add-links.js';
import {
  ApiDocument,
  type ApiOperation,
  bagsOf,
  parameterNames,
  pathOutline,
} from '../../core/describe/api-document.js';
import { targetsOf } from '../../core/describe/link-objects.js';
import { contentMemberOf } from '../../core/present/main-entity.js';
import type { AppLinks } from './app-links.js';
import { type AppRoute, joinPaths } from './app-routes.js';
import { linkRouteOf } from './link-route.js';
import { presentsOf, relsOf } from './presents.js';
import { linksOfApp, optionsOfApp } from './registry-of.js';
import { sendsResult } from './response.js';
import { takes } from './serving-routes.js';

const PAGE_RELS = ['first', 'prev', 'next', 'last'];

/** The outline of a route's path as Swagger writes it, which is with each optional part. */
const outlineOf = ({ mount, path }: AppRoute) =>
  pathOutline(
    (mount.path + path)
      .replace(/\([^)]*\)|[{}?]/g, '')
      .replace(/(?<![\\:]):(?:\w+|"[^"]*")|\*\w*/g, '{}')
      .replace(/\\(.)|:(:)/g, '$1$2'),
  );

/** The route of an operation. With `ignoreGlobalPrefix`, a document's paths lack the prefix. */
function routeOf(routes: readonly AppRoute[], prefix: string, { path, method, operation }: ApiOperation) {
  const routesAt = (start: string) =>
    routes.filter((it) => takes(it, method.toUpperCase()) && outlineOf(it) === pathOutline(start + path));
  const found = [routesAt(''), routesAt(prefix)].find((it) => it.length > 0) ?? [];
  // Routes may differ in no more than a host or a header. Swagger then keeps the last, and names it by default.
  const isNamed = ({ name }: AppRoute) => `${operation.operationId}_`.startsWith(`${name.replace('.', '_')}_`);
  return found.find(isNamed) ?? found.at(-1);
}

/** Swagger learns of a parameter from `@Param`, which a handler with `@LinkRoute` has no need of. */
function addPathParameters(document: ApiDocument, links: AppLinks, route: AppRoute, at: ApiOperation, prefix: string) {
  const { path, pathItem, operation } = at;
  const declared = [...bagsOf(pathItem.parameters), ...bagsOf(operation.parameters)].map((it) => document.resolve(it));
  const missing = parameterNames(path).filter((name) => !declared.some((it) => it.in === 'path' && it.name === name));
  if (missing.length === 0) return;
  const declaration = linkRouteOf(route.handler);
  const set = declaration && links.coreFor(route.mount.version).type(declaration.subject).links;
  const targets = (set?.compiled(set.slotsOf(declaration?.rel as string)) ?? []).flatMap((link) =>
    targetsOf(document, link, [prefix]),
  );
  const { placeholders } = targets.find((it) => it.operation === at) ?? {};
  const added = missing.map((name): Bag => {
    return {
      name,
      in: 'path',
      required: true,
      schema: placeholders?.get(name)?.idKind?.urlSchema ?? { type: 'string' },
    };
  });
  operation.parameters = [...added, ...bagsOf(operation.parameters)];
}

/** `@ApiSchema({ name })` renames the schema of a class. */
const schemaNameOf = (Class: { readonly name: string }): string =>
  Reflect.getOwnMetadata('swagger/apiSchema', Class)?.at(-1)?.name ?? Class.name;

/**
 * Gives a copy of the document of `SwaggerModule.createDocument`, in which each response has the `_links`, the link objects
 * and the `Link` header that its route sends. Call it once the prefix and the versioning are set. It works before `listen`.
 */
export function addLinks<Document extends object>(
  document: Document,
  app: INestApplicationContext,
  options: AddLinksOptions = {},
): Document {
  const copy = new ApiDocument(document);
  const [defaults, links] = [optionsOfApp(app, 'addLinks'), linksOfApp(app, 'addLinks')];
  const [all, prefix] = [links.routes(), joinPaths(links.config.getGlobalPrefix())];
  const routes = new Map(copy.operations.map((operation) => [operation, routeOf(all, prefix, operation)]));
  for (const [operation, route] of routes) if (route) addPathParameters(copy, links, route, operation, prefix);

  const byDefault: Presentation = { core: links.coreFor(), hasLinks: true, ...relsOf(defaults), ownRels: [] };
  const presentationOf = (operation: ApiOperation): Presentation | undefined => {
    const route = routes.get(operation);
    if (!route) return undefined;
    const { controller, handler, mount } = route;
    const presents = presentsOf(controller, handler);
    const context = { getClass: () => controller, getHandler: () => handler } as ExecutionContext;
    return {
      core: links.coreFor(mount.version),
      hasLinks: presents?.subject !== false && sendsResult(context),
      type: presents?.subject || undefined,
      nested: presents?.nested,
      ...relsOf(defaults, presents),
      ownRels: presents?.page ? PAGE_RELS : [],
    };
  };
  const described = { byDefault, presentationOf, contentOf: contentMemberOf, schemaNameOf, prefixes: [prefix] };
  return describeApp(copy, described, options) as Document;
}
