// Decimals, dates, bytes and composite ids, through JSON, forms and downloads.
import { describe, expect, test } from 'vitest';
import { pointers } from '../../support/client.js';
import { AS_PAGE, asForm, pagesAt, STORES, serveOn } from '../../support/stores.js';

const SCRIPT = '<script>alert(1)</script>';
const bytes = (text) => new TextEncoder().encode(text);
const fields = {
  price: { type: 'decimal', precision: 22, scale: 2 },
  day: { type: 'date' },
  file: { type: 'binary' },
};
const doc = { idType: 'integer', fields, links: pagesAt('/docs', '{doc}') };
const ROW = { price: '12345678901234567890.10', day: '0987-03-04', file: bytes(SCRIPT) };
const WIRE = { ...ROW, file: btoa(SCRIPT) };

describe.each(STORES)('in %s', (store) => {
  const open = (type = {}, rows = [ROW]) => serveOn(store, { doc: { ...doc, ...type } }, { doc: rows });

  test('JSON takes and gives each value exactly', async () => {
    const { call, registry } = await open({}, []);
    expect((await call('POST /docs', { body: WIRE })).body).toMatchObject(WIRE);
    expect(await registry.storage('doc').load(1)).toMatchObject(ROW);
    expect((await call('PUT /docs/1', { body: (await call('/docs/1')).body })).body).toMatchObject(WIRE);
    expect((await call('PATCH /docs/1', { body: { price: 0.1 } })).body.price).toBe('0.10');
  });

  test('a value that would change on its way in is a 422', async () => {
    const { call } = await open();
    for (const body of [
      '{"price":"1.005"}',
      '{"price":12345678901234567.89}',
      '{"price":"1e21"}',
      '{"day":"banana"}',
      '{"day":"2023-02-29"}',
      '{"day":"2024-03-04T23:00:00-05:00"}',
      '{"file":"not base64!"}',
      '{"file":[1]}',
    ])
      expect(pointers(await call('PATCH /docs/1', { body })), body).toEqual([422, `#/${body.split('"')[1]}`]);
    expect((await call('/docs/1')).body).toMatchObject(WIRE);
  });

  test('a form writes a decimal and a date, and keeps the bytes', async () => {
    const { call } = await open();
    expect((await call('POST /docs/1/edit', asForm({ price: '1.005', day: '2023-02-29' }))).status).toBe(422);
    expect((await call('POST /docs/1/edit', asForm({ price: '7.5', day: '2024-02-29' }))).status).toBe(303);
    expect((await call('/docs/1')).body).toMatchObject({ price: '7.50', day: '2024-02-29', file: WIRE.file });
  });

  test('bytes are a download, whatever the client accepts, and are in no page', async () => {
    const { call } = await open({ handlers: { list: { columns: ['file'] } } });
    for (const path of ['/docs', '/docs/1', '/docs/1/edit']) {
      const { text } = await call(path, AS_PAGE);
      expect([text.includes('alert'), text.includes(WIRE.file)]).toEqual([false, false]);
      expect(text.includes('<a href="/docs/1?download=file">Download (25 bytes)</a>')).toBe(!path.endsWith('edit'));
    }
    const headers = {
      'content-type': 'application/octet-stream',
      'content-disposition': 'attachment; filename="doc-file.bin"',
      'x-content-type-options': 'nosniff',
      'cache-control': 'private, no-cache',
    };
    for (const accept of ['text/html', 'image/png', 'application/json'])
      expect(await call('/docs/1?download=file', { headers: { accept } })).toMatchObject({ text: SCRIPT, headers });
    expect(await call('HEAD /docs/1?download=file')).toMatchObject({ status: 200, text: '', headers });
  });

  test('a form creates and edits a row with a composite id, and never moves it', async () => {
    const seat = {
      keys: { id: ['hall', 'number'] },
      idType: ['string', 'integer'],
      fields: { price: fields.price },
      links: pagesAt('/seats', '{hall}/{number}'),
    };
    const { call } = await serveOn(store, { seat }, {});
    const add = (values) => call('POST /seats/add', asForm(values));
    const { location } = (await add({ hall: 'a/b é', number: '7', price: '1' })).headers;
    expect(location).toBe('/seats/a%2Fb%20%C3%A9/7');
    expect(await add({ hall: 'a/b é', number: '7' })).toMatchObject({
      status: 409,
      text: expect.stringContaining('Hall and Number is taken'),
    });
    expect((await add({ hall: 'c', number: '' })).status).toBe(422);
    expect((await call(`${location}/edit`, AS_PAGE)).text).not.toMatch(/name="(?:hall|number)"/);
    expect((await call(`POST ${location}/edit`, asForm({ number: '8' }))).status).toBe(422);
    expect((await call(`POST ${location}/edit`, asForm({ price: '2' }))).headers.location).toBe(location);
    expect((await call('/seats')).body._embedded.item).toMatchObject([{ hall: 'a/b é', number: 7, price: '2.00' }]);
  });
});

