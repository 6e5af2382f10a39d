import { model, Schema, Types } from 'mongoose';
import { MemoryStorage } from 'relway';
import { sqlStorage } from 'relway/sql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { databaseWith } from '../../support/databases.js';
import { registryOf } from '../../support/registry.js';
import { KEY, signerOf } from '../../support/signing.js';
import { STORES } from '../../support/stores.js';

const PATH = '/docs/{doc}/share';
const bound = (type) => signerOf({ template: PATH, signed: { boundTo: ['value'] } }, type);
const HEX = '0123456789abcdef01234567';

class Model {
  constructor(readonly data) {}
  toJSON() {
    return this.data;
  }
}

const toJSON = { transform: (_, { hash, ...rest }) => rest };
const Account = model('Account', new Schema({ login: new Schema({ hash: String }, { _id: false, toJSON }) }));
const loginOf = (hash) => new Account({ login: { hash } }).login;

test.each([
  ['text', 'a', 'a', 'A'],
  ['null', null, null, 'null'],
  ['an integer', 5, '5', 6],
  ['a bigint', 9007199254740993n, '9007199254740993', 9007199254740992n],
  ['a boolean', true, 1, false],
  ['a date', new Date(1000), '1970-01-01T00:00:01.000Z', new Date(1001)],
  ['bytes', Buffer.from([1, 2]), new Uint8Array([0, 1, 2]).subarray(1), Buffer.from([1, 3])],
  ['an ObjectId', new Types.ObjectId(HEX), HEX, new Types.ObjectId()],
  ['a list', ['a', 'b'], new Set(['a', 'b']), ['a,b']],
  ['JSON', { a: 1, b: [null] }, { b: [null], a: 1, c: undefined }, { a: 1, b: [] }],
  ['JSON with an id', { id: 1, code: 'a' }, { code: 'a', id: 1 }, { id: 1, code: 'b' }],
  ['a map', new Map([['a', 1]]), { a: 1 }, new Map([['a', 2]])],
  ['a subdocument that hides its secret', loginOf('a'), { hash: 'a' }, loginOf('b')],
  ['a model', new Model({ a: 1 }), { a: 1 }, new Model({ a: 2 })],
])('a URL that is bound to %s holds for each form of it, and ends with a change', async (_, value, same, other) => {
  const { sign, verify } = bound();
  const url = await sign({ id: 7, value });
  const statusFor = (it) => verify(url, { entity: { id: '7', value: it } });
  expect([await statusFor(same), await statusFor(other)]).toEqual(['valid', 'invalid']);
});

test('a reference counts as its id, loaded or not', async () => {
  const { sign, verify } = bound({ fields: { value: { type: 'reference', target: 'doc' } } });
  const url = await sign({ id: 7, value: { id: 1, title: 'a' } });
  const statusFor = (value) => verify(url, { entity: { id: 7, value } });
  expect([await statusFor(1), await statusFor({ id: 2, title: 'a' })]).toEqual(['valid', 'invalid']);
});

const cycle = {};
cycle.self = cycle;

test.each([
  ['a column that was not selected', undefined],
  ['a promise', Promise.resolve('a')],
  ['a method', () => 'a'],
  ['an object that shows nothing', new WeakMap()],
  ['a cycle', cycle],
])('%s is never taken for a value that stays the same', async (_, value) => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { sign, verify } = bound();
  await expect(sign({ id: 7, value })).rejects.toThrow('bound to "value"');
  expect(await verify(await sign({ id: 7, value: null }), { entity: { id: 7, value } })).toBe('invalid');
  expect(warn).toHaveBeenCalledOnce();
});

test('a URL ends when its link gains or loses boundTo', async () => {
  const [entity, before, after] = [{ id: 7, value: 'a' }, bound(), signerOf(PATH)];
  expect(await after.verify(await before.sign(entity), { entity })).toBe('invalid');
  expect(await before.verify(await after.sign(entity), { entity })).toBe('invalid');
});

test('with no entity and no storage, verifyUrl says what it needs', async () => {
  const { sign, verify } = bound();
  await expect(verify(await sign({ id: 7, value: 'a' }))).rejects.toThrow('Pass { entity }');
});

const KINDS = {
  string: ['a', 'b'],
  integer: [1, 2],
  number: [0.1, 0.2],
  decimal: ['1.50', '1.51'],
  boolean: [true, false],
  date: ['2030-01-01', '2030-01-02'],
  datetime: [new Date(1001), new Date(1002)],
  json: [
    { id: 1, b: 1, a: 2 },
    { id: 1, b: 1, a: 3 },
  ],
};

test.each(STORES)('on %s, a hidden field of each kind holds a URL until it is written', async (store) => {
  const kinds = Object.keys(KINDS);
  const fields = Object.fromEntries(kinds.map((type) => [type, { type, hidden: true }]));
  const links = Object.fromEntries(kinds.map((it) => [it, { template: `/d/{doc}/${it}`, signed: { boundTo: [it] } }]));
  const database = store === 'memory' ? undefined : await databaseWith(store);
  const storage = database ? sqlStorage(database.db, { createSchema: true }) : MemoryStorage;
  const registry = registryOf(
    { doc: { idType: 'integer', fields, links, handlers: { storage } } },
    { signingKeys: [KEY] },
  );
  const docs = registry.storage('doc');
  let entity = await docs.save(Object.fromEntries(kinds.map((it) => [it, KINDS[it][0]])));
  const urls = await Promise.all(kinds.map((rel) => registry.signedUrl('doc', rel, { entity, expiresIn: 60 })));
  for (const [at, kind] of kinds.entries()) {
    const before = await registry.verifyUrl(urls[at]);
    entity = await docs.save({ ...entity, [kind]: KINDS[kind][1] });
    expect([kind, before, await registry.verifyUrl(urls[at])]).toEqual([kind, 'valid', 'invalid']);
  }
});
