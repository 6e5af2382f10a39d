// An entity is saved only if its canonical URL will lead back to it.

import { type EntityReader, FROM_STORAGE } from '../../../core/access/loader.js';
import { type Resolved, resolveRoute, storedValue } from '../../../core/access/resolve.js';
import { RelwayError } from '../../../core/base/error.js';
import { type Bag, own, read } from '../../../core/base/record.js';
import type { Filter } from '../../../core/entity/storage.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { Violation } from '../../../core/entity/validate.js';
import type { CompiledLink } from '../../../core/link/compiled-link.js';
import type { Placeholder } from '../../../core/link/placeholder.js';
import { valueFrom } from '../../../core/link/source.js';
import { sameData } from '../../../core/plugin/data.js';
import { splitUrl } from '../../../core/routing/base-url.js';
import type { RouteParams } from '../../../core/routing/route.js';
import type { Core } from '../../../core/runtime/core.js';
import { assign, copyEntity } from '../../../core/runtime/instance.js';
import { fieldValue } from '../../../core/runtime/plain-value.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { notSaved } from '../../../request/problem.js';
import type { OperationContext } from '../context.js';
import { loadInReach } from '../tenancy.js';
import { asStored } from './tenant-faults.js';

/** Reads storage as it would be with `entity` saved. It is listed last, so it never takes a stored entity's URL. */
function readerWith(core: Core, ownType: RuntimeType, entity: object): EntityReader {
  const { identity, fields } = ownType;
  const isItsId = (id: unknown) => identity.keyOf(id) === identity.keyOf(identity.of(entity));
  const matches = (filter: Filter = {}) =>
    Object.entries(filter).every(([name, wanted]) =>
      [fieldValue(fields.get(name) as StoredField, entity, core)].flat().some((value) => sameData(value, wanted)),
    );
  return {
    load: async (type, id) => (type === ownType && isItsId(id) ? entity : FROM_STORAGE.load(type, id)),
    async list(type, query) {
      const others = (await FROM_STORAGE.list(type, query)).filter((row) => !isItsId(identity.of(row)));
      return (matches(query.filter) ? [...others, entity] : others).slice(0, query.limit);
    },
  };
}

/** What a route would resolve to once `entity` is saved. It runs the resolver that serves requests, and writes nothing. */
function resolveUnsaved(
  core: Core,
  type: RuntimeType,
  link: CompiledLink,
  params: RouteParams,
  entity: object,
): Promise<Resolved | undefined> {
  return resolveRoute(core, link, params, readerWith(core, type, entity));
}

/** Ids that a client chooses stay below this, so that those generated after them are still exact in JSON. */
const MAX_CHOSEN_ID = 2 ** 52;

/** Points at the field that fills a placeholder. Where there is none, or it is hidden, it names the placeholder. */
function violationAt(
  type: RuntimeType,
  source: { name: string; key?: string } | undefined,
  fault: string,
): Violation[] {
  const field = type.exposed.find(({ name }) => name === source?.key);
  if (field) return [{ path: [field.name], message: `${field.label} ${fault}` }];
  const isComputed = source && source.key === undefined;
  return [{ path: [], message: `${isComputed ? `The value of {${source.name}}` : 'A value'} ${fault}` }];
}

/** A copy with sample values for what storage will generate. */
function withGeneratedValues(type: RuntimeType, entity: object): object {
  const { keys } = type.definition;
  const copy = copyEntity(type, entity);
  const generated: Bag = {};
  for (const { key, kind } of type.identity.parts)
    generated[key] = kind.generate() ?? (kind.hasPublicForm ? kind.parse(kind.sample(0)) : MAX_CHOSEN_ID);
  if (keys.revision) generated[keys.revision] = 1;
  if (keys.uuid) generated[keys.uuid] = crypto.randomUUID();
  for (const [name, value] of Object.entries(generated)) if (read(copy, name) == null) assign(copy, name, value);
  return copy;
}

/** The placeholder whose value the client most likely has to change. */
function likelyCause({ placeholders }: CompiledLink, entity: object): Placeholder | undefined {
  const valueIn = ({ key }: Placeholder) => read(entity, key as string);
  const fromFields = placeholders.filter(
    (it) => it.key !== undefined && !it.inBase && (it.role !== 'id' || valueIn(it) != null),
  );
  const isBlank = (placeholder: Placeholder) => /^\.{0,2}$/.test(String(valueIn(placeholder) ?? ''));
  return fromFields.find(isBlank) ?? fromFields.at(-1) ?? placeholders.find(({ get }) => get);
}

