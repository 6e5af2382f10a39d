import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, createTally } from '../../support/arbitraries.js';
import { registryOf } from '../../support/registry.js';

/** The letter N stands for the name of a placeholder. */
const PIECES =
  '/a /b /a%2Fb /{N} /{N} /{N}.a /{N}20 /{+N} /{+N} /a{+N} /{+N}.a {/N} {.N} {;N} {/N*} /{N*} {.N*} {;N*} /{+N*}';
const TEXTS = ['a', 'b', 'c', 'c', 'a/b', 'c/a', 'c/b/a', 'c.a', 'a,b', 'c;v1=a', 'c ', '/a', 'a/', 'a/../b', '%2F'];

const anyTemplate = fc
  .array(fc.constantFrom(...PIECES.split(' ')), { minLength: 1, maxLength: 3 })
  .map((pieces) => `/t${pieces.map((piece, at) => piece.replace('N', `v${at}`)).join('')}`);
const anyItems = fc.option(fc.array(fc.constantFrom(...TEXTS), { minLength: 1, maxLength: 2 }), { freq: 4 });

const registryWith = (templates) =>
  registryOf({ t: { links: { canonical: false, ...Object.fromEntries(templates.map((it, at) => [`r${at}`, it])) } } });

function paramsFor(template, lists) {
  const entries = [...template.matchAll(/v(\d)(\*?)/g)].map(([, at, star]) => [
    `v${at}`,
    star ? lists[at] : lists[at]?.[0],
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value != null));
}

test('among routes with tails, optional parts and lists, each URL that is given leads back', () => {
  const tally = createTally();
  const calls = fc.array(fc.tuple(anyItems, anyItems, anyItems), { minLength: 8, maxLength: 8 });
  check(
    fc.property(fc.array(anyTemplate, { minLength: 2, maxLength: 5 }), calls, (templates, tried) => {
      let registry: ReturnType<typeof registryWith>;
      try {
        registry = registryWith(templates);
      } catch (error) {
        fc.pre(error.code !== 'INVALID_DEFINITIONS');
        throw error;
      }
      for (const [at, template] of templates.entries()) {
        for (const params of tried.map((lists) => paramsFor(template, lists))) {
          let url: string;
          try {
            url = registry.url('t', `r${at}`, { params });
          } catch (error) {
            expect(['NO_ROUND_TRIP', 'MISSING_VALUE']).toContain(error.code);
            tally.add(error.code);
            continue;
          }
          const found = registry.match(url);
          // Two links of one type may share a path.
          const own = registry.routes().find(({ rel }) => rel === `r${at}`);
          expect(found?.params, url).toEqual(params);
          if (found.route !== own) expect(registryWith([found.route.template]).url('t', 'r0', { params })).toBe(url);
          tally.add('led back');
        }
      }
    }),
    100,
  );
  expect(tally.rarerThan(100, ['led back', 'NO_ROUND_TRIP'])).toEqual([]);
});

test('a URL is refused if the literal of another route would take the end of an escape', () => {
  const { url } = registryWith(['/t/{name}', '/t/{size}20']);
  expect(() => url('t', 'r0', { params: { name: 'a ' } })).toThrow(/would lead to no route/);
});
