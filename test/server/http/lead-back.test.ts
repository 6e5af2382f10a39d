import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, createTally } from '../../support/arbitraries.js';
import { ALL_LABELS, anyChoices, anySample, labelsOf, openSite } from '../../support/generated-site.js';

// Few slugs, so that items share them. Some are the fixed text of other routes, or hold a separator.
const slug = fc.constantFrom(
  'about',
  'about',
  'about',
  'my-great-story',
  'top-10',
  '1',
  'new',
  'edit',
  'é/50% ?',
  '..',
);

const OF_THE_TYPE = ['collection', 'create-form', 'app:add-page', 'help'];

/** Storage cannot look up a computed value. It can only be sought among the items that the URL's other fields name. */
const isUnfindable = ({ address, nesting, bundles, tenant }) =>
  address === 'computed' && nesting === 'none' && tenant === 'none' && bundles !== 'in the path';

/** Follows an item's URL and each link that it offers. Gives the rels of those links. */
async function expectLinksToLeadBack({ registry, call, absolute }, location, fields) {
  const { status, body } = await call(location);
  expect([location, status, body?.title]).toEqual([location, 200, fields.title]);
  const { curies: _, ...links } = body._links;
  const offered = Object.entries(links).flatMap(([rel, all]) => [all].flat().map((link) => ({ rel, ...link })));
  expect('app:cancel' in links).toBe(fields.status === 'pending');
  for (const { rel, href, templated } of offered) {
    if (templated) continue;
    const answer = await call(href);
    expect([rel, href, answer.status]).toEqual([rel, href, 200]);
    if (rel === 'collection') expect(answer.body._embedded.item.map(({ title }) => title)).toContain(fields.title);
    if (rel === 'author') expect(answer.body.id).toBe(fields.author);
    if (rel === 'author' || OF_THE_TYPE.includes(rel)) continue;
    const titles = Object.values((await registry.resolve(absolute(href))).entities).map(({ title }) => title);
    expect(titles, href).toContain(fields.title);
    // A form or a history has no title of its own.
    expect(answer.body.title ?? fields.title, href).toBe(fields.title);
  }
  return Object.keys(links);
}

test('every Location and every offered link answers, and with the right entity', async () => {
  const tally = createTally();
  const samples = fc.array(anySample(slug), { minLength: 1, maxLength: 4, size: 'max' });
  await check(
    fc.asyncProperty(anyChoices(), samples, async (choices, items) => {
      const site = await openSite(choices);
      const created = [];
      for (const [at, sample] of items.entries()) {
        const body = site.fieldsOf(sample, `Item ${at}`);
        const collection = site.registry.url('item', 'collection', { ...site.linkOptions, entity: body });
        const { status, headers } = await site.call(`POST ${collection}`, { body });
        expect(status, `POST ${collection}`).toBeOneOf(isUnfindable(choices) ? [500] : [201, 409, 422]);
        if (status === 201) created.push([headers.location, body]);
        tally.add(status);
      }
      expect(await site.registry.storage('item').list({ limit: 9 })).toHaveLength(created.length);
      // Only now, as a later item must not take over the URL of an earlier one.
      for (const [location, body] of created)
        tally.add(...(await expectLinksToLeadBack(site, location, body)), ...labelsOf(choices));
    }),
    200,
  );
  const rels = [...OF_THE_TYPE, 'edit-form', 'app:delete-form', 'app:publish', 'version-history', 'author', 'about'];
  expect(
    tally.rarerThan(3, [201, 409, 422, 500, ...ALL_LABELS, ...rels, 'app:cancel', 'preview', 'alternate']),
  ).toEqual([]);
});
