import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, createTally } from '../../support/arbitraries.js';
import { anyChoices, anySample, OWNERS, openSite } from '../../support/generated-site.js';

const IDS = {
  integer: 7,
  public: 7,
  composite: 7,
  objectid: '65f1c2aa9b3e4d0012abcdef',
  string: 'seven',
  uuid: '0f8fad5b-d9cb-469f-a165-70867728950e',
};

const TIMINGS = {
  sync: (answer) => answer,
  async: async (answer) => answer,
  mixed: (answer, isLate) => (isLate ? Promise.resolve(answer) : answer),
};

/** The reference as the entity in hand holds it. */
const REFERENCES = {
  'bare id': (id) => id,
  loaded: (id) => OWNERS.find((owner) => owner.id === id),
  dangling: () => 99,
};

/** A handler whose answers are arbitrary, but the same for the same question. */
function handlerOf(answerTo, timing, asked) {
  const objects = [];
  const answer = (...question) => TIMINGS[timing](...answerTo(question.join()));
  return {
    access({ entityType, operation, entity, bundle }) {
      if (!objects.includes(entity)) objects.push(entity);
      asked.push([entityType, operation, objects.indexOf(entity), bundle].join());
      return answer(entityType, operation, entity?.id, operation === 'create' ? bundle : '');
    },
    fieldAccess: ({ entityType, operation, field, entity }) => answer(entityType, operation, entity?.id, field),
  };
}

test('a link is offered exactly if its route serves that account, and it shows nothing that is hidden', async () => {
  const tally = createTally();
  const setup = fc.record({
    choices: anyChoices({ address: ['computed'] }),
    sample: anySample(fc.constant('story')),
    timing: fc.constantFrom(...Object.keys(TIMINGS)),
    reference: fc.constantFrom(...Object.keys(REFERENCES)),
  });
  const answers = fc.func(fc.tuple(fc.constantFrom(true, true, true, false, undefined), fc.boolean()));
  await check(
    fc.asyncProperty(setup, answers, async ({ choices, sample, timing, reference }, answerTo) => {
      const asked = [];
      const handler = handlerOf(answerTo, timing, asked);
      const { registry, call, fieldsOf, linkOptions } = await openSite(choices, handler);
      const stored = await registry.storage('item').save({ id: IDS[choices.idType], ...fieldsOf(sample, 'Title') });
      const entity = { ...stored, ...(stored.author && { author: REFERENCES[reference](stored.author) }) };

      const offered = await registry.allowedLinks('item', 'me', { ...linkOptions, entity });
      expect(asked, 'each question is asked once of an object').toEqual([...new Set(asked)]);

      const question = { entityType: 'item', operation: 'view', entity };
      const maySee = async (field) => (await handler.fieldAccess({ ...question, field })) !== false;
      const ownConditions = {
        author: await maySee('author'),
        about: await maySee('title'),
        related: (await handler.access(question)) === true,
      };
      const expected = [];
      for (const link of registry.links('item', { ...linkOptions, entity })) {
        const { status } = await call(link.href);
        const rel = link.curie?.rel ?? link.rel;
        const isDangling = rel === 'author' && reference === 'dangling';
        // The current revision cannot be reverted to, whoever asks.
        const refusals = rel === 'app:revision-revert-form' ? [403, 404, 409] : [403];
        expect(status, link.href).toBeOneOf(isDangling ? [404] : [200, ...refusals]);
        const outcome = status !== 200 ? 'denied' : ownConditions[rel] === false ? 'withheld' : 'offered';
        if (outcome === 'offered') expected.push(link);
        tally.add(`${rel} ${outcome}`, `${timing} ${outcome}`, rel === 'author' && `${reference} ${outcome}`);
      }
      expect(offered).toEqual(expected);
    }),
  );
  const rels = [
    'self',
    'collection',
    'create-form',
    'app:add-page',
    'edit-form',
    'app:publish',
    'version-history',
    'help',
    'app:cancel',
    'preview',
    'alternate',
  ];
  const conditional = ['author', 'about', 'related', ...Object.keys(TIMINGS)];
  const outcomes = [
    ...[...rels, ...conditional, 'bare id', 'loaded'].flatMap((trait) => [`${trait} offered`, `${trait} denied`]),
    ...conditional.map((trait) => `${trait} withheld`),
    'dangling denied',
    'app:revision-revert-form denied',
  ];
  expect(tally.rarerThan(3, outcomes)).toEqual([]);
});
