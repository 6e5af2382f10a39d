// `signedUrl` and `verifyUrl`.
import { resolveRoute } from '../access/resolve.js';
import { ignoreIfPending } from '../base/awaitable.js';
import { RelwayError, show } from '../base/error.js';
import { isObject, own } from '../base/record.js';
import { refuseUnknownOptions } from '../base/suggest.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { signableUrl } from '../link/url.js';
import { valueFor } from '../link/values.js';
import { splitUrl, stripPrefix } from '../routing/base-url.js';
import type { RouteParams } from '../routing/route.js';
import type { Core } from '../runtime/core.js';
import { entityOf } from '../runtime/trace.js';
import { boundKeysOf } from '../signing/binding.js';
import { keysOf } from '../signing/keys.js';
import { grantOf, sign, type UrlStatus } from '../signing/signed-url.js';
import type { Subject, UrlOptions } from './typed-url.js';

/** About 30,000 years. A longer time is taken for a mistake, such as a date in milliseconds. */
const MAX_SECONDS = 1e12;

function expiryOf(seconds: unknown): number {
  if (seconds === Infinity) return 0;
  if (typeof seconds === 'number' && seconds > 0 && seconds < MAX_SECONDS)
    return Math.ceil(Date.now() / 1000 + seconds);
  const fix = 'Pass the seconds for which it holds, or Infinity.';
  throw new RelwayError('INVALID_OPTION', `signedUrl: "expiresIn" cannot be ${show(seconds)}. ${fix}`);
}

/** How many segments a proxy or a mount path may put before a link's own. */
const MAX_PREFIX = 8;

/**
 * The signed links that a URL may be of. Its scheme, port and prefix need not be the site's. Only the longest path with a
 * route counts, or else `/files/secret/files/a` would pass with the signature of `/files/a`.
 */
function signedLinksAt(core: Core, url: string): [CompiledLink, RouteParams][] {
  const { origin, path, search } = splitUrl(url);
  const host = core.site.origin && core.site.readHost(origin.replace(/^.*\/\//, ''));
  const segments = path.split('/');
  const tails = segments.slice(0, MAX_PREFIX).map((_, at) => `/${segments.slice(at + 1).join('/')}`);
  for (const tail of [stripPrefix(path, core.site.base.path) ?? [], tails].flat()) {
    const match = core.router.matchAll(tail, search, host);
    if (!match) continue;
    const links = match.routes.flatMap((route) => core.linksByRoute.get(route) ?? core.formerLinks.get(route) ?? []);
    return links.filter(({ declaration }) => declaration.signed).map((link) => [link, match.params]);
  }
  return [];
}

/** Whether an entity is the one that a URL names: of its type, with its id, and its tenant's. */
function isNamedBy(core: Core, link: CompiledLink, params: RouteParams, entity: object): boolean {
  if ((core.definitionOf(entity) ?? link.definition).id !== link.definition.id) return false;
  return link.placeholders.every((placeholder) => {
    const { name, decorative, inBase } = placeholder;
    if (decorative || !(inBase || link.entityParams.includes(name))) return true;
    const value = valueFor(placeholder, entity, core.defaultLinkOptions, true, core);
    return value === undefined || JSON.stringify(value) === JSON.stringify(own(params, name));
  });
}

export function signingMethods(core: Core) {
  return {
    async signedUrl(subject: Subject, rel: string, given?: UrlOptions & { expiresIn?: number }): Promise<string> {
      const { expiresIn, ...extras } = given ?? {};
      const found = entityOf(core, subject);
      const [entity, options] = [extras.entity ?? found?.entity, core.linkOptions(extras)];
      const { links } = found?.type ?? core.type(subject);
      const [link, href] = signableUrl(core.linker, links, rel, entity, options, extras);
      return sign(core, { link, href, entity, options, expires: expiryOf(expiresIn) });
    },

    async verifyUrl(url: string | URL, options: { entity?: object } = {}): Promise<UrlStatus> {
      refuseUnknownOptions('verifyUrl', options, ['entity']);
      if (ignoreIfPending(options.entity))
        throw new RelwayError('INVALID_OPTION', 'verifyUrl: "entity" cannot be a promise. Await it.');
      await keysOf(core);
      const text = typeof url === 'string' || url instanceof URL ? String(url) : '';
      for (const [link, params] of signedLinksAt(core, text)) {
        const grant = await grantOf(core, link, params, splitUrl(text).search);
        if (!grant) continue;
        // A look-up that found nothing gives `{ entity: undefined }`.
        if ('entity' in options) {
          const entity = isObject(options.entity)
            ? (entityOf(core, options.entity)?.entity ?? options.entity)
            : undefined;
          return entity && isNamedBy(core, link, params, entity) ? grant.statusFor(entity) : 'invalid';
        }
        if (boundKeysOf(link).length === 0) return grant.statusFor(undefined);
        const { id, storage } = core.type(link.definition.id);
        if (storage) return grant.statusFor((await resolveRoute(core, link, params))?.entity);
        const fix = `Pass { entity }, or give "${id}" storage.`;
        throw new RelwayError(
          'MISSING_VALUE',
          `verifyUrl: the link "${link.rel}" has "boundTo", so it needs its entity. ${fix}`,
        );
      }
      return 'invalid';
    },
  };
}
