import fc from 'fast-check';
import { defineEntityType, EntityType, Field } from 'relway';
import { beforeEach, expect, test } from 'vitest';
import { check } from '../../support/arbitraries.js';

function noteClass(keys) {
  @EntityType({ id: 'note', idType: 'integer', keys })
  class Note {
    @Field({ type: 'string' }) title;
    @Field({ type: 'integer' }) rank;
    @Field({ type: 'number' }) score;
    @Field({ type: 'boolean' }) done;
    @Field({ type: 'datetime' }) at;
    @Field({ type: 'json' }) data;
    @Field({ type: 'reference', target: 'note' }) parent;
    @Field({ type: 'reference', target: 'tag', many: true }) tags;
    @Field({ type: 'datetime', many: true }) alarms;
    undeclared = 'initial';
  }
  return Note;
}
const others = [{ id: 'tag' }, { id: 'token', idType: 'uuid' }, { id: 'bare', idType: 'integer' }].map(
  defineEntityType,
);

/** Loading, saving, revisions, equality and paging. */
export function entityContract(open, lacks) {
  const Note = noteClass({ uuid: 'uuid', ...(!lacks.revisions && { revision: 'rev' }) });
  let registry, notes;
  beforeEach(async () => {
    registry = await open([Note, ...others]);
    notes = registry.storage(Note);
  });
  const ids = (entities) => entities.map(({ id }) => id);

  test('every kind of value comes back as it went in, on an instance of the class', async () => {
    const values = {
      title: `'"; drop table note; -- 😀\r\n`,
      rank: 2n ** 63n - 1n,
      score: 0.1 + 0.2,
      done: false,
      at: new Date('0099-01-02T03:04:05.678Z'),
      data: JSON.parse(`{"z":[1,null],"a":"123","${lacks.protoKeys ? 'b' : '__proto__'}":{"x":1}}`),
      parent: null,
      tags: ['a', '7'],
      alarms: [new Date(0)],
    };
    const { id } = await notes.save({ ...values, undeclared: 'changed' });
    const loaded = await notes.load(String(id));
    expect(loaded).toBeInstanceOf(Note);
    expect({ ...loaded }).toEqual({
      ...values,
      id: 1,
      ...(!lacks.revisions && { rev: 1 }),
      uuid: expect.any(String),
      undeclared: 'initial',
    });
    expect(JSON.stringify(loaded.data)).toBe(JSON.stringify(values.data));
    for (const data of ['123', 123, false, '']) expect((await notes.save({ data })).data).toBe(data);
  });

  test('what is stored shares nothing with what is handed out, and a related entity is stored as its id', async () => {
    const note = { data: { list: [1] }, parent: Object.assign(new Note(), { id: 5 }) };
    await notes.save(note);
    note.data.list.push(2);
    (await notes.load(note.id)).data.list.push(3);
    expect(await notes.load(note.id)).toMatchObject({ data: { list: [1] }, parent: 5 });
  });

  test.skipIf(lacks.chosenIds)('generated ids stay above chosen and deleted ones', async () => {
    const bare = registry.storage('bare');
    await bare.save({ id: 10 });
    expect(await bare.delete((await bare.save({})).id)).toBe(true);
    expect([await bare.delete(11), (await bare.save({})).id]).toEqual([false, 12]);
    const { id } = await registry.storage('token').save({});
    expect((await registry.storage('token').load(id.toUpperCase())).id).toBe(id);
  });

  test('an id that no row can have is simply absent', async () => {
    await notes.save({});
    for (const id of ['x', 1.5, 10n ** 30n, '\0']) expect(await notes.load(id)).toBeUndefined();
    expect(await registry.storage('token').loadMany(['nope'])).toEqual([]);
    expect(await registry.storage('tag').load('\0')).toBeUndefined();
  });

  test('loadMany keeps the order asked for, past any limit on parameters', async () => {
    const large = lacks.longIds ? 2 ** 52 : 2n ** 60n;
    for (const id of [1, 2, 3, large]) await notes.save({ id });
    const many = Array.from({ length: 70_000 }, (_, at) => at + 10);
    expect(ids(await notes.loadMany([3, ...many, 1, 3, large]))).toEqual([3, 1, large]);
  });

  test.each([{ title: 'a\0' }, { title: ['a'] }, { rank: 2n ** 63n }, { at: 'soon' }, { tags: 'a' }])(
    'a value that does not fit is refused, and nothing is stored (%#)',
    async (values) => {
      await expect(notes.save(values)).rejects.toMatchObject({ code: 'INVALID_VALUE' });
      expect(await notes.list()).toEqual([]);
    },
  );

  test('of racing conditional writes, exactly one wins', async () => {
    const outcomes = async (attempt) => {
      const settled = await Promise.allSettled(Array.from({ length: 8 }, (_, at) => attempt(at)));
      return settled.map(({ reason }) => reason?.code ?? 'won').sort();
    };
    const oneWinner = (code) => [...Array(7).fill(code), 'won'];
    expect(await outcomes(() => notes.save({ id: 1 }, { expected: null }))).toEqual(oneWinner('ENTITY_EXISTS'));
    const expected = await notes.load(1);
    expect(await outcomes((rank) => notes.save({ ...expected, rank }, { expected }))).toEqual(
      oneWinner('ENTITY_CHANGED'),
    );
    await expect(notes.delete(1, { expected })).rejects.toMatchObject({ code: 'ENTITY_CHANGED' });
    expect(await notes.delete(1, { expected: await notes.load(1) })).toBe(true);
  });

  test.skipIf(lacks.revisions)('each change is a revision, and they go with their entity', async () => {
    for (const title of ['a', 'b', 'b', 'c', 'd']) await notes.save({ id: 1, title });
    const history = async (query) => (await notes.listRevisions(1, query)).map(({ rev, title }) => rev + title).join();
    expect(await history()).toBe('4d,3c,2b,1a');
    expect([await history({ limit: 2 }), await history({ before: 3, limit: 1 }), await history({ after: 2 })]).toEqual([
      '4d,3c',
      '2b',
      '3c,4d',
    ]);
    const titles = await Promise.all([1, 4, 5, 'x'].map(async (rev) => (await notes.loadRevision(1, rev))?.title));
    expect(titles).toEqual(['a', 'd', undefined, undefined]);
    await notes.delete(1);
    await notes.save({ id: 1, title: 'new' });
    expect(await history()).toBe('1new');
  });

  test('filters match values, nulls, members of lists and alternatives', async () => {
    await notes.save({ title: 'a', done: true, tags: ['x', 'y'], at: new Date(5), data: 3, alarms: [new Date(5)] });
    await notes.save({ title: 'A', done: false, tags: [], rank: 1 });
    const found = async (query) => ids(await notes.list(query));
    for (const filter of [
      { title: 'a' },
      { done: true },
      { tags: 'y' },
      { at: new Date(5) },
      { rank: null },
      { data: 3 },
      { alarms: new Date(5) },
    ]) {
      expect(await found({ filter })).toEqual([1]);
    }
    expect(await found({ filter: { rank: 'many' } })).toEqual([]);
    expect(await found({ anyOf: [{ done: true }, { rank: 1 }] })).toEqual([1, 2]);
    expect(await found({ anyOf: [] })).toEqual([]);
    await expect(found({ filter: { titel: 'a' } })).rejects.toThrow('Did you mean "title"?');
    await expect(found({ filter: { title: undefined } })).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  });

  test('a row meets one condition of each list in whereAny', async () => {
    for (const [rank, title] of ['Oak', 'Elm', 'Cloak', null].entries()) await notes.save({ title, rank });
    const has = (value) => ({ field: 'title', operator: 'contains', value });
    const ranked = (...value) => ({ field: 'rank', operator: 'in', value });
    const found = async (...whereAny) => ids(await notes.list({ whereAny }));
    expect(await found([has('oak'), ranked(3)])).toEqual([1, 3, 4]);
    expect(await found([has('oak'), ranked(3)], [has('l'), ranked(0, 1)])).toEqual([1, 3]);
  });

  test('pages of any size and sort add up to the whole list in order', async () => {
    const choices = {
      title: [null, '', 'B', 'a', 'Ａ', '😀'],
      rank: [null, -1, 2, 10],
      done: [null, false, true],
      at: [null, new Date(-1), new Date(0), new Date(1), new Date(1e12)],
    };
    const rows = Array.from({ length: 24 }, (_, at) => ({
      id: at + 1,
      ...Object.fromEntries(Object.entries(choices).map(([name, values]) => [name, values[at % values.length]])),
    }));
    for (const row of rows) await notes.save({ ...row });
    const key = fc.record({ field: fc.constantFrom(...Object.keys(choices)), descending: fc.boolean() });
    await check(
      fc.asyncProperty(fc.array(key, { maxLength: 3 }), fc.integer({ min: 1, max: 9 }), async (sort, limit) => {
        const place = (row, { field, descending }) => choices[field].indexOf(row[field]) * (descending ? -1 : 1);
        const expected = rows.toSorted((a, b) => sort.map((it) => place(a, it) - place(b, it)).find(Boolean) ?? 0);
        const seen = [];
        while (seen.length < rows.length) {
          const page = await notes.list({ sort, limit, after: seen.at(-1) });
          expect(page).not.toHaveLength(0);
          seen.push(...page);
        }
        expect(ids(seen)).toEqual(ids(expected));
      }),
      40,
    );
  });
}
