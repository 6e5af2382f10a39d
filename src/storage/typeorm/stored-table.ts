import type { DataSource, EntityMetadata } from 'typeorm';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { StoredTable } from '../delete-rules.js';
import { isPostgres, memberOf, metadataOfType } from './metadata.js';

function nameOf(source: DataSource, { schema, tableName }: EntityMetadata): string {
  if (!isPostgres(source)) return tableName;
  return (schema ? [schema, tableName] : [tableName]).map((part) => source.driver.escape(part)).join('.');
}

/** The table of a type's entity, or `undefined` if the DataSource has no such entity. */
export function storedTable(
  source: DataSource,
  type: RuntimeType,
  query: StoredTable['query'],
): StoredTable | undefined {
  const metadata = metadataOfType(source.entityMetadatas, type.plugin);
  if (!metadata) return undefined;
  return {
    isPostgres: isPostgres(source),
    name: nameOf(source, metadata),
    columns: [...type.fields.keys()].flatMap((field) => {
      const name = memberOf(metadata, field)?.column?.databaseName;
      return name === undefined ? [] : { field, name };
    }),
    deletesSoftly: metadata.deleteDateColumn !== undefined,
    junctions: source.entityMetadatas.filter((it) => it.isJunction).map((it) => nameOf(source, it)),
    query,
  };
}