const inMemory = (type, rows = [ROW]) => serveOn('memory', { doc: { ...doc, ...type } }, { doc: rows });

test('a download obeys the access to its entity and its field', async () => {
  const access = {
    access: ({ account }) => account !== undefined,
    fieldAccess: ({ field, account }) => field !== 'file' || account === 'owner',
  };
  const { call } = await inMemory({ handlers: { access } }, [ROW, {}]);
  const status = async (path, as) => (await call(path, { as })).status;
  const file = '/docs/1?download=file';
  expect([await status(file), await status(file, 'reader'), await status(file, 'owner')]).toEqual([403, 400, 200]);
  expect(await status('/docs/1?download=price', 'owner')).toBe(400);
  expect(await status('/docs/2?download=file', 'owner')).toBe(404);
});

test('each item of a list, and each revision, has its own download', async () => {
  const { call } = await inMemory(
    {
      keys: { revision: 'rev' },
      fields: { file: { type: 'binary', many: true } },
      links: { ...doc.links, revision: '/docs/{doc}/revisions/{doc_revision}' },
    },
    [{ file: [bytes('a'), bytes('b')] }],
  );
  await call('PATCH /docs/1', { body: { file: [btoa('c')] } });
  async function filesAt(path) {
    const links = [...(await call(path, AS_PAGE)).text.matchAll(/href="([^"]*download=[^"]*)"/g)];
    return Promise.all(links.map(async ([, href]) => (await call(href.replace('&amp;', '&'))).text));
  }
  expect([await filesAt('/docs/1/revisions/1'), await filesAt('/docs/1')]).toEqual([['a', 'b'], ['c']]);
  expect(pointers(await call('/docs/1?download=file&item=-1'))).toEqual([400, 'item']);
});

test('an add form asks for required bytes as base64', async () => {
  const { call } = await inMemory({ fields: { file: { type: 'binary', required: true } } }, []);
  expect((await call('/docs/add', AS_PAGE)).text).toContain('name="file"');
  expect((await call('POST /docs/add', asForm({ file: '!' }))).status).toBe(422);
  expect((await call('POST /docs/add', asForm({ file: WIRE.file }))).status).toBe(303);
  expect((await call('/docs/1?download=file')).text).toBe(SCRIPT);
});

test('HAL-FORMS gives a decimal as text, a date as a date, and no bytes', async () => {
  const { call } = await inMemory({});
  const { body } = await call('/docs/1', { headers: { accept: 'application/prs.hal-forms+json' } });
  expect(body._templates.edit.properties).toEqual([
    { name: 'price', prompt: 'Price', type: 'text', value: ROW.price },
    { name: 'day', prompt: 'Day', type: 'date', value: ROW.day },
    { name: 'file', prompt: 'File', type: 'textarea' },
  ]);
});
