import { resolve } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect, test } from 'vitest';
import { configOf, createProject } from '../support/project.js';
import { openSite } from '../support/site.js';

test('tenants and versions are server variables, and each language, action and public id is described', async () => {
  const config = `import { createRegistry, defineEntityType, MemoryStorage } from 'relway';
const order = defineEntityType({
  id: 'order',
  idType: { storedAs: 'integer', format: (id) => 'o' + id, parse: (text) => Number(text.slice(1)) },
  fields: { tenant: { type: 'string' }, status: { type: 'string' } },
  handlers: { storage: MemoryStorage, 'controller.cancel': () => ({}) },
  links: { cancel: { template: '/order/{order}/cancel', methods: ['POST'], when: { status: 'new' }, title: () => 'x' } },
});
const languages = { default: 'en', prefixes: { en: '', fr: 'fr' } };
const registry = createRegistry({ entityTypes: [order], baseUrl: 'https://{tenant}.shop.test/{version}', languages });
export default registry;`;
  const { out, err } = await createProject({ 'relway.config.ts': config }).relway('openapi');
  expect(err).toBe('');
  const { servers, paths } = JSON.parse(out);
  expect(await new Validator().validate(JSON.parse(out))).toEqual({ valid: true });
  expect(servers).toMatchObject([
    { url: 'https://{tenant}.shop.test/{version}', variables: { tenant: {}, version: {} } },
  ]);
  const { parameters, ...operations } = paths['/fr/order/{order}/cancel'];
  expect(parameters).toMatchObject([{ name: 'order', schema: { type: 'string' } }]);
  expect(Object.keys(operations)).toEqual(['post']);
  expect(operations.post).toMatchObject({ summary: 'order: cancel', responses: { 409: {} } });
  const ids = [...out.matchAll(/"operationId": ?"(.*?)"/g)].map(([, id]) => id);
  expect([ids.length, new Set(ids).size]).toEqual([10, 10]);
});

test('a derived type has schemas whose names OpenAPI allows, with its own links', async () => {
  const doc = `derive: () => ({ faq: { links: { canonical: '/faq/{id}', help: '/faq/{id}/help' } } })`;
  const config = configOf({ doc }, 'defaultHandlers: { storage: MemoryStorage }').replace('{ ', '{ MemoryStorage, ');
  const { out, err } = await createProject({ 'relway.config.ts': config }).relway('openapi');
  expect(err).toBe('');
  expect(await new Validator().validate(JSON.parse(out))).toEqual({ valid: true });
  const { properties } = JSON.parse(out).components.schemas['doc.-faq.Links'];
  expect(Object.keys(properties)).toEqual(['self', 'canonical', 'help', 'curies']);
});

test("an independent validator accepts the site's document, and real requests and responses fit it", async () => {
  const { out } = await createProject().relway('openapi', '--config', resolve('examples/site/relway.config.ts'));
  const validator = new Validator();
  expect(await validator.validate(JSON.parse(out))).toEqual({ valid: true });
  const { paths } = validator.resolveRefs();
  const ajv = addFormats(new Ajv({ strict: false }));
  const faults = (schema, value) => (ajv.validate(schema, value) ? [] : ajv.errors);
  const { registry, call } = await openSite();

  const seen = new Set();
  async function exchange(method, url, options) {
    const template = registry.match(url)?.route.template ?? '/';
    const { requestBody, responses } = paths[template][method.toLowerCase()];
    const { status, headers, body } = await call(`${method} ${url}`, options);
    expect(Object.keys(responses)).toContain(String(status));
    if (body) expect([url, faults(responses[status].content[headers['content-type']].schema, body)]).toEqual([url, []]);
    if (requestBody)
      expect(faults(requestBody.content['application/json'].schema, options.body).length > 0).toBe(status === 422);
    seen.add(`${status}`).add(template);
  }
  const as = 'admin';
  await exchange('PATCH', '/node/1', { as, body: { title: 'New', place: { lat: 1, lng: 2 } } });
  await exchange('PATCH', '/node/1', { as, body: { title: 'x'.repeat(121) } });
  await exchange('POST', '/term', { as, body: { name: 'New' } });
  await exchange('PUT', '/term/4', { as, body: { name: 'Put' } });
  await exchange('DELETE', '/term/4', { as });
  await exchange('GET', '/node?embed=author,tags&sort=-title&limit=1', { as });
  for (const template of Object.keys(paths).filter((path) => !path.endsWith('/stats'))) {
    const url = template.replace('{bundle}', 'page').replace(/\{\w+\}/g, '1');
    for (const accept of ['application/hal+json', 'application/prs.hal-forms+json', 'application/json']) {
      for (const as of [undefined, 'admin']) await exchange('GET', url, { as, headers: { accept } });
    }
  }
  expect([...seen]).toEqual(
    expect.arrayContaining(['200', '201', '204', '403', '422', '/', '/node/{node}/revisions/{node_revision}']),
  );
  expect(out).not.toContain('passwordHash');
  expect(faults(paths['/node/{node}'].get.responses[200].content['application/json'].schema, { title: 7 })).not.toEqual(
    [],
  );
});

test('a route that OpenAPI cannot express is named and left out', async () => {
  const config = configOf({ a: "links: { canonical: '/a/{+a}', collection: '/a' }, handlers: { storage: {} }" });
  const { out, err } = await createProject({ 'relway.config.ts': config }).relway('openapi');
  expect([Object.keys(JSON.parse(out).paths), err]).toEqual([
    ['/a'],
    expect.stringContaining('entity.a.canonical is left out'),
  ]);
});

test('optional parts are paths of their own, a query gives parameters, and clashes are named', async () => {
  const stored = 'handlers: { storage: {} }';
  const fields = "fields: { name: { type: 'string', required: true }, shelf: { type: 'string', required: true } }";
  const config = configOf({
    a: `idType: 'integer', links: { canonical: '/a?id={a}', 'edit-form': '/a?id={a}&op=edit', create: '/s/{shelf}' }, ${fields}, ${stored}`,
    b: `idType: 'integer', links: { canonical: '/x/{b}', collection: '/b{/lang}{?q}' }, ${stored}`,
    c: `idType: 'uuid', links: { canonical: '/x/{c}' }, ${stored}`,
  });
  const { out, err } = await createProject({ 'relway.config.ts': config }).relway('openapi');
  const { paths, components } = JSON.parse(out);
  expect(await new Validator().validate(JSON.parse(out))).toEqual({ valid: true });
  expect(Object.keys(paths).sort()).toEqual(['/a', '/b', '/b/{lang}', '/s/{shelf}', '/x/{b}']);
  expect(paths['/a'].delete.parameters[0]).toEqual({
    name: 'id',
    in: 'query',
    required: true,
    schema: { type: 'integer' },
  });
  expect(paths['/a'].post.parameters).toContainEqual(
    expect.objectContaining({ schema: { type: 'string', const: 'edit' } }),
  );
  expect(paths['/b'].get.parameters[0]).toMatchObject({ name: 'q', required: false });
  expect(paths['/b'].get.operationId).not.toBe(paths['/b/{lang}'].get.operationId);
  expect(components.schemas['a.Create'].required).toEqual(['name']);
  expect(err.match(/entity\.\S+/g).sort()).toEqual(['entity.a.edit_form', 'entity.c.canonical']);
});
