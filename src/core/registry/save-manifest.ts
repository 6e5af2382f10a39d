import { show } from '../base/error.js';
import { type Bag, isPlainObject } from '../base/record.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { isFurtherKey } from '../entity/link.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { hashOf, type Manifest } from './manifest.js';

const SETTINGS = ['id', 'label', 'keys', 'idType', 'bundles', 'bundleEntityType'];
const NOT_CUSTOM = [...SETTINGS, 'links', 'fields', 'handlers', 'params', 'replaces', 'bundleClasses'];
const FORMAT_1_LINK_OPTIONS = 'template title type hreflang name operation many route bundle variant params'.split(' ');
const LINK_OPTIONS = [...FORMAT_1_LINK_OPTIONS, ...'methods when decorative language to via by checkAccess'.split(' ')];

const FORMAT_3_LINK_OPTIONS = ['formerly', 'deprecated', 'profile', 'signed'];

const pick = (source: object, names: readonly string[]): Bag =>
  Object.fromEntries(Object.entries(source).filter(([name]) => names.includes(name)));

const mapValues = <T>(source: Readonly<Record<string, T>>, change: (value: T, key: string) => unknown): Bag =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, change(value, key)]));

export const customProperties = (definition: EntityTypeDefinition): string[] =>
  Object.keys(definition).filter(
    (name) => !NOT_CUSTOM.includes(name) && (name !== 'translations' || typeof definition[name] !== 'function'),
  );

/** Reports a part that the manifest cannot hold, and what follows from that. */
type ReportUnsaved = (path: string, what: string, outcome?: string) => void;

/** What JSON holds of a value. Each part that it cannot hold is reported, and left out. */
function asJson(value: unknown, path: string, report: ReportUnsaved, enclosing: readonly unknown[] = []): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value;
  const inner = [...enclosing, value];
  if (enclosing.includes(value)) report(path, 'a cycle');
  else if (Array.isArray(value)) return value.map((item, at) => asJson(item, `${path}.${at}`, report, inner) ?? null);
  else if (isPlainObject(value)) return mapValues(value, (item, key) => asJson(item, `${path}.${key}`, report, inner));
  else if (typeof value === 'object') report(path, `an instance of ${show(value.constructor)}`);
  else report(path, typeof value === 'number' ? String(value) : `a ${typeof value}`);
  return undefined;
}

/**
 * A function is saved as null, which means "the caller passes it". If it were left out, the placeholder would take its
 * value from a property of that name and give a wrong URL.
 */
function saveParams(params: Readonly<Bag>, path: string, report: ReportUnsaved): Bag {
  return mapValues(params, (source, name) => {
    if (typeof source !== 'function') return source;
    report(`${path}.${name}`, 'a function', `Users of the manifest must pass { params: { ${name} } }.`);
    return null;
  });
}

function saveLink(link: object, path: string, report: ReportUnsaved): Bag | undefined {
  const { params, ...saved } = pick(link, [...LINK_OPTIONS, ...FORMAT_3_LINK_OPTIONS]);
  // Nothing is signed from a manifest, so it need not name the properties of `boundTo`.
  if (saved.signed) saved.signed = true;
  if (saved.deprecated) saved.deprecated = JSON.parse(JSON.stringify(saved.deprecated));
  if (typeof saved.via === 'function') return void report(`${path}.via`, 'a function', 'The link is left out.');
  if (typeof saved.title === 'function') saved.title = void report(`${path}.title`, 'a function');
  if (typeof saved.when === 'function') {
    report(`${path}.when`, 'a function', 'From the manifest, links() never offers that link, though url() builds it.');
    saved.when = false;
  }
  return { ...saved, params: params && saveParams(params as Bag, `${path}.params`, report) };
}

function saveIdType(idType: unknown, report: ReportUnsaved): unknown {
  if (typeof idType === 'string') return idType;
  if (Array.isArray(idType)) return idType.map((each) => saveIdType(each, report));
  report('idType.format', 'a function', 'Users of the manifest must pass the public form of such an id in "params".');
  return { storedAs: (idType as Bag).storedAs };
}

