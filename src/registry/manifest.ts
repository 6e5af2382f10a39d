import { messageOf, RelwayError } from '../base/error.js';
import { fingerprint } from '../base/fingerprint.js';
import { isPlainObject } from '../base/record.js';
import type { Declarations } from '../entity/declarations.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import type { FieldOptions } from '../entity/field.js';
import type { LinkDefinition } from '../entity/link.js';
import type { RelationNamespace } from '../link/relations.js';
import { frozenCopy } from '../plugin/data.js';
import type { RegistryOptions } from './options.js';

export const MANIFEST_FORMAT = 1;

/** The definition cache as JSON. */
export interface Manifest {
  readonly format: number;
  /** The checksum of all the other members. */
  readonly hash: string;
  readonly baseUrl: string;
  /** Null for the default one, which follows `baseUrl`. */
  readonly relationNamespace: RelationNamespace | null;
  readonly relations: Readonly<Record<string, string>>;
  readonly entityTypes: readonly EntityTypeDefinition[];
}

export function hashOf({
  baseUrl,
  relationNamespace,
  relations,
  entityTypes,
}: Omit<Manifest, 'format' | 'hash'>): string {
  return fingerprint(JSON.stringify([baseUrl, relationNamespace, relations, entityTypes]));
}

function invalid(cause: string, fix = 'Run "relway build" again.'): RelwayError {
  return new RelwayError('INVALID_MANIFEST', `The manifest ${cause}. ${fix}`);
}

/** Another program may have written the file, so a hash that fits does not prove its shape. */
function isSound({ entityTypes }: Manifest): boolean {
  const isText = (value: unknown) => typeof value === 'string';
  const all = (record: unknown, test: (value: never) => boolean) =>
    isPlainObject(record) && (Object.values(record) as never[]).every(test);
  const isLink = (link: LinkDefinition) =>
    isText(link?.template) &&
    all(link.params ?? {}, (source) => source === null || isText(source)) &&
    all({ ...link, params: '' }, (it) => isText(it) || typeof it === 'boolean');
  if (!Array.isArray(entityTypes)) return false;
  const ids = new Set(entityTypes.map((type) => type?.id));
  const isField = (field: FieldOptions) =>
    isPlainObject(field) && (field.target === undefined || ids.has(field.target));
  return entityTypes.every(
    (type) =>
      isText(type?.id) &&
      all(type.keys, isText) &&
      isText(type.keys.id) &&
      all(type.links, isLink) &&
      all(type.fields, isField),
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
  if ((manifest.format as number) > MANIFEST_FORMAT) {
    throw invalid(
      `has the newer format ${manifest.format}, and this relway reads up to ${MANIFEST_FORMAT}`,
      'Upgrade relway.',
    );
  }
  if (!intact) throw invalid('is damaged, or was edited or reordered: its hash does not fit its content');
  if (!isSound(manifest as unknown as Manifest)) throw invalid('is damaged: an entity type in it is malformed');
  return manifest as unknown as Manifest;
}

export function bareDeclarations(definitions: Manifest['entityTypes'], relations: Manifest['relations']): Declarations {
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

/** Checks the manifest in `options` and hands its content to `build`. */
export function openManifest<T>(
  options: RegistryOptions,
  build: (options: RegistryOptions, declarations: Declarations) => T,
): T {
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
    return build({ ...options, baseUrl, relationNamespace }, bareDeclarations(saved.entityTypes, saved.relations));
  } catch (error) {
    throw error instanceof RelwayError ? error : invalid(`is damaged (${messageOf(error)})`);
  }
}