function declarationError(type: RuntimeType, cause: string): RelwayError {
  return new RelwayError('INVALID_DECLARATION', `Entity type "${type.id}": ${cause}`);
}

/** Why a URL would find nothing: the client named a parent that does not exist, or the link cannot be resolved at all. */
async function unresolvable(
  context: OperationContext,
  link: CompiledLink,
  params: RouteParams,
  entity: object,
): Promise<unknown> {
  const { core, type } = context;
  for (const placeholder of link.placeholders) {
    const { name, target } = placeholder;
    const parent = target && target.id !== type.id ? core.type(target.id) : undefined;
    if (!parent?.storage || own(params, name) === undefined) continue;
    const id = storedValue(placeholder, String(own(params, name)));
    if (id !== undefined && (await loadInReach(context, parent, id))) continue;
    return notSaved(violationAt(type, placeholder, `must be the id of a ${parent.definition.label} that exists.`));
  }
  const unstored = link.placeholders.filter(({ key, role }) => role !== 'constant' && !type.fields.has(key as string));
  if (unstored.length === 0) {
    return notSaved(violationAt(type, likelyCause(link, entity), 'does not fit the other values in the URL.'));
  }
  const names = unstored.map(({ name }) => `{${name}}`).join(' and ');
  const fix = 'Put the id in the path, or keep the value in a field and name that field in "params".';
  const cause = `storage cannot find an entity by ${names}, so its URL ${link.declaration.template} would be a 404.`;
  return declarationError(type, `${cause} Nothing was saved. ${fix}`);
}

function checkChosenId(type: RuntimeType, entity: object): void {
  const { single, parts } = type.identity;
  // Storage generates only a whole id of a built-in kind.
  const missing = parts.filter(({ key, kind }) => !(single && kind.storedAs) && read(entity, key) == null);
  if (missing.length > 0)
    throw notSaved(missing.flatMap(({ key }) => violationAt(type, { name: key, key }, 'is required.')));
  const isCounted = single !== undefined && single.kind.generate() === undefined;
  if (!isCounted || !((read(entity, single.key) as number) > MAX_CHOSEN_ID)) return;
  const fault = `is out of range. Use at most ${MAX_CHOSEN_ID}, or leave it out.`;
  throw notSaved(violationAt(type, { name: single.key, key: single.key }, fault));
}

async function checkAddressIn(
  context: OperationContext,
  language: string | undefined,
  entity: object,
  original: object | undefined,
): Promise<void> {
  const { core, type, writeSettings } = context;
  const link = type.links.canonicalFor(entity, language);
  if (!link?.entry) return;

  const probe = withGeneratedValues(type, entity);
  const { params, inherited } = context.linkOptions;
  const linkOptions = { ...core.defaultLinkOptions, params, inherited, language, alias: false };
  const href = core.linker.href(link, probe, linkOptions);
  const before = original && core.linker.href(link, original, linkOptions);
  if (before !== undefined && (href === before || (typeof href !== 'string' && typeof before !== 'string'))) return;

  // A value that only the current path supplies is not stored, so the URL could not be built again later.
  const { name: lost } =
    link.placeholders.find(
      (it) =>
        it.role === 'property' && own(linkOptions.params, it.name) !== undefined && valueFrom(it, probe, core) == null,
    ) ?? {};
  if (lost) {
    const fix = `Declare it with @Field, or give the type params: { ${lost}: '<field>' }.`;
    throw declarationError(
      type,
      `its URL has {${lost}}, but the property "${lost}" is no field, so nothing was saved. ${fix}`,
    );
  }

  const cause = likelyCause(link, entity);
  if (
    typeof href !== 'string' ||
    href.length > writeSettings.maxUrlLength ||
    writeSettings.isReservedPath(splitUrl(href).path.slice(linkOptions.prefix.length))
  ) {
    throw notSaved(violationAt(type, cause, 'cannot be part of a URL with this value. Choose another.'));
  }
  const match = link.entityParams.length > 0 ? core.router.match(href) : undefined;
  if (!match) return;
  const stored = asStored(type, probe);
  const found = await resolveUnsaved(core, type, link, match.params, stored);
  if (!found) throw await unresolvable(context, link, match.params, entity);
  if (found.entity !== stored) {
    throw notSaved(violationAt(type, cause, 'is taken, and it is part of the URL. Choose another.'), 'conflict');
  }
}

/** Throws unless the entity's canonical URL would lead back to it, in each language. */
export async function checkAddress(
  context: OperationContext,
  entity: object,
  original: object | undefined,
): Promise<void> {
  if (!original) checkChosenId(context.type, entity);
  for (const language of context.core.site.languages?.codes ?? [undefined])
    await checkAddressIn(context, language, entity, original);
}