function saveType(
  { site }: Core,
  { id, definition, links }: RuntimeType,
  wanted: readonly string[],
  unsaved: string[],
): Bag {
  const report: ReportUnsaved = (path, what, outcome = 'It is left out.') =>
    void unsaved.push(`${id}.${path} is ${what}, which cannot be saved. ${outcome}`);
  // A manifest may go to browsers, so it names only the fields that links depend on.
  const used = new Set([
    ...links
      .compiled()
      .flatMap((link) => [link, ...link.formers])
      .flatMap(({ placeholders }) => placeholders.flatMap(({ name, key }) => [name, key])),
    ...links.references.flatMap(({ fields }) => fields),
  ]);
  const fields = pick(
    definition.fields,
    Object.keys(definition.fields).filter((name) => used.has(name)),
  );
  const ofBase = pick(definition.params ?? {}, site.placeholders);
  if (links.translationsOf)
    report('translations', 'a function', 'From the manifest, links() gives no alternate for each language.');
  return {
    ...pick(definition, SETTINGS),
    idType: saveIdType(definition.idType, report),
    params: Object.keys(ofBase).length > 0 ? saveParams(ofBase, 'params', report) : undefined,
    links: mapValues(definition.links, (link, key) => saveLink(link, `links.${key}`, report)),
    handlers: {},
    fields: mapValues(fields, (field) => pick(field as object, ['type', 'target', 'rel', 'many', 'hidden', 'bundles'])),
    ...mapValues(pick(definition, wanted), (value, name) => asJson(value, name, report)),
  };
}

/** Whether a reader of format 1 would give the same links. Such a manifest keeps that format, and so its hash. */
function fitsFormat1({ site, types }: Core): boolean {
  const fits = ({ definition: { keys, idType, links, fields } }: RuntimeType) =>
    typeof keys.id === 'string' &&
    Object.values(fields).every(({ rel, bundles }) => rel === undefined || bundles === undefined) &&
    ['string', 'integer', 'uuid'].includes(idType) &&
    Object.entries(links).every(
      ([key, link]) =>
        !isFurtherKey(key) &&
        Object.keys(pick(link, LINK_OPTIONS)).every((option) => FORMAT_1_LINK_OPTIONS.includes(option)),
    );
  return !site.languages && site.placeholders.length === 0 && [...types.values()].every(fits);
}

const needsFormat3 = ({ types }: Core): boolean =>
  [...types.values()].some(({ definition }) =>
    Object.values(definition.links).some((link) => FORMAT_3_LINK_OPTIONS.some((option) => option in link)),
  );

/** The manifest of a registry, with the custom properties named. `unsaved` says what it lacks. */
export function saveManifest(core: Core, properties: readonly string[]): { manifest: Manifest; unsaved: string[] } {
  const { site, relations, options } = core;
  const unsaved: string[] = [];
  if (core.router.processors.length > 0)
    unsaved.push('pathProcessors are functions, which cannot be saved. Pass them beside the manifest to get aliases.');
  if (options.typeOf) unsaved.push('typeOf is a function, which cannot be saved. Pass it beside the manifest.');
  const { name, href } = relations.namespace;
  const format = options.showMethods || needsFormat3(core) ? 3 : fitsFormat1(core) ? 1 : 2;
  const content = {
    baseUrl: site.baseUrl,
    languages: site.languages?.options,
    ...(options.showMethods && { showMethods: true as const }),
    relationNamespace: options.relationNamespace ? { name, href } : null,
    relations: Object.fromEntries(relations.registered),
    entityTypes: [...core.types.values()].map(
      (type) => saveType(core, type, properties, unsaved) as EntityTypeDefinition,
    ),
  };
  return { manifest: { format, hash: hashOf({ format, ...content }), ...content }, unsaved };
}
