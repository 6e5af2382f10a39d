// Where the links' paths start in the URL of one of the app's own routes. A router's mount path may be part of a template,
// as in app.use('/posts', router), or go before it, as in app.use('/api', router).
import { warnOnce } from '../../core/base/warning.js';
import type { Core } from '../../core/runtime/core.js';
import { fillParts } from '../../core/template/expand.js';
import type { Address } from '../../request/locate.js';
import { requestUrlOf } from '../../request/request-url.js';
import type { RequestLine } from './visit.js';

/** The request as it reads with none of its mount path before the templates, with the first segment of it, and so on. */
export function addressesOf({ site }: Core, { method, url, mount, host: hostName }: RequestLine): Address[] {
  const host = site.origin && site.readHost(hostName ?? '');
  return mount.split('/').flatMap((_, at, segments) => {
    const request = { url, mount: segments.slice(0, at + 1).join('/'), headers: { get: () => null } };
    const requestUrl = requestUrlOf(request, site.base.path, false);
    return requestUrl ? { method, requestUrl, host } : [];
  });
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

const firstSegment = (path: string) => /^\/[^/{?]*/.exec(path)?.[0];

/** For a request that no link has admitted. `isRouted` says whether the app has a GET route for a path, if it can tell. */
export function addressOf(core: Core, line: RequestLine, isRouted?: (path: string) => boolean): Address {
  const { router, site } = core;
  const addresses = addressesOf(core, line);
  const [outermost] = addresses;
  if (outermost && addresses.length === 1) return outermost;
  const found =
    addresses.find(({ requestUrl: { path, search }, host }) => router.matchAll(path, search, host)) ??
    addresses.find(
      ({ requestUrl }) => isRouted && samplesOf(core).some((path) => isRouted(requestUrl.prefix + path)),
    ) ??
    addresses.find(({ requestUrl }) =>
      router.routes.some((it) => firstSegment(it.template) === firstSegment(requestUrl.path)),
    );
  if (found) return found;
  // The request is for a route such as /auth/login, which says nothing of where the others are.
  const [path = '/', search = ''] = line.url.split('?');
  if (site.base.path === '') {
    const cause =
      'A router whose mount path no link starts with called send, so it is not known what goes before the links';
    warnOnce(
      core,
      'RELWAY_UNKNOWN_MOUNT',
      `${cause}. Give the registry or that call a baseUrl, such as '/api' or '/'.`,
    );
  }
  const host = site.origin && site.readHost(line.host ?? '');
  return { method: line.method, host, requestUrl: { prefix: site.base.path, path, search } };
}
