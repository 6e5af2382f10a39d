import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check } from '../support/arbitraries.js';
import { registryOf } from '../support/registry.js';

const LINKS = Object.entries({
  'edit-form': '/n/{n}/edit',
  'delete-form': '/n/{n}/delete',
  about: '/n/{n}/about',
  related: '/n/{n}/edit',
  publish: { template: '/n/{n}/go', operation: 'publish' },
  collection: '/n',
  archives: { template: '/archive/{bundle}', operation: 'list' },
  help: '/help',
  license: '/license/{bundle}',
  'add-page': '/add',
  'add-form': '/add/{bundle}',
  duplicate: { template: '/n/{n}/copy/{bundle}', operation: 'create' },
  children: { template: '/n/{n}/list/{bundle}', operation: 'list' },
  revision: '/n/{n}/v/{n_revision}',
  'revision-revert-form': '/n/{n}/v/{n_revision}/revert',
  author: '/by/{secret}',
});

test('the fast way to allowed links asks the same questions and gives the same links as the general one', async () => {
  const answer = fc.tuple(fc.constantFrom(true, true, false, undefined), fc.constantFrom(false, false, false, true));
  const entity = { id: 'x', kind: 'a', rev: 2, secret: 's' };
  let offered = 0;
  await check(
    fc.asyncProperty(
      fc.shuffledSubarray(LINKS, { maxLength: 6 }),
      fc.boolean(),
      fc.func(answer),
      async (links, hasBundles, answerTo) => {
        const run = async (pathProcessors) => {
          const asked = [];
          const access = (question) => {
            asked.push(JSON.stringify(question));
            const [verdict, isLate] = answerTo(asked.at(-1));
            return isLate ? Promise.resolve(verdict) : verdict;
          };
          const n = {
            keys: { revision: 'rev', ...(hasBundles && { bundle: 'kind' }) },
            bundles: hasBundles ? ['a', 'b'] : undefined,
            links: { canonical: '/n/{n}', ...Object.fromEntries(links) },
            fields: { secret: { type: 'string', hidden: true } },
            handlers: { access },
          };
          return [await registryOf({ n }, { pathProcessors }).allowedLinks('n', 'me', { entity }), asked.sort()];
        };
        const quick = await run([]);
        // Any path processor turns the fast paths off.
        expect(quick).toStrictEqual(await run([{ outbound() {}, inbound() {} }]));
        offered += quick[0].length;
      },
    ),
    600,
  );
  expect(offered).toBeGreaterThan(600);
});
