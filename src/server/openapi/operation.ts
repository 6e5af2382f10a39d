import type { Bag } from '../../core/base/record.js';
import { lifeOf } from '../../core/describe/url-life.js';
import type { Method, ServedRel } from '../../core/entity/rels.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { operationFor } from '../../request/methods.js';
import { hasDownloads } from '../api/download.js';
import type { Endpoint } from '../api/endpoint.js';
import type { Limits } from '../api/options.js';
import type { Service } from '../api/service.js';
import { ACCEPT_PATCH } from '../http/json-body.js';
import { isSortable } from '../operations/read/listing.js';
import { filterParameters, listedFields, queryParameter as query } from './filters.js';
import { queryParameters } from './paths.js';
import {
  entitySchemas,
  LINKS_ONLY,
  PROBLEM_CONTENT,
  pageSchemas,
  problemResponses,
  readResponses,
  representation,
  type SchemaNames,
} from './responses.js';
import { ref, schemaNameOf } from './schemas.js';
import { serversOf } from './servers.js';

const TEXT = { type: 'string' };
const header = (name: string, description: string) => ({ name, in: 'header', description, schema: TEXT });
const names = (name: string, values: string[], description: string) =>
  values.length > 0
    ? [{ ...query(name, { type: 'array', items: { ...TEXT, enum: values } }, description), explode: false }]
    : [];

const MOVED = { description: 'A decorative part of the path is out of date.', headers: { Location: { schema: TEXT } } };
const IF_NONE_MATCH = header('If-None-Match', 'The ETag of a copy that the client has.');
const IF_MATCH = header('If-Match', 'An ETag of the entity. The write fails if it has changed since.');

function embedParameter({ exposed }: RuntimeType): Bag[] {
  return names(
    'embed',
    exposed.filter(({ target }) => target).map(({ name }) => name),
    'References to embed.',
  );
}

function pagingParameters({ pageSize }: Limits): Bag[] {
  return [
    query('limit', { type: 'integer', minimum: 1, maximum: pageSize }),
    query('cursor', TEXT, 'From a paging link.'),
  ];
}

function describeRead(schemas: SchemaNames, parameters: Bag[] = []): Bag {
  return { parameters: [...parameters, IF_NONE_MATCH], responses: readResponses(schemas) };
}

/** An entity or a revision, and the files in its binary fields. */
function describeEntity(endpoint: Endpoint, parameters: Bag[]): Bag {
  const { type } = endpoint;
  if (!hasDownloads(endpoint)) return describeRead(entitySchemas(type), parameters);
  const files = type.exposed.filter(({ valueKind }) => valueKind.isDownload);
  const meaning = 'Answers with the bytes of this field alone, as application/octet-stream.';
  const download = query('download', { ...TEXT, enum: files.map(({ name }) => name) }, meaning);
  const item = query('item', { type: 'integer', minimum: 0 }, 'Which item of a list to download.');
  return describeRead(entitySchemas(type), [
    ...parameters,
    download,
    ...(files.some(({ many }) => many) ? [item] : []),
  ]);
}

function describeList(endpoint: Endpoint, service: Service): Bag {
  const { type } = endpoint;
  const filters = filterParameters(endpoint, service);
  const sortKeys = listedFields(endpoint)
    .filter(isSortable)
    .flatMap(({ name }) => [name, `-${name}`]);
  const sort = names('sort', sortKeys, 'A minus sorts from high to low.');
  return describeRead(pageSchemas(type), [
    ...filters,
    ...sort,
    ...embedParameter(type),
    ...pagingParameters(service.limits),
  ]);
}

function requestBody(type: RuntimeType, schema: string, mediaTypes = ['application/json']): Bag {
  return {
    required: true,
    content: Object.fromEntries(mediaTypes.map((it) => [it, { schema: ref(`${schemaNameOf(type)}.${schema}`) }])),
  };
}

function describeCreate({ type }: Endpoint): Bag {
  const created = representation('It was created. There is a body if the account may view it.', entitySchemas(type), [
    'Location',
  ]);
  return { requestBody: requestBody(type, 'Create'), responses: { 201: created, ...problemResponses(400, 409, 422) } };
}

