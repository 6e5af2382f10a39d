import { Bundle, createRegistry, defineModule, EntityType, Field, Handler, Link, LinkTo, MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clientOf, pointers } from '../../support/client.js';
import { DATABASES, openDatabase } from '../../support/databases.js';
import { errorOf } from '../../support/errors.js';
import { hrefs } from '../../support/registry.js';

@EntityType({ id: 'maker', idType: 'integer' })
class Maker {}

@EntityType({ id: 'product', idType: 'integer', keys: { bundle: 'kind' }, bundles: ['phone', 'book', 'gift'] })
@Link('canonical', '/products/{product}')
@Link('edit-form', '/products/{product}/edit')
@Link('collection', '/products')
@Link('create-form', '/products/add')
@Link('about', '/kinds/{bundle}', { route: false })
class Product {
  @Field({ type: 'string' }) title = '';
  @Field({ type: 'string', bundles: ['gift'] }) greeting = '';
}

@Bundle('phone')
@Link('canonical', '/phones/{product}')
@LinkTo('author', 'maker', { via: 'makerId', checkAccess: false })
class Phone extends Product {
  @Field({ type: 'string', required: true }) system = '';
  @Field({ type: 'integer' }) makerId;
  @Field({ type: 'integer' }) grams = 150;
}

@Bundle('book')
class Book extends Product {
  @Field({ type: 'integer' }) pages = 1;
  @Field({ type: 'integer' }) grams = 400;
}

const entityTypes = [Maker, Product, Phone, Book];
const access = { access: () => true };

