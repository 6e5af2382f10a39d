import type { Bag } from '../../core/base/record.js';
import { requiredQueryOf } from '../../core/routing/query.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { type Endpoint, methodsAt } from '../api/endpoint.js';
import type { Service } from '../api/service.js';
import { describeOperation } from './operation.js';
import { pathForms } from './paths.js';
import { LINKS_ONLY, PROBLEM_RESPONSES, readResponses } from './responses.js';
import { SHARED_SCHEMAS, typeSchemas } from './schemas.js';
import { serversOf } from './servers.js';

interface Claim {
  readonly path: string;
  readonly endpoint: Endpoint;
}

/** Whether one operation describes both, so that nothing is lost by leaving out the second. */
function isSameResource(a: Claim, b: Claim): boolean {
  const requiredQuery = ({ endpoint }: Claim) => requiredQueryOf(endpoint.link.entry?.query ?? []);
  if (a.endpoint === b.endpoint) return true;
  return a.path === b.path && a.endpoint.type === b.endpoint.type && requiredQuery(a) === requiredQuery(b);
}

/** OpenAPI 3.1 for what a service serves. `omitted` says which routes OpenAPI cannot express. */
export function openApiDocument(
  service: Service,
  info: { title: string; version: string },
): { document: Bag; omitted: string[] } {
  const { core, endpoints, indexPath } = service;
  const paths = new Map<string, Bag>();
  const types = new Set<RuntimeType>();
  const omitted = new Set<string>();
  if (indexPath)
    paths.set(indexPath, {
      get: { operationId: 'index', summary: 'The collections', responses: readResponses(LINKS_ONLY) },
    });

  // To OpenAPI, paths that differ only in their placeholders are one, and a query never tells two operations apart.
  const owners = new Map<string, Claim>();
  for (const endpoint of core.router.routes.flatMap((route) => endpoints.get(route) ?? [])) {
    const { name, template } = endpoint.route;
    const forms = pathForms(endpoint, core.site);
    if (forms.length === 0) omitted.add(`${name} is left out, as OpenAPI cannot express ${template}.`);
    for (const { path, parameters, without } of forms) {
      const outline = path.replace(/\{[^}]*\}/g, '{}');
      const first = owners.get(outline) ?? { path, endpoint };
      owners.set(outline, first);
      for (const method of methodsAt(endpoint)) {
        const key = `${method} ${outline}`;
        const owner = first.path === path ? owners.get(key) : first;
        if (!owner) {
          owners.set(key, { path, endpoint });
          const operation = describeOperation(service, endpoint, method, without);
          paths.set(path, { parameters, ...paths.get(path), [method.toLowerCase()]: operation });
          types.add(endpoint.type);
        } else if (!isSameResource(owner, { path, endpoint })) {
          omitted.add(
            `${name} is left out where OpenAPI cannot tell ${template} from ${owner.endpoint.route.template}.`,
          );
        }
      }
    }
  }
  const document = {
    openapi: '3.1.0',
    info,
    servers: serversOf(core),
    tags: [...types].map(({ id, definition }) => ({ name: id, description: definition.label })),
    paths: Object.fromEntries(paths),
    components: {
      schemas: Object.assign({}, SHARED_SCHEMAS, ...[...types].map((type) => typeSchemas(core, type))),
      responses: PROBLEM_RESPONSES,
    },
  };
  return { document, omitted: [...omitted] };
}
