// The methods of a registry that call a type's handlers, and so cannot work from a manifest.
import { allowedLinks } from '../access/allowed-links.js';
import { AccessChecker } from '../access/checker.js';
import { Loader } from '../access/loader.js';
import { type RequestObserver, storageOf } from '../access/observer.js';
import { redirectFor } from '../access/redirect.js';
import { resolveRoute } from '../access/resolve.js';
import { ignoreIfPending } from '../base/awaitable.js';
import { RelwayError, show } from '../base/error.js';
import { refuseUnknownOptions } from '../base/suggest.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { LinksOptions } from '../link/options.js';
import { splitUrl } from '../routing/base-url.js';
import type { Core } from '../runtime/core.js';
import { entityOf } from '../runtime/trace.js';
import { readLinksCall } from './link-methods.js';
import type { Resolution } from './registry.js';
import type { Subject } from './typed-url.js';

async function resolve(core: Core, url: string | URL, observer?: RequestObserver): Promise<Resolution | undefined> {
  const match = core.router.match(url);
  if (!match) return undefined;
  const link = (core.linksByRoute.get(match.route) ?? core.formerLinks.get(match.route)) as CompiledLink;
  const found = await resolveRoute(core, link, match.params, observer && new Loader(observer));
  if (!found) return undefined;
  const { origin, search } = splitUrl(String(url));
  const options = { ...core.defaultLinkOptions, language: match.language, absolute: origin !== '' };
  // A signed URL keeps its place, as only a request that is admitted may be given a new signature.
  const redirect = link.isSigned
    ? undefined
    : redirectFor(core, link, { params: match.params, search }, found.entity, options);
  return { ...match, entities: found.entities, ...(redirect !== undefined && { redirect }) };
}

/** `observer` is told of each entity that they read or write. */
export function handlerMethods(core: Core, observer?: RequestObserver) {
  const checkerFor = (account: unknown) => new AccessChecker(account, undefined, observer);
  return {
    provenance: (subject: Subject) => core.type(subject).plugin.provenance,
    plugins: core.declarations.plugins,
    handler: (subject: Subject, name: string) => core.type(subject).handlers.require(name),
    storage: (subject: Subject) => storageOf(core.type(subject), observer),
    async allowedLinks(subject: Subject, account: unknown, options?: LinksOptions) {
      const [type, entity, linkOptions] = readLinksCall(core, subject, options);
      return allowedLinks(
        { core, checker: new AccessChecker(account, undefined, observer, { isForLinks: true }), linkOptions },
        type,
        entity,
      );
    },
    async can(
      subject: Subject,
      operation: string,
      account: unknown,
      options: { entity?: object; bundle?: string } = {},
    ) {
      refuseUnknownOptions('can', options, ['entity', 'bundle']);
      if (typeof operation !== 'string')
        throw new RelwayError(
          'INVALID_OPTION',
          `An operation is text, not ${show(operation)}. Write can(subject, 'update', account).`,
        );
      if (ignoreIfPending(options.entity))
        throw new RelwayError('INVALID_OPTION', 'can: "entity" cannot be a promise. Await it.');
      const own = entityOf(core, subject);
      const entity = options.entity ?? own?.entity;
      return checkerFor(account).may(own?.type ?? core.type(subject), operation, entity, options.bundle);
    },
    resolve: (url: string | URL) => resolve(core, url, observer),
    async validate(subject: Subject, entity = core.typeOfEntity(subject) && (subject as object)) {
      const type = core.type(subject);
      const { id, fields } = type;
      if (!entity) throw new RelwayError('MISSING_VALUE', `validate needs an entity of type "${id}". Pass it second.`);
      return core.validate(type, fields.values(), entity);
    },
  };
}