describe.each(['memory', ...DATABASES])('in %s', (kind) => {
  async function open() {
    const database = kind === 'memory' ? undefined : await openDatabase(kind);
    onTestFinished(() => database?.close());
    const storage = database ? sqlStorage(database.db, { createSchema: true }) : MemoryStorage;
    const registry = createRegistry({ entityTypes, defaultHandlers: { storage, access } });
    return {
      ...database,
      registry,
      products: registry.storage(Product),
      call: clientOf(createHandler(registry, { html: true })),
    };
  }
  const json = { headers: { accept: 'application/json' } };

  test("storage gives each bundle's class, with its own fields alone", async () => {
    const { products } = await open();
    for (const entity of [new Phone(), new Book(), Object.assign(new Product(), { kind: 'gift' })])
      await products.save(entity);
    const loaded = await products.list();
    expect(loaded.map((it) => [it.constructor, it.kind])).toEqual([
      [Phone, 'phone'],
      [Book, 'book'],
      [Product, 'gift'],
    ]);
    expect({ ...loaded[1] }).toEqual({ id: 2, kind: 'book', title: '', pages: 1, grams: 400 });
  });

  test("storage refuses another bundle's value, and a class that disagrees with its key", async () => {
    const { products } = await open();
    await expect(products.save(Object.assign(new Book(), { system: 'x' }))).rejects.toThrow(
      /only for the bundle phone/,
    );
    await expect(products.save(Object.assign(new Book(), { kind: 'phone' }))).rejects.toThrow(
      /Use that bundle's class/,
    );
    expect(await products.list()).toEqual([]);
  });

  test("the API takes, requires, sends and filters a bundle's fields for that bundle alone", async () => {
    const { call } = await open();
    const post = (body) => call('POST /products', { body, ...json });
    expect(pointers(await post({ kind: 'phone' }))).toEqual([422, '#/system']);
    expect(pointers(await post({ kind: 'book', system: 'x' }))).toEqual([422, '#/system']);
    expect((await post({ kind: 'book' })).body).toEqual({ id: 1, kind: 'book', title: '', pages: 1, grams: 400 });
    expect((await post({ kind: 'phone', system: 'x' })).headers.location).toBe('/phones/2');
    expect(pointers(await call('PATCH /phones/2', { body: { pages: 3 } }))).toEqual([422, '#/pages']);
    expect((await call('PUT /products/1', { body: { title: 'A' } })).status).toBe(200);
    expect((await call('/products?system=x', json)).body.items.map(({ id }) => id)).toEqual([2]);
  });

  test("a form has its bundle's fields, and one that asks for the bundle holds each to it", async () => {
    const { call, products } = await open();
    const headers = { accept: 'text/html', 'content-type': 'application/x-www-form-urlencoded' };
    const add = (body) => call('POST /products/add', { body, headers });
    expect((await add('kind=book&pages=7')).status).toBe(303);
    expect(await products.load(1)).toMatchObject({ pages: 7, grams: 400 });
    expect(await add('kind=book&system=x')).toMatchObject({
      status: 422,
      text: expect.stringContaining('only for the bundle phone'),
    });
    expect(await add('kind=phone')).toMatchObject({ status: 422, text: expect.stringContaining('System is required') });
    const { text } = await call('/products/1/edit', { headers });
    expect(['pages', 'system', 'greeting'].map((name) => text.includes(`name="${name}"`))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test.runIf(kind !== 'memory')("what another bundle's column holds is not sent, found or lost", async () => {
    const { call, products, run } = await open();
    await products.save(new Book());
    await run(`update product set system = 'left over'`);
    expect((await call('PATCH /products/1', { body: { pages: 2 }, ...json })).body).not.toHaveProperty('system');
    const count = async (query) => (await call(`/products?${query}`, json)).body.items.length;
    for (const query of ['system=left+over', 'system[contains]=left', 'system[null]=false'])
      expect(await count(query), query).toBe(0);
    expect(await count('system[ne]=x')).toBe(1);
    expect(await run('select system from product')).toEqual([{ system: 'left over' }]);
  });
});

test("a class's links are its bundle's, even before its key is set", async () => {
  const dropped = [];
  const { links, validate, provenance } = createRegistry({ entityTypes, onDroppedLink: (it) => dropped.push(it) });
  expect(hrefs(links(Object.assign(new Phone(), { id: 1, makerId: 2 })))).toMatchObject({
    self: '/phones/1',
    about: '/kinds/phone',
    author: '/entity/maker/2',
  });
  expect(hrefs(links(Object.assign(new Book(), { id: 1, makerId: 2 })))).not.toHaveProperty('author');
  expect(dropped).toEqual([]);
  expect((await validate(new Phone())).map(({ message }) => message)).toEqual(['System is required.']);
  expect(provenance(Product).changes).toContainEqual({ by: '@Field', class: 'Book', path: ['fields', 'pages'] });
});

test('a module can bring a bundle class, and alter hooks see its fields', () => {
  const alter = { entityTypes: ({ product }) => Object.assign(product.fields.pages, { label: 'Length' }) };
  const modules = [defineModule({ id: 'books', entityTypes: [Book], alter })];
  expect(createRegistry({ entityTypes: [Product], modules }).definition(Book).fields.pages).toEqual({
    type: 'integer',
    bundles: ['book'],
    label: 'Length',
  });
});

test('a faulty bundle class is refused at start, with its fix', () => {
  @Bundle('gift')
  class Clash extends Product {
    @Field({ type: 'string' }) pages = '';
    @Field({ type: 'string' }) title = '';
  }
  @Bundle('phnoe')
  @Handler('view', {})
  class Typo extends Product {}
  @Bundle('book')
  class Twice extends Product {}
  @Bundle('book')
  class Orphan {}
  const { message } = errorOf(() => createRegistry({ entityTypes: [Product, Book, Clash, Typo, Twice, Orphan] }));
  for (const cause of [
    'shares a column',
    'all bundles have already',
    'Did you mean "phone"',
    'only add links and fields',
    'class Book already',
    'extends no entity class',
  ])
    expect(message).toContain(cause);
});

test('one class derives several entity types, and a stored entity knows its own', async () => {
  const derive = () => ({ a: { links: { canonical: '/a/{id}' } }, b: { links: { canonical: '/b/{id}' } } });
  @EntityType({ id: 'log', idType: 'integer', derive })
  class Log {}
  const { storage, url } = createRegistry({ entityTypes: [Log], defaultHandlers: { storage: MemoryStorage } });
  expect(url(await storage('log:b').save(new Log()))).toBe('/b/1');
  expect(errorOf(() => url(new Log())).message).toContain('Name one of log:a, log:b');
});
