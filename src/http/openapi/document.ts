import { codeOf } from '../../base/error.js';
import { type Bag, own } from '../../base/record.js';
import type { RuntimeType } from '../../registry/runtime-type.js';
import { routePattern } from '../../routing/host-pattern.js';
import { methodsAt } from '../controller.js';
import type { Endpoint } from '../endpoint.js';
import type { Service } from '../service.js';
import { describeOperation, PROBLEM_RESPONSES, readResponses } from './operation.js';
import { itemSchema, SHARED_SCHEMAS, typeSchemas } from './schemas.js';

function pathParameters({ plan, route, type }: Endpoint): Bag[] {
  return plan.placeholders
    .filter(({ inPath }) => inPath)
    .map(({ name, role, key }) => {
      const idType = own(route.constraints, name);
      const choices = role === 'bundle' ? type.fields.get(key as string)?.choices : undefined;
      return {
        name,
        in: 'path',
        required: true,
        schema: itemSchema({ kind: idType === 'integer' ? 'integer' : 'string', idType, choices }),
      };
    });
}

/** OpenAPI 3.1 for what a service serves. `omitted` says which routes OpenAPI cannot express. */
export function openApiDocument(
  service: Service,
  info: { title: string; version: string },
): { document: Bag; omitted: string[] } {
  const { core, endpoints, indexPath, limits } = service;
  const paths = new Map<string, Bag>();
  const types = new Set<RuntimeType>();
  const omitted: string[] = [];
  if (indexPath)
    paths.set(indexPath, {
      get: { operationId: 'index', summary: 'The collections', responses: readResponses('hal.Resource') },
    });

  for (const endpoint of core.router.routes.flatMap((route) => endpoints.get(route) ?? [])) {
    try {
      const path = routePattern(endpoint.route, 'openapi');
      const item = paths.get(path) ?? { parameters: pathParameters(endpoint) };
      for (const method of methodsAt(endpoint))
        item[method.toLowerCase()] ??= describeOperation(endpoint, method, limits);
      paths.set(path, item);
      types.add(endpoint.type);
    } catch (error) {
      if (codeOf(error) !== 'UNSUPPORTED_PATTERN') throw error;
      omitted.push(`${endpoint.route.name} is left out, as OpenAPI cannot express ${endpoint.route.template}.`);
    }
  }
  const { origin, path } = core.router.base;
  const document = {
    openapi: '3.1.0',
    info,
    servers: [{ url: origin + path || '/' }],
    tags: [...types].map(({ id, definition }) => ({ name: id, description: definition.label })),
    paths: Object.fromEntries(paths),
    components: {
      schemas: Object.assign({}, SHARED_SCHEMAS, ...[...types].map(typeSchemas)),
      responses: PROBLEM_RESPONSES,
    },
  };
  return { document, omitted };
}
