import { setTimeout } from 'node:timers/promises';
import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { describe, expect, test, vi } from 'vitest';
import { openApi } from '../../support/api.js';
import { clientOf } from '../../support/client.js';
import { registryOf } from '../../support/registry.js';
import { AS_PAGE, asForm, pagesAt, STORES, serveOn } from '../../support/stores.js';

const TEXT = { type: 'string' };
const to = (target, options = {}) => ({ type: 'reference', target, ...options });
const served = (name, label, fields, access = {}) => ({
  label: name[0].toUpperCase() + name.slice(1),
  idType: 'integer',
  keys: { label },
  fields,
  links: pagesAt(`/${name}s`, `{${name}}`),
  handlers: { access: { access: () => true, ...access } },
});
const many = (length, make) => Array.from({ length }, (_, at) => make(at + 1));

/** A guest sees no last name, and not Eve. A clerk may not list people. */
const PERSON_ACCESS = {
  access: ({ account, operation, entity }) =>
    operation === 'list' ? account !== 'clerk' : account !== 'guest' || entity?.first !== 'Eve',
  fieldAccess: ({ account, field }) => account !== 'guest' || field !== 'last',
};
const TYPES = {
  person: served(
    'person',
    ['first', 'last', 'pin'],
    { first: TEXT, last: TEXT, pin: { ...TEXT, hidden: true } },
    PERSON_ACCESS,
  ),
  film: served('film', ['title', 'year'], { title: TEXT, year: { type: 'integer' } }),
  copy: served('copy', ['id', 'film'], { film: to('film') }),
  loan: served('loan', ['person', 'copy'], { person: to('person', { required: true }), copy: to('copy') }),
};
const ROWS = {
  person: [
    { first: 'Mary', last: 'Smith', pin: 'x9x' },
    { first: 'Mary', last: 'Jones' },
    { first: 'Eve', last: 'Smithers' },
    { first: null, last: 'Ørsted 100%' },
  ],
  film: [
    { title: 'Alien', year: 1979 },
    { title: 'Mary Poppins', year: 1964 },
  ],
  copy: [{ film: 1 }, { film: 2 }],
  loan: [
    { person: 1, copy: 1 },
    { person: 2, copy: 2 },
    { person: 3, copy: 2 },
  ],
};
const CROWD = { ...ROWS, person: [...ROWS.person, ...many(600, (at) => ({ first: 'Extra', last: `No${at}` }))] };

const headingOf = ({ text }) => /<h1>(.*?)<\/h1>/.exec(text)[1];
const selectOf = ({ text }, name) => new RegExp(`<select[^>]* name="${name}".*?</select>`, 's').exec(text)[0];
const optionsOf = (page, name) =>
  [...selectOf(page, name).matchAll(/value="[^"]+"[^>]*>([^<]*)<\/option/g)].map(([, it]) => it);
const selectedIn = (page, name) => /value="([^"]*)" selected/.exec(selectOf(page, name))[1];
const hiddenIn = ({ text }) =>
  Object.fromEntries([...text.matchAll(/type="hidden" name="(.*?)" value="(.*?)"/g)].map((it) => it.slice(1)));
const finder = (call) => async (path, text, as) =>
  (await call(`${path}?q=${encodeURIComponent(text)}`, { as, headers: { accept: 'application/json' } })).body.items.map(
    ({ id }) => id,
  );

describe.each(STORES)('on %s', (store) => {
  test('a search finds each of its words in any part of the label', async () => {
    const { call } = await serveOn(store, TYPES, ROWS);
    const find = finder(call);
    for (const [path, text, ids] of [
      ['/persons', 'Mary Smith', [1]],
      ['/persons', 'smith ', [1, 3]],
      ['/persons', ' SMITH,\tmary', [1]],
      ['/persons', 'ørsted %', [4]],
      ['/persons', '  ', [1, 2, 3, 4]],
      ['/persons', 'mary smith ary mar ith z', []],
      ['/films', 'alien 1979', [1]],
      ['/films', '19', []],
      ['/copys', 'copy 2', [2]],
      ['/loans', 'mary', [1, 2, 3]],
      ['/loans', 'poppins smith', [3]],
      ['/loans', 'Mary Smith, Copy 1, Alien, 1979', [1]],
    ])
      expect([path, text, await find(path, text)]).toEqual([path, text, ids]);
    const { text } = await call('/loans?q=jones+mary', AS_PAGE);
    expect(text).toContain('name="q"');
    expect(text.match(/href="\/loans\/\d+"/g)).toEqual(['href="/loans/2"']);
  });

  test('neither a label nor a search tells what the user may not see', async () => {
    const { call } = await serveOn(store, TYPES, ROWS);
    const find = finder(call);
    const heading = async (path, as) => headingOf(await call(path, { ...AS_PAGE, as }));
    expect(await heading('/loans/1')).toBe('Mary Smith, Copy 1, Alien, 1979');
    expect(await heading('/loans/1', 'guest')).toBe('Mary, Copy 1, Alien, 1979');
    expect(await heading('/loans/3', 'guest')).toBe('Copy 2, Mary Poppins, 1964');
    expect(await heading('/persons/4', 'guest')).toBe('Person 4');
    for (const path of ['/persons', '/loans'])
      for (const text of ['smith', 'eve', 'x9x']) expect(await find(path, text, 'guest')).toEqual([]);
    expect(await find('/persons', 'x9x')).toEqual([]);
    expect(await find('/persons', 'mary', 'guest')).toEqual([1, 2]);
  });

  test('a label that leads round in a circle ends', async () => {
    const types = { topic: served('topic', ['parent', 'name'], { name: TEXT, parent: to('topic') }) };
    const { call, registry } = await serveOn(store, types, { topic: [{ name: 'Hen' }, { name: 'Egg', parent: 1 }] });
    await registry.storage('topic').save({ id: 1, name: 'Hen', parent: 2 });
    expect(headingOf(await call('/topics/1', AS_PAGE))).toBe('Egg, Hen');
    expect(await finder(call)('/topics', 'hen egg')).toEqual([1, 2]);
  });
});

