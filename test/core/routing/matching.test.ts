import fc from 'fast-check';
import { match as referenceMatch } from 'path-to-regexp';
import { expect, test } from 'vitest';
import { check, createTally } from '../../support/arbitraries.js';
import { registryOf } from '../../support/registry.js';
import { anyLinks, anyProcessor, PROCESSORS, SHAPES, typeWith, unlessConflicting } from '../../support/templates.js';

const ORDINARY = ['add', 'edit', 'a', '1', '2', 'ad', 'adds', 'ADD', 'ab', 'b.json', '1.json', 'b-x', '1-x', '01'];
const ENCODED = ['%61dd', '%31', 'b%2Ejson', 'x%20y', '%C3%A9', '%c3%a9', 'x%2Fy', '%2525'];
const MALFORMED = ['', '.', '..', '%2e', '%E0'];

const piece = fc.oneof(
  { arbitrary: fc.constantFrom(...ORDINARY), weight: 12 },
  { arbitrary: fc.constantFrom(...ENCODED), weight: 4 },
  fc.constantFrom(...MALFORMED),
);
const anyRequest = fc.record({
  pieces: fc.array(piece, { minLength: 1, maxLength: 4 }).filter((pieces) => pieces[0] !== '' && pieces.at(-1) !== ''),
  end: fc.constantFrom('', '', '/', '?other=1', '#top', '/?other=/x'),
});

/** RFC 3986 (6.2.2.2) holds an encoded unreserved character equal to the character. path-to-regexp does not. */
const normalize = (path) => path.replace(/%(?:61|31|2E)/g, decodeURIComponent);

/** The links that path-to-regexp matches, each with its values. */
function candidatesFor(links, idType, pieces) {
  if (pieces.some((text) => MALFORMED.includes(text))) return [];
  return links.flatMap((link) => {
    const found = referenceMatch(link.pattern, { sensitive: true })(normalize(`/${pieces.join('/')}`));
    if (!found) return [];
    const { path, ...params } = found.params;
    if (idType === 'integer' && params.t !== undefined && !/^(?:0|[1-9]\d*)$/.test(params.t)) return [];
    return [{ ...link, params: path ? { ...params, path: path.join('/') } : params }];
  });
}

/** Whether `a` is more specific than `b`, in the first segment of the path in which they differ. */
function beats(a, b, idType, length) {
  const rankOf = ({ template, rank }) => (template === '/{t}' && idType === 'integer' ? 2 : rank);
  const at = a.parts.findIndex(({ template }, index) => template !== b.parts[index]?.template);
  return at >= 0 && at < length && b.parts[at] !== undefined && rankOf(a.parts[at]) < rankOf(b.parts[at]);
}

test('match finds the most specific of the routes that path-to-regexp matches, with the same values', () => {
  const tally = createTally();
  const setup = fc.record({
    idType: fc.constantFrom('string', 'integer'),
    base: fc.constantFrom('', '/base', 'https://a.test/base'),
    processor: anyProcessor,
  });
  const requests = fc.array(anyRequest, { minLength: 20, maxLength: 20 });
  check(
    fc.property(anyLinks, setup, requests, (links, { idType, base, processor }, tried) => {
      const { pathProcessors, publish } = PROCESSORS[processor];
      const { match } = unlessConflicting(() =>
        registryOf({ t: typeWith(links, idType) }, { baseUrl: base, pathProcessors }),
      );
      for (const { pieces, end } of tried) {
        const url = base + publish(`/${pieces.join('/')}`) + end;
        const [found, candidates] = [match(url), candidatesFor(links, idType, pieces)];
        if (candidates.length === 0) {
          expect(found, url).toBeUndefined();
          tally.add(pieces.some((text) => MALFORMED.includes(text)) ? 'malformed' : 'unknown');
          continue;
        }
        const best = candidates.filter(
          (link) => !candidates.some((other) => beats(other, link, idType, pieces.length)),
        );
        expect(
          best.map(({ rel, params }) => [rel, params]),
          url,
        ).toContainEqual([found?.route.rel, found?.params]);
        const { parts } = best.find(({ rel }) => rel === found.route.rel);
        tally.add(processor, idType, ...parts.map(({ shape }) => shape));
        if (best.length < candidates.length) tally.add('beat another route');
        if (pieces.some((text) => ENCODED.includes(text))) tally.add('encoded');
      }
    }),
    600,
  );
  const outcomes = ['malformed', 'unknown', 'beat another route', 'encoded', 'string', 'integer'];
  expect(tally.rarerThan(10, [...outcomes, ...SHAPES, ...Object.keys(PROCESSORS)])).toEqual([]);
});
