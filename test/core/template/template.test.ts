import fc from 'fast-check';
import { parseTemplate } from 'relway/template';
import { describe, expect, test } from 'vitest';
import { check, wellFormedText } from '../../support/arbitraries.js';
import { errorOf } from '../../support/errors.js';

describe('expand', () => {
  test.each([
    ['/t/{a}', { a: "it's (50%) *" }, '/t/it%27s%20%2850%25%29%20%2A'],
    ['{+a}', { a: '/x%2Fy z' }, '/x%2Fy%20z'],
    ['{#a}', { a: 'x/y' }, '#x/y'],
    ['/é{.a,b}', { a: 1, b: 2n }, '/%C3%A9.1.2'],
    ['{/a*}', { a: ['x', 'y/z'] }, '/x/y%2Fz'],
    ['{;a,b}', { a: '', b: false }, ';a;b=false'],
    ['{?a*}{&b}', { a: { k: 'c++', é: '~0' }, b: ['1', '2'] }, '?k=c%2B%2B&%C3%A9=~0&b=1,2'],
    ['{a:1}', { a: '😀x' }, '%F0%9F%98%80'],
    ['{?a,b}', { a: [], b: null }, ''],
    ['/{constructor}{toString}', {}, '/'],
  ])('%s', (template, values, uri) => {
    expect(parseTemplate(template).expand(values)).toBe(uri);
  });

  test('refuses a value that has no text', () => {
    for (const a of [Number.NaN, [[1]], () => 1, '\ud800']) {
      expect(errorOf(() => parseTemplate('{a}').expand({ a })).code).toBe('INVALID_VALUE');
    }
  });
});

test.each([
  ['/a/{b', 3],
  ['/a}', 2],
  ['/a b', 2],
  ['/{a b}', 3],
  ['/{}', 2],
  ['/{a,}', 4],
  ['/{a:0}', 3],
  ['/{=a}', 2],
  ['/50%', 3],
])('%s is refused at position %i', (template, position) => {
  expect(errorOf(() => parseTemplate(template))).toMatchObject({ code: 'INVALID_TEMPLATE', position });
});

test('variables are listed once, in order', () => {
  expect(parseTemplate('/{b}/{a}{?b,c*}').variables).toEqual(['b', 'a', 'c']);
});

describe('partial', () => {
  test('keeps the variables that have no value', () => {
    expect(parseTemplate('/{a}/{b}{?c,d,e}').partial({ a: '{x}', d: 1, e: null })).toBe('/%7Bx%7D/{b}?d=1{&c}');
  });

  test('expanding in two steps gives what expanding at once does', () => {
    const templates = fc.constantFrom('/{a}/{b}', '{/a,b}', '{;a,b}', '{?a,b}', '/x{.a,b}', '{a,b}', '{?a}{&b}');
    check(
      fc.property(templates, wellFormedText, wellFormedText, (text, a, b) => {
        const template = parseTemplate(text);
        expect(parseTemplate(template.partial({ a })).expand({ b })).toBe(template.expand({ a, b }));
      }),
    );
  });
});

describe('match', () => {
  test.each([
    ['/node/{node}', '/node/1/edit', undefined],
    ['/node/{node}', '/node/a,b', { node: 'a,b' }],
    ['/node/{node}', '/node/%E0', undefined],
    ['/f{/path*}', '/f/a/b%2Fc', { path: ['a', 'b/c'] }],
    ['/s{?q,page}', '/s?page=2&q=c%2B%2B', { q: 'c++', page: '2' }],
    ['/s{?all*}', '/s?a=1&b=2', { all: { a: '1', b: '2' } }],
    ['/{a}/{a}', '/x/y', undefined],
  ])('%s against %s', (template, uri, values) => {
    expect(parseTemplate(template).match(uri)).toEqual(values);
  });

  test('a __proto__ key is a key like any other', () => {
    const { all } = parseTemplate('/s{?all*}').match('/s?__proto__=x');
    expect(Object.entries(all)).toEqual([['__proto__', 'x']]);
  });

  test('gives back the values that were expanded', () => {
    const templates = fc.constantFrom('/{a}/{b}', '{/a,b}', '/x{;a,b}', '/x{?a,b}', '/{a}{?b}', '/{a},{b}');
    const value = wellFormedText.filter(Boolean);
    check(
      fc.property(templates, value, value, (text, a, b) => {
        const template = parseTemplate(text);
        expect(template.match(template.expand({ a, b }))).toEqual({ a, b });
      }),
    );
  });
});
