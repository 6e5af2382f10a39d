import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { createRegistry, EntityType } from 'relway';
import { parseTemplate } from 'relway/template';
import { expect, test } from 'vitest';
import { anyText, check, createTally } from '../../support/arbitraries.js';
import { attempt } from '../../support/outcome.js';
import { anyLinks, anyProcessor, PROCESSORS, SHAPES, typeWith, unlessConflicting } from '../../support/templates.js';

const plain = fc.oneof(fc.constantFrom('x', 'red fox', 'é', 'x/y'), fc.integer({ min: -1, max: 30 }));
const rival = fc.constantFrom('add', 'edit', 'a', 'aa', '1', '1.json', 'b-x', 'x/edit');
const value = fc.oneof({ arbitrary: plain, weight: 3 }, rival, anyText);
const optional = (arbitrary) => fc.option(arbitrary, { freq: 3 });
const list = optional(fc.array(value, { minLength: 1, maxLength: 2 }));
const anyValues = fc.record({
  ...Object.fromEntries(['t', 'b', 'c', 't_slug', 'b_slug', 'c_slug', 'path'].map((name) => [name, value])),
  page: optional(value),
  q: optional(value),
  parts: list,
  tags: list,
});

/** Ways to pass the same values, each as the subject and the options of a call. */
const CALLS = {
  instance: (Entity, values) => [Object.assign(new Entity(), values, { id: values.t })],
  row: (_, values) => ['t', { entity: { ...values, id: values.t } }],
  params: (_, values) => ['t', { params: values }],
};

const pathNamesOf = (template) => template.replace(/\{\?.*/, '').match(/(?<=\{[+/]?)\w+/g) ?? [];

/** RFC 6570 lets "%", "?" and "#" through in {+path}, where they would not come back as they were. */
const expand = (template, values) =>
  parseTemplate(template).expand({ ...values, path: String(values.path).replace(/[%?#]/g, encodeURIComponent) });

/** Whether a client that follows the expanded template arrives at its path, with these values. */
function leadsBack(registry, base, template, values) {
  const url = attempt(() => base + expand(template, values)).value;
  if (url === undefined || url.startsWith('//')) return false;
  const { pathname, search } = new URL(url, 'http://a.test');
  const found = registry.match(pathname + search);
  if (!found) return false;
  const given = pathNamesOf(template).filter((name) => values[name] !== null);
  const asText = (item) => (Array.isArray(item) ? item.map(String) : String(item));
  // Two links may share a path, and then the match names one of them.
  const outline = (text) => parseTemplate(text).expand(Object.fromEntries(given.map((name) => [name, `_${name}_`])));
  return (
    outline(found.route.template) === outline(template) &&
    given.every((name) => isDeepStrictEqual(found.params[name], asText(values[name])))
  );
}

test('url gives the expansion of its template, and refuses only one that would not lead back', () => {
  const tally = createTally();
  const setup = fc.record({
    idType: fc.constantFrom('string', 'string', 'integer'),
    base: fc.constantFrom('', '/base'),
    processor: anyProcessor,
    call: fc.constantFrom(...Object.keys(CALLS)),
  });
  check(
    fc.property(anyLinks, setup, anyValues, (links, { idType, base, processor, call }, values) => {
      const { pathProcessors, publish } = PROCESSORS[processor];
      const Entity = class {};
      EntityType({ id: 't', ...typeWith(links, idType) })(Entity);
      const registry = unlessConflicting(() =>
        createRegistry({ entityTypes: [Entity], baseUrl: base, pathProcessors }),
      );
      const [subject, options] = CALLS[call](Entity, values);
      const listed = registry.links(subject, options);

      for (const { rel, template, parts } of links) {
        const { value: url, error } = attempt(() => registry.url(subject, rel, options));
        const isSound = leadsBack(registry, base, template, values);
        const expected = isSound ? base + publish(expand(template, values)) : undefined;
        expect(url, `${template}: ${error?.message}`).toBe(expected);
        expect(listed.find(({ curie }) => curie.rel === `app:${rel}`)?.href, `${template} in links`).toBe(expected);
        const traits = [processor, call, idType, ...parts.map(({ shape }) => shape)];
        tally.add(...traits.map((trait) => `${trait}: ${error ? 'refused' : 'built'}`), error?.code);
      }
    }),
    1500,
  );
  const traits = [...SHAPES, ...Object.keys(PROCESSORS), ...Object.keys(CALLS), 'string', 'integer'];
  const outcomes = traits.flatMap((trait) => [`${trait}: built`, `${trait}: refused`]);
  expect(tally.rarerThan(10, [...outcomes, 'NO_ROUND_TRIP', 'INVALID_VALUE', 'MISSING_VALUE'])).toEqual([]);
});
