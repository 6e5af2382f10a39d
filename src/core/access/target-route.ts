// A link whose URL belongs to another link's route takes that route's decision too.

import type { Awaitable } from '../base/awaitable.js';
import { messageOf } from '../base/error.js';
import { own } from '../base/record.js';
import { BUILT_IN_RELS, foldRel } from '../entity/rels.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { idOf } from '../link/id-of.js';
import { splitUrl } from '../routing/base-url.js';
import { requiredQueryOf } from '../routing/query.js';
import type { RouteMatch, RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';
import { controllerNameOf } from '../runtime/methods.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { LinkContext } from './link-context.js';
import { mayViewParents, namesParent } from './parents.js';
import { resolveRoute, storedValue } from './resolve.js';

/** Whether following the link takes more than its own decision: it may land on another's route, or name a parent. */
export function landsOnAnotherRoute({ site }: Core, type: RuntimeType, link: CompiledLink): boolean {
  const { entry, external, template, operation, placeholders, rel } = link;
  if (!entry)
    return !external || site.origin !== undefined || (site.base.origin !== '' && template.startsWith(site.base.origin));
  if (operation === 'create' && placeholders.some(namesParent)) return true;
  // Where links share a URL, a GET goes to the first. A later link needs that one's permission too, unless it is served
  // in its own right: as a standard rel, by a controller, or with no GET at all.
  const first = entry.leaves[0]?.entries.find(({ query }) => requiredQueryOf(query) === requiredQueryOf(entry.query));
  if (first === entry || BUILT_IN_RELS.includes(foldRel(rel)) || !link.methods.includes('GET')) return false;
  return controllerNameOf(type, link) === undefined;
}

function matchOf(
  { core: { router, site }, linkOptions }: LinkContext,
  link: CompiledLink,
  href: string,
): RouteMatch | undefined {
  if (/\{[^?&#]/.test(href)) return undefined;
  const bare = href.replace(/\{[?&#].*/, '');
  if (link.external) return router.match(bare);
  const { origin, path, search } = splitUrl(bare);
  const host = site.origin && site.readOrigin(origin || linkOptions.origin);
  return router.matchAll(path.slice(linkOptions.prefix.length) || '/', search, host);
}

/** A link that says it only reads, on a path whose routes only write, leads to a GET route that is the app's own. */
function isReadBesideWrites({ declaration, operation, methods }: CompiledLink, { entry }: CompiledLink): boolean {
  const saysSo = declaration.methods !== undefined || declaration.operation === 'view';
  if (!saysSo || operation !== 'view' || methods.some((method) => method !== 'GET')) return false;
  return entry?.leaves.every(({ entries }) => entries.every(({ route }) => !route.methods.includes('GET'))) ?? false;
}

/** With no storage to load from, the target's handlers are asked about a row that has only what the URL says. */
async function mayUseUnstoredTarget(
  { core, checker }: LinkContext,
  source: CompiledLink,
  link: CompiledLink,
  params: RouteParams,
): Promise<boolean> {
  const target = core.type(link.definition.id);
  if (target.policy.voters.length === 0) return true;
  const values = link.placeholders.flatMap((placeholder) => {
    const text = own(params, placeholder.name);
    return placeholder.key && typeof text === 'string' ? [[placeholder.key, storedValue(placeholder, text)]] : [];
  });
  try {
    return await checker.may(target, link.operation, Object.fromEntries(values));
  } catch (error) {
    const cause = `The access handler of "${target.id}" failed on a row with only the URL's values: ${messageOf(error)}`;
    return (
      core.linker.drop(source.definition.id, source.rel, `${cause} Give that type storage, or use @LinkTo.`) ?? false
    );
  }
}

export function mayUseTargetRoute(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
  source: CompiledLink,
  href: string,
): Awaitable<boolean> {
  const { core, checker } = context;
  const match = matchOf(context, source, href);
  if (!match) return true;
  const link = (core.linksByRoute.get(match.route) ?? core.formerLinks.get(match.route)) as CompiledLink;
  if (link.isSigned) return false;
  if (isReadBesideWrites(source, link)) return true;
  const target = core.type(link.definition.id);
  if (link.entityParams.length > 0 && !target.storage)
    return target === type
      ? checker.may(type, link.operation, entity)
      : mayUseUnstoredTarget(context, source, link, match.params);

  if (entity) checker.loader.prime(type, entity);
  return resolveRoute(core, link, match.params, checker.loader).then(async (found) => {
    // The match may be by chance: /about fits /{post}, but can be a page that the app serves itself.
    if (!found && (source.external || source.declaration.operation !== undefined)) return true;
    if (!found)
      return (
        core.linker.drop(type.id, source.rel, `${href} leads to ${match.route.name}, which finds no entity there.`) ??
        false
      );
    // A look-up by fields loads a second copy of the entity. Use the first, for which the checker has its answers
    // already.
    const keyOf = (row: object) => type.identity.keyOf(idOf(row, type.definition, core));
    const reached =
      entity && found.entity && target === type && keyOf(found.entity) === keyOf(entity) ? entity : found.entity;
    if (reached && (link.successor ?? link).isInState?.(reached) === false) return false;
    const allowed = await checker.may(target, link.operation, reached, found.bundle);
    return allowed && (link.operation !== 'create' || mayViewParents(core, checker, link, found));
  });
}
