// Builds a registry again with each link where Nest serves it, so that matching and proofs see the real URLs.
import { RelwayError, show } from '../../core/base/error.js';
import type { Module } from '../../core/entity/declarations.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import { defaultNamespace } from '../../core/link/relations.js';
import { createRegistry } from '../../core/registry/create-registry.js';
import type { RegistryOptions } from '../../core/registry/options.js';
import type { Registry } from '../../core/registry/registry.js';
import { stripPrefix } from '../../core/routing/base-url.js';
import { type Core, coreOf } from '../../core/runtime/core.js';

/** The path to put before each link, in Nest's syntax. */
export type MountPaths = ReadonlyMap<CompiledLink, string>;

/** The path of `baseUrl` may be a proxy's prefix, which Nest never sees, or end in what `path` starts with. */
export function belowBase({ site }: Core, path: string): string {
  const segments = site.base.path.split('/');
  const endings = segments.slice(1).map((_, at) => `/${segments.slice(at + 1).join('/')}`);
  const ending = endings.find((it) => stripPrefix(path, it) !== undefined);
  return path.slice(ending?.length ?? 0);
}

const asTemplate = (path: string) => path.replace(/:(\w+)/g, '{$1}');

function inTemplates(options: RegistryOptions, mounts: MountPaths): RegistryOptions {
  const module: Module = {
    id: 'relway/nest',
    weight: Number.MAX_VALUE,
    dependencies: options.modules?.map(({ id }) => id),
    alter: {
      entityTypes(drafts) {
        for (const [{ definition, key, formers }, mount] of mounts) {
          const [link, draft] = [definition.links[key], drafts[definition.id]];
          if (!link || !draft || !mount) continue;
          const below = (template: string) => asTemplate(mount) + template.replace(/^\/(?=$|\{?[?#])/, '');
          const formerly = formers.length > 0 && link.formerly?.map((it) => below(/^\{?\//.test(it) ? it : `/${it}`));
          draft.links[key] = { ...link, template: below(link.template), ...(formerly && { formerly }) };
        }
      },
    },
  };
  return { ...options, modules: [...(options.modules ?? []), module] };
}

function inBaseUrl(options: RegistryOptions, { site }: Core, mounts: MountPaths): RegistryOptions {
  const [mount = '', other] = new Set([...mounts].flatMap(([{ entry }, path]) => (entry ? path : [])));
  if (other !== undefined) {
    const cause = `Nest serves some links below ${show(mount || '/')} and others below ${show(other || '/')}.`;
    const limit = 'With a manifest, language prefixes or placeholders in the path of baseUrl, all must be below one.';
    throw new RelwayError('INVALID_OPTION', `${cause} ${limit} Write the part that differs into their templates.`);
  }
  const fixed = site.baseUrl.slice(0, site.baseUrl.length - site.pathTemplate.length);
  return {
    ...options,
    baseUrl: fixed + asTemplate(mount) + site.pathTemplate,
    relationNamespace: options.relationNamespace ?? defaultNamespace(site.base.origin, site.base.path),
  };
}

export function mountRegistry(
  declared: Registry,
  options: RegistryOptions,
  nestPaths: MountPaths,
  needsCopy: boolean,
): Registry {
  const core = coreOf(declared, 'RelwayModule');
  const mounts = new Map([...nestPaths].map(([link, path]) => [link, belowBase(core, path)]));
  if (![...mounts.values()].some(Boolean)) return needsCopy ? shareHandlers(createRegistry(options), core) : declared;
  // A manifest's templates cannot be altered, and the other two go before a template, where Nest has its prefix.
  const needsBaseUrl = options.manifest !== undefined || core.site.pathTemplate || core.site.languages?.prefixes;
  return shareHandlers(
    createRegistry(needsBaseUrl ? inBaseUrl(options, core, mounts) : inTemplates(options, mounts)),
    core,
  );
}

/** Each handler stays one object, with what it has stored, whichever version a request is for. */
export function shareHandlers(registry: Registry, owner: Core): Registry {
  for (const type of coreOf(registry, 'RelwayModule').types.values())
    Object.assign(type, { handlers: owner.type(type.id).handlers });
  return registry;
}