test('storage narrows a search, so only the matches are read', async () => {
  const { call, queries } = await serveOn('sqlite', TYPES, CROWD);
  queries.length = 0;
  expect(await finder(call)('/persons', 'extra no600')).toEqual([604]);
  expect(queries.filter((it) => /order by/.test(it))).toHaveLength(1);
});

test('a word that very many targets have is still found', async () => {
  const { call } = await serveOn('memory', TYPES, { ...CROWD, loan: [...ROWS.loan, { person: 604 }] });
  expect(await finder(call)('/loans', 'extra')).toEqual([4]);
});

test('a search works on storage that takes no conditions', async () => {
  class Plain extends MemoryStorage {
    list({ filter, sort, after, limit } = {}) {
      return super.list({ filter, sort, after, limit });
    }
  }
  const { call } = await openApi(TYPES, ROWS, { storage: Plain });
  expect(await finder(call)('/loans', 'poppins smith')).toEqual([3]);
});

test.each([3, 60])(
  'a page of %i rows loads each referenced type once, however slow its access handlers',
  async (length) => {
    const slow = { access: ({ entity }) => setTimeout((entity?.id ?? 0) % 7, true) };
    const types = Object.fromEntries(
      Object.entries(TYPES).map(([id, type]) => [id, { ...type, handlers: { access: slow } }]),
    );
    types.loan.fields = { ...types.loan.fields, wish: to('film') };
    // With copies as a column, the filter would offer them, and load their films for that.
    types.loan.handlers.list = { columns: ['wish'] };
    const { registry } = await openApi(types, {
      person: many(length, (at) => ({ first: `P${at}` })),
      film: many(2 * length, (at) => ({ title: `F${at}` })),
      copy: many(length, (film) => ({ film })),
      loan: many(length, (at) => ({ person: at, copy: at, wish: length + at })),
    });
    const loads = ['person', 'film', 'copy'].map((type) => vi.spyOn(registry.storage(type), 'loadMany'));
    const { text } = await clientOf(createHandler(registry, { html: true }))('/loans?limit=100', AS_PAGE);
    expect(text).toContain(`P${length}, Copy ${length}, F${length}<`);
    expect(loads.map(({ mock }) => mock.calls.length)).toEqual([1, 1, 1]);
  },
);

test('two choices never look the same', async () => {
  const choices = async (...names) => {
    const { call } = await serveOn('memory', TYPES, { person: names.map((last) => ({ last })) });
    return optionsOf(await call('/loans/add', AS_PAGE), 'person');
  };
  expect(await choices('Le Roy', 'Le  Roy ', 'Abel')).toEqual(['Abel', 'Le  Roy (2)', 'Le Roy (1)']);
  expect(await choices('Kim', 'Kim', 'Kim (2)')).toEqual(['Kim (1)', 'Kim (2)', 'Kim (2) (3)']);
});

describe('a reference with many targets', () => {
  const search = (call, text, as) => call('POST /loans/add', asForm({ '_relway_find.person': text }, as));

  test('takes the only match, which is then saved', async () => {
    const { call } = await serveOn('memory', TYPES, CROWD);
    const found = await search(call, 'Mary Smith');
    const saved = await call('POST /loans/add', asForm({ ...hiddenIn(found), person: selectedIn(found, 'person') }));
    expect([saved.status, (await call('/loans/4')).body.person]).toEqual([303, 1]);
  });

  test('takes none of several matches, and keeps them when the form is refused', async () => {
    const { call } = await serveOn('memory', TYPES, CROWD);
    const found = await search(call, 'mary');
    const refused = await call('POST /loans/add', asForm({ ...hiddenIn(found), person: selectedIn(found, 'person') }));
    expect([refused.status, optionsOf(refused, 'person')]).toEqual([422, ['Mary Smith', 'Mary Jones']]);
  });

  test('is found by its id if the targets have no label, or may not be listed', async () => {
    const unlabelled = await serveOn('memory', { ...TYPES, person: { ...TYPES.person, keys: {} } }, CROWD);
    expect(optionsOf(await search(unlabelled.call, 'person 77'), 'person')).toEqual(['Person 77']);
    const { call } = await serveOn('memory', TYPES, ROWS);
    expect(optionsOf(await call('/loans/1/edit', { ...AS_PAGE, as: 'clerk' }), 'person')).toEqual(['Mary Smith']);
    expect(optionsOf(await search(call, '2', 'clerk'), 'person')).toEqual(['Mary Jones']);
    expect((await search(call, 'mary', 'clerk')).text).toContain('Your account can only find these by their ID.');
  });
});

test('a definition has the first property of its label as text, and a list must name properties', () => {
  const define = (label) => registryOf({ person: { keys: { label } } }).definition('person');
  expect(define(['first', 'last']).keys.label).toBe('first');
  for (const label of [[], ['first', 7], ['first', '']]) expect(() => define(label)).toThrow(/the key "label/);
});
