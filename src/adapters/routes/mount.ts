// Where the links' paths start in the URL of one of the app's own routes. A router's mount path may be part of a template,
// as in app.use('/posts', router), or go before it, as in app.use('/api', router).
import { warnOnce } from '../../core/base/warning.js';
import type { Core } from '../../core/runtime/core.js';
import { fillParts } from '../../core/template/expand.js';
import type { Address } from '../../request/locate.js';
import { requestUrlOf } from '../../request/request-url.js';
import { splitSection } from '../../request/site-section.js';
import type { RequestLine } from './visit.js';

const firstSegment = (path: string) => /^\/[^/{?]*/.exec(path)?.[0];

/** What follows the tenant and the language in an address's path. */
const restOf = ({ site }: Core, { requestUrl, host }: Address) => splitSection(site, host, requestUrl.path).rest;

function startsLikeLink(core: Core, address: Address): boolean {
  const first = firstSegment(restOf(core, address));
  const skipped = core.site.pathTemplate;
  const templateOf = (text: string) => (text.startsWith(skipped) ? text.slice(skipped.length) : text);
  return first !== '/' && core.router.routes.some(({ template }) => firstSegment(templateOf(template)) === first);
}

const isLink = ({ router }: Core, { requestUrl: { path, search }, host }: Address) =>
  Boolean(router.matchAll(path, search, host));

/**
 * The request as it reads with none of its mount path before the templates, with the first segment of it, and so on. The
 * start of a template ends that: under app.use('/users/:id/posts', router), "/users/7" is no prefix of "/posts".
 */
export function addressesOf(core: Core, { method, url, mount, host: hostName }: RequestLine): Address[] {
  const { site } = core;
  const host = site.origin && site.readHost(hostName ?? '');
  const addresses = mount.split('/').flatMap((_, at, segments) => {
    const request = { url, mount: segments.slice(0, at + 1).join('/'), headers: { get: () => null } };
    const requestUrl = requestUrlOf(request, site.base.path, false);
    return requestUrl ? { method, requestUrl, host } : [];
  });
  const last = addresses.length > 1 ? addresses.findIndex((it) => startsLikeLink(core, it)) : -1;
  return last < 0 ? addresses : addresses.slice(0, last + 1);
}

/** Whether a path has one of these shapes, as the app's router sees it: with any value, and in any case. */
export function hasShape(core: Core, line: RequestLine, shapes: readonly RegExp[]): boolean {
  const base = core.site.base.path;
  const lower = line.url.toLowerCase();
  const url = lower.startsWith(base.toLowerCase()) ? base + lower.slice(base.length) : lower;
  const paths = [line, { ...line, url }]
    .flatMap((it) => addressesOf(core, it))
    .flatMap((it) => [it.requestUrl.path, restOf(core, it)]);
  return paths.some((path) => shapes.some((shape) => shape.test(path)));
}

const samplesByCore = new WeakMap<Core, string[]>();

/** The path of one entity of each type. */
function samplesOf(core: Core): string[] {
  const links = [...core.types.values()].flatMap(({ links }) => links.canonical?.plain ?? []);
  const samples =
    samplesByCore.get(core) ??
    links.map(({ path, placeholders }) =>
      fillParts(path, Object.fromEntries(placeholders.map(({ name, idKind }) => [name, idKind?.sample(0) ?? '1']))),
    );
  samplesByCore.set(core, samples);
  return samples;
}

/** For a request that no link has admitted. `isRouted` says whether the app has a GET route for a path, if it can tell. */
export function addressOf(core: Core, line: RequestLine, isRouted?: (path: string) => boolean): Address {
  const { site } = core;
  const addresses = addressesOf(core, line);
  const [outermost] = addresses;
  if (outermost && addresses.length === 1 && (site.namesPrefix || startsLikeLink(core, outermost))) return outermost;

  // The app's routes tell most: /me/posts looks like the link /posts under /me, but there is no /me/posts/1.
  const routed = addresses.filter(({ requestUrl: { prefix } }) =>
    samplesOf(core).some((path) => isRouted?.(prefix + path)),
  );
  const fitting = (among: Address[]) =>
    among.find((it) => isLink(core, it)) ?? among.find((it) => startsLikeLink(core, it));
  const named = site.namesPrefix && outermost?.requestUrl.prefix === site.base.path ? outermost : undefined;
  const found = fitting(routed) ?? named ?? routed[0] ?? fitting(addresses);
  if (found) return found;

  // The request is for a route such as /auth/login, which says nothing of where the others are.
  const [path = '/', search = ''] = line.url.split('?');
  // With no mount path, only a link's start further in, as in /api/posts, hints at a prefix.
  const hasPrefix =
    line.mount !== '' ||
    addressesOf(core, { ...line, mount: path })
      .slice(1)
      .some((it) => startsLikeLink(core, it));
  if (hasPrefix && !site.namesPrefix) {
    const cause = 'send answered at a path that no link starts with, so it is not known what goes before the links';
    warnOnce(
      core,
      'RELWAY_UNKNOWN_MOUNT',
      `${cause}. Give the registry or that call a baseUrl, such as '/api' or '/'.`,
    );
  }
  const host = site.origin && site.readHost(line.host ?? '');
  return { method: line.method, host, requestUrl: { prefix: site.base.path, path, search } };
}
