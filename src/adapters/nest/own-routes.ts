// What `signed` and `deprecated` do on a route that the app declares itself, with `@Get` or the like.
import type { ExecutionContext } from '@nestjs/common';
import { RelwayError } from '../../core/base/error.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Core } from '../../core/runtime/core.js';
import { decodeText } from '../../core/template/encode.js';
import { admit, needsEntity, UNSIGNED } from '../../request/admit.js';
import { headersOf } from '../../request/link-headers.js';
import { NEST } from '../../request/rules.js';
import { applicantOf, setLinkHeaders } from '../routes/admission.js';
import { canLoad, type Loaders } from '../routes/loaders.js';
import { follow, locateAmong } from './guard.js';
import { linkRouteOf } from './link-route.js';
import type { PlatformRequest, RequestPlace } from './request.js';
import { originFinder } from './route-host.js';
import { patternOf } from './route-path.js';
import { inVersion, type Placement } from './route-table.js';

/** Refuses at start a signed link that its route could not check. */
export function requireCheckable({ core, link, route }: Placement, load: Loaders<object>): void {
  if (!link.isSigned || linkRouteOf(route.handler)) return;
  const { id } = link.definition;
  const refuse = (cause: string) =>
    new RelwayError('INVALID_DECLARATION', `${route.name} serves the signed link "${link.rel}" of "${id}", ${cause}`);
  if (needsEntity(link) && !canLoad(core, id, load))
    throw refuse(
      `whose "boundTo" or "when" needs the entity. Give "${id}" storage, or give RelwayModule load: { ${id}: … }.`,
    );
  if (route.host?.includes(':') && originFinder(core, route.host))
    throw refuse(`but a signature would hold on every host of ${route.host}. Put that host's placeholders in baseUrl.`);
}

/** Nest's router takes more than a link does: capitals, any text for an integer, a handler's other paths. */
function mayBeMeant({ link, isLoose }: Placement, { requestUrl: { path } }: RequestPlace): boolean {
  const shape = patternOf(link.entry?.route.pattern ?? '');
  return !isLoose || !shape || [path, decodeText(path) ?? path].some((it) => shape.test(it));
}

/** `all` are the route's placements, and `wanted` the links of the request's version. Nothing but a signature is checked. */
export async function guardOwnRoute(
  context: ExecutionContext,
  all: readonly Placement[],
  wanted: Core,
  placeIn: (core: Core) => RequestPlace,
  load: Loaders<object>,
): Promise<void> {
  const placements = inVersion(all, wanted);
  const { core } = placements[0] as Placement;
  const [request, response] = [context.getArgByIndex<PlatformRequest>(0), context.getArgByIndex(1)];
  const place = placeIn(core);
  const located = locateAmong(
    core,
    place,
    placements.map(({ link }) => link),
  );
  const links: CompiledLink[] = (located?.served ?? placements.filter((it) => mayBeMeant(it, place))).map(
    ({ link }) => link,
  );
  if (!links.some(({ isSigned }) => isSigned)) return setLinkHeaders(response, links[0] && headersOf(links[0]));
  const signed = located && { ...located, candidates: located.candidates.filter(({ link }) => link.isSigned) };
  follow(
    signed ? await admit(core, NEST, signed, applicantOf(core, signed, request, undefined, load)) : UNSIGNED,
    context,
  );
}
