import { messageOf, RelwayError } from '../base/error.js';
import { fingerprint } from '../base/fingerprint.js';
import { type Bag, isPlainObject } from '../base/record.js';
import type { Declarations } from '../entity/declarations.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import type { FieldOptions } from '../entity/field.js';
import type { RelationNamespace } from '../link/relations.js';
import { frozenCopy } from '../plugin/data.js';
import type { LanguageOptions } from '../routing/languages.js';
import { Core } from '../runtime/core.js';
import type { RegistryOptions } from './options.js';

/**
 * Format 2 adds languages, placeholders in `baseUrl`, further kinds of id and further link options. Format 3 adds
 * `showMethods`, and the link options `formerly`, `deprecated`, `profile` and `signed`.
 */
const NEWEST_FORMAT = 3;

/** The definition cache as JSON. */
export interface Manifest {
  readonly format: number;
  /** The checksum of all the other members. */
  readonly hash: string;
  readonly baseUrl: string;
  readonly languages?: LanguageOptions;
  readonly showMethods?: true;
  /** Null for the default one, which follows `baseUrl`. */
  readonly relationNamespace: RelationNamespace | null;
  readonly relations: Readonly<Record<string, string>>;
  readonly entityTypes: readonly EntityTypeDefinition[];
}

export function hashOf(manifest: Omit<Manifest, 'hash'>): string {
  const { format, baseUrl, languages, relationNamespace, relations, entityTypes } = manifest;
  const added = format > 1 ? [format, languages, ...(manifest.showMethods ? ['showMethods'] : [])] : [];
  return fingerprint(JSON.stringify([baseUrl, relationNamespace, relations, entityTypes, ...added]));
}

function invalid(cause: string, fix = 'Run "relway build" again.'): RelwayError {
  return new RelwayError('INVALID_MANIFEST', `The manifest ${cause}. ${fix}`);
}

/** Another program may have written the file, so a hash that fits does not prove its shape. */
function hasValidShape({ entityTypes }: Manifest): boolean {
  const isText = (value: unknown) => typeof value === 'string';
  const all = (record: unknown, test: (value: never) => boolean) =>
    isPlainObject(record) && (Object.values(record) as never[]).every(test);
  const isTexts = (value: unknown) => [value].flat().every(isText);
  const isEmpty = (record: unknown) => all(record, () => false);
  const isSources = (params: unknown) => all(params ?? {}, (source) => source === null || isText(source));
  const isLink = ({
    params,
    when,
    methods = [],
    decorative = [],
    formerly = [],
    deprecated = {},
    via = '',
    by = '',
    ...rest
  }: Bag) =>
    isText(rest.template ?? rest.to) &&
    isSources(params) &&
    (!when || isPlainObject(when)) &&
    all(deprecated, isText) &&
    [methods, decorative, formerly].every(Array.isArray) &&
    [methods, decorative, formerly, via, by].every(isTexts) &&
    all(rest, (it) => isText(it) || typeof it === 'boolean');
  if (!Array.isArray(entityTypes)) return false;
  const ids = new Set(entityTypes.map((type) => type?.id));
  const isField = (field: FieldOptions) =>
    isPlainObject(field) && (field.target === undefined || ids.has(field.target));
  return entityTypes.every(
    (type) =>
      isText(type?.id) &&
      all({ ...type.keys, id: '' }, isText) &&
      isTexts(type.keys?.id) &&
      isSources(type.params) &&
      all(type.links, (link) => isPlainObject(link) && isLink(link)) &&
      all(type.fields, isField) &&
      isEmpty(type.handlers),
  );
}

function parse(source: unknown): Manifest {
  let manifest: unknown;
  let intact: boolean;
  try {
    manifest = typeof source === 'string' ? JSON.parse(source.replace(/^\uFEFF/, '')) : source;
    intact = isPlainObject(manifest) && manifest.hash === hashOf(manifest as unknown as Manifest);
  } catch (error) {
    throw invalid(`is not JSON (${messageOf(error)})`, 'Pass its content, not its path, or run "relway build" again.');
  }
  if (!isPlainObject(manifest) || !Number.isInteger(manifest.format) || (manifest.format as number) < 1) {
    throw invalid('has no format version', 'Pass the content of the manifest.json that "relway build" wrote.');
  }
  if ((manifest.format as number) > NEWEST_FORMAT) {
    throw invalid(
      `has the newer format ${manifest.format}, and this relway reads up to ${NEWEST_FORMAT}`,
      'Upgrade relway.',
    );
  }
  if (!intact)
    throw invalid(
      'is damaged, or was edited or reordered: its hash does not fit its content',
      'Run "relway build" again. Upgrade relway too, if a newer one wrote it.',
    );
  if (!hasValidShape(manifest as unknown as Manifest)) throw invalid('is damaged: an entity type in it is malformed');
  return manifest as unknown as Manifest;
}

function bareDeclarations(definitions: Manifest['entityTypes'], relations: Manifest['relations']): Declarations {
  const provenance = frozenCopy({ declared: { by: 'the manifest' }, changes: [], skipped: [] });
  const lacking = (): never => {
    throw new RelwayError(
      'INVALID_OPTION',
      'A manifest holds no fields or plugins. Build this registry from "entityTypes".',
    );
  };
  return {
    entityTypes: new Map(frozenCopy(definitions).map((definition) => [definition.id, { definition, provenance }])),
    modules: [{ id: 'manifest', relations }],
    fieldsOf: lacking,
    validate: lacking,
    plugins: lacking,
  };
}

/** Builds the core of a registry from the manifest in `options`. The other options go before the manifest's. */
export function openManifest(options: RegistryOptions, registry: object): Core {
  if (options.entityTypes || options.modules || options.defaultHandlers) {
    throw new RelwayError(
      'INVALID_OPTION',
      'createRegistry takes a manifest, or entityTypes, modules and defaultHandlers. Remove one.',
    );
  }
  const saved = parse(options.manifest);
  const baseUrl = options.baseUrl ?? saved.baseUrl;
  const relationNamespace = options.relationNamespace ?? saved.relationNamespace ?? undefined;
  try {
    const showMethods = options.showMethods ?? saved.showMethods;
    const settings = {
      ...options,
      showMethods,
      baseUrl,
      relationNamespace,
      languages: options.languages ?? saved.languages,
    };
    return new Core(settings, bareDeclarations(saved.entityTypes, saved.relations), [], registry);
  } catch (error) {
    throw error instanceof RelwayError ? error : invalid(`is damaged (${messageOf(error)})`);
  }
}