function describeUpdate(type: RuntimeType, body?: Bag): Bag {
  return {
    parameters: [IF_MATCH],
    requestBody: body,
    responses: {
      200: representation('It was saved.', entitySchemas(type)),
      204: { description: 'It was saved, but the account may not view it.' },
      ...problemResponses(400, 409, 412, 422),
    },
  };
}

function describeDelete(): Bag {
  return {
    parameters: [IF_MATCH],
    responses: { 204: { description: 'It was deleted.' }, ...problemResponses(409, 412) },
  };
}

const describeForm = () => describeRead(LINKS_ONLY);

const DESCRIPTIONS: Record<ServedRel, Partial<Record<Method, (endpoint: Endpoint, service: Service) => Bag>>> = {
  canonical: {
    GET: (endpoint) => describeEntity(endpoint, embedParameter(endpoint.type)),
    PUT: ({ type }) => describeUpdate(type, requestBody(type, 'Replace')),
    PATCH: ({ type }) => describeUpdate(type, requestBody(type, 'Patch', ACCEPT_PATCH.split(', '))),
    DELETE: describeDelete,
  },
  'edit-form': { GET: describeForm, POST: ({ type }) => describeUpdate(type, requestBody(type, 'Patch')) },
  'delete-form': { GET: describeForm, POST: describeDelete },
  'version-history': { GET: ({ type }, { limits }) => describeRead(pageSchemas(type), pagingParameters(limits)) },
  revision: { GET: (endpoint) => describeEntity(endpoint, []) },
  'revision-revert-form': { GET: describeForm, POST: ({ type }) => describeUpdate(type) },
  collection: { GET: describeList, POST: describeCreate },
  create: { POST: describeCreate },
  'create-form': { GET: describeForm, POST: describeCreate },
  'add-page': { GET: describeForm },
};

/** `without` names the optional placeholders that its path leaves out. */
export function describeOperation(
  service: Service,
  endpoint: Endpoint,
  method: Method,
  without: readonly string[],
): Bag {
  const { core } = service;
  const { route, type, servedRel, link } = endpoint;
  const details = (servedRel && DESCRIPTIONS[servedRel][method]?.(endpoint, service)) ?? {
    responses: { '2XX': { description: 'What the controller returns.' }, ...problemResponses() },
  };
  // A filter has a more exact schema than the template's parameter of that name, so it replaces one that is optional.
  const parameters = new Map<string, Bag>();
  for (const parameter of [...queryParameters(endpoint), ...((details.parameters ?? []) as Bag[])]) {
    const key = `${parameter.in} ${parameter.name}`;
    if (!parameters.get(key)?.required) parameters.set(key, parameter);
  }
  const { language } = route;
  const { languages } = core.site;
  // The routes of one link in several languages share its name.
  const inLanguage =
    language === undefined || language === languages?.default ? [] : [`in_${language.replaceAll('-', '_')}`];
  const needs = link.isSigned ? 'a signed URL, and no account' : `the operation "${operationFor(endpoint, method)}"`;
  const operation = {
    operationId: [route.name, method.toLowerCase(), ...inLanguage, ...without.map((name) => `without_${name}`)].join(
      '.',
    ),
    tags: [type.id],
    summary: `${type.definition.label}: ${link.attributes?.title ?? route.rel}`,
    description: `Needs ${needs}.${link.isInState ? ' It is possible only in some states of the entity.' : ''}`,
    ...(language && !languages?.prefixes && { servers: serversOf(core, language) }),
    ...details,
    responses: {
      ...(details.responses as Bag),
      ...(link.isSigned && { 403: undefined }),
      ...(link.declaration.decorative?.length && !link.isSigned && { 308: MOVED }),
      ...(link.isInState && method !== 'GET' && problemResponses(409)),
    },
    parameters: parameters.size > 0 ? [...parameters.values()] : undefined,
  };
  return { ...operation, ...lifeOf(link, operation, { refusal: PROBLEM_CONTENT }) };
}
