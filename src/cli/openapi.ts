import { isObject } from '../core/base/record.js';
import { SERVICE, Service } from '../server/api/service.js';
import { openApiDocument } from '../server/openapi/document.js';
import { loadConfig, type ReportOptions } from './config.js';
import { writeAtomically } from './files.js';
import { printJson, type Status, warn } from './output.js';

export async function openapi(
  options: ReportOptions & { out?: string; title: string; apiVersion: string },
): Promise<Status> {
  const { registry, core, handler } = await loadConfig(options.config);
  const service =
    isObject(handler) && SERVICE in handler ? (handler[SERVICE] as Service) : new Service(registry, core, {});
  const { document, omitted } = openApiDocument(service, { title: options.title, version: options.apiVersion });
  for (const message of omitted) warn(message);
  if (service.endpoints.size === 0) warn('No route is served. Give an entity type a storage handler or a controller.');
  if (options.out === undefined) printJson(document);
  else writeAtomically(options.out, `${JSON.stringify(document, null, 2)}\n`);
  return 0;
}
