// A link to one of the app's own routes needs what that route's guards need too.
import type { Awaitable } from '../base/awaitable.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { LinkContext } from './link-context.js';

const NEEDS_REQUEST = "Its route's guards can be asked only for a response. Return the entity from a controller.";

export function mayUseAppRoute(context: LinkContext, link: CompiledLink, href: string): Awaitable<boolean> {
  const { core, checker, askRoute } = context;
  const { appRoute, definition, rel } = link;
  if (appRoute === undefined) return true;
  if (appRoute.isAdmittedByRelway && checker.hasOnlyGuards(core.type(definition.id))) return false;
  if (!appRoute.hasGuards) return true;
  if (askRoute) return askRoute(link, href);
  core.linker.drop(definition.id, rel, NEEDS_REQUEST);
  core.linker.warnOfDrop(definition.id, rel, NEEDS_REQUEST);
  return false;
}
