// Which methods a route takes: those of its link, its built-in resource and its controller together.
import { isObject } from '../base/record.js';
import { foldRel, type Method } from '../entity/rels.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { RuntimeType } from './runtime-type.js';

/** Whether the API and the pages have a resource for this link. Its path must name what that resource is about. */
export function hasBuiltInResource({ handlers, definition }: RuntimeType, link: CompiledLink): boolean {
  const { meaning, scope, entityParams, placeholders } = link;
  if (!meaning.isServed || !handlers.source('storage')) return false;
  if (scope === 'revision') return placeholders.some(({ role }) => role === 'revision');
  if (meaning.needsRevisions && definition.keys.revision === undefined) return false;
  return entityParams.length > 0 === (scope === 'entity');
}

/** The name of the handler that takes a link's requests first, if there is one. */
export function controllerNameOf({ handlers }: RuntimeType, { rel }: CompiledLink): string | undefined {
  return handlers.controllerName(foldRel(rel));
}

/** The methods that a link's built-in resource answers. The link's own `methods` may leave some out. */
export function builtInMethods(type: RuntimeType, link: CompiledLink): readonly Method[] {
  return hasBuiltInResource(type, link) ? link.methods.filter((it) => link.meaning.methods.includes(it)) : [];
}

/** All the methods that a link is served with. A controller's own list goes before the link's. */
export function servedMethods(type: RuntimeType, link: CompiledLink): readonly Method[] {
  const name = controllerNameOf(type, link);
  if (name === undefined) return hasBuiltInResource(type, link) ? builtInMethods(type, link) : link.methods;
  const controller: unknown = type.handlers.require(name);
  const own = isObject(controller) ? (controller.methods as readonly Method[] | undefined) : undefined;
  return own ? [...new Set([...builtInMethods(type, link), ...own])] : link.methods;
}

/** The methods for the route table. `sharing` are the links on the same path. */
export function listedMethods(
  type: RuntimeType,
  link: CompiledLink,
  sharing: readonly CompiledLink[],
): readonly Method[] {
  const hasController = controllerNameOf(type, link) !== undefined;
  // Where the app's own controllers serve a path, a method belongs to the link that names it.
  if (!link.declaration.methods && !hasBuiltInResource(type, link) && !hasController)
    return link.methods.filter(
      (it) => it === 'GET' || !sharing.some((other) => other.declaration.methods?.includes(it)),
    );
  try {
    return hasController ? servedMethods(type, link) : link.methods;
  } catch {
    // The app's container may not be ready to build the controller. A request to it will report that.
    return link.methods;
  }
}
