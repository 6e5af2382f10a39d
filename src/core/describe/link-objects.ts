// OpenAPI's link objects: for each link of a response's entity, the operation that it leads to.
import { type Bag, own, put } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { RelFilter } from '../link/link-run.js';
import { changingMethod } from '../link/method.js';
import type { Placeholder } from '../link/placeholder.js';
import type { Core } from '../runtime/core.js';
import { encodeText } from '../template/encode.js';
import { fillParts } from '../template/expand.js';
import {
  type ApiDocument,
  type ApiOperation,
  freeName,
  parameterNames,
  pathOutline,
  pointerToken,
} from './api-document.js';
import type { Found } from './places.js';
import { wireLinksOf } from './wire-links.js';

/** An operation, with the link's placeholder for each parameter in its path. */
export interface Target {
  readonly operation: ApiOperation;
  readonly placeholders: ReadonlyMap<string, Placeholder | undefined>;
}

/** The operations at a link's path, with or without `basePath`. Or else those that lack a start that `servers` may hold. */
export function targetsOf(
  { operations }: ApiDocument,
  link: CompiledLink,
  serverPaths: readonly string[],
  basePath = '',
): Target[] {
  if (link.external) return [];
  const inPath = link.placeholders.filter((it) => it.inPath);
  // Each placeholder is written as its number between two tildes, which expansion leaves as they are.
  const paths = [inPath, inPath.filter(({ optional }) => !optional)].flatMap((taken) => {
    const values = inPath.map((it, at) => [it.name, taken.includes(it) ? `~${at}~` : null]);
    const path = fillParts(link.path, Object.fromEntries(values)).replace(/~(\d+)~/g, '{$1}');
    return [basePath + path, path];
  });
  for (const [start, path] of ['', ...serverPaths].flatMap((it) => paths.map((path) => [it, path] as const))) {
    const found = operations.filter((it) => pathOutline(start + it.path) === pathOutline(path));
    const placeholders = parameterNames(path).map((at) => inPath[Number(at)]);
    const targets = found.map((operation) => {
      const names = parameterNames(operation.path);
      return { operation, placeholders: new Map(names.map((name, at) => [name, placeholders.at(at - names.length)])) };
    });
    if (targets.length > 0) return targets;
  }
  return [];
}

/** The link objects of a response, by name. A parameter is given if the body holds its value as the URL does. */
export function linkObjectsOf(
  document: ApiDocument,
  core: Core,
  { type, schema, mainPath = [] }: Found,
  rels: RelFilter,
  serverPaths: readonly string[],
): Bag {
  const properties = document.propertiesOf(schema);
  const expressionOf = (member: string | undefined) => {
    const property = properties.get(member as string);
    const isSent = property && !own(type.definition.fields, member as string)?.hidden;
    if (!isSent || document.isOfObject(property) || document.itemsOf(property)) return undefined;
    return `$response.body#/${[...mainPath, member as string].map(pointerToken).join('/')}`;
  };
  const objects: Bag = {};
  const add = (rel: string, key: string, link: CompiledLink, memberOf: (it: Placeholder) => string | undefined) => {
    const method = (link.appRoute?.method ?? changingMethod(link) ?? 'GET').toLowerCase();
    const target = targetsOf(document, link, serverPaths, core.site.base.path).find(
      ({ operation }) => operation.method === method,
    );
    if (!target) return;
    const { operation, path } = target.operation;
    const parameters = [...target.placeholders].flatMap(([name, placeholder]) => {
      const expression = placeholder && !placeholder.idKind?.hasPublicForm && expressionOf(memberOf(placeholder));
      return expression ? [[name, expression]] : [];
    });
    put<unknown>(
      objects,
      freeName(rel, (it) => Object.hasOwn(objects, it)),
      {
        ...(operation.operationId
          ? { operationId: operation.operationId }
          : { operationRef: `#/paths/${encodeText(pointerToken(path))}/${method}` }),
        ...(parameters.length > 0 && { parameters: Object.fromEntries(parameters) }),
        description: `Offered as "${key}" in _links, to those who may follow it.`,
      },
    );
  };
  for (const { key, links, references } of wireLinksOf(core, type, rels)) {
    // A link has a form for each language, and the first is that of the default one.
    const isFirst = (link: CompiledLink) => links.find((it) => it.key === link.key) === link;
    const main = key === 'self' ? type.links.canonical?.plain : undefined;
    for (const link of main ? [main] : links.filter(isFirst)) add(main ? key : link.rel, key, link, (it) => it.key);
    for (const { rel, target, by, fields } of references) {
      const link = by ? undefined : core.type(target).links.canonical?.plain;
      if (link) add(rel, key, link, ({ role }) => (role === 'id' && fields.length === 1 ? fields[0] : undefined));
    }
  }
  return objects;
}
