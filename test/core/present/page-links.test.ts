import { pageLinks } from 'relway';
import { expect, test } from 'vitest';

const hrefs = (...args) => Object.fromEntries(pageLinks(...args).map(({ rel, href }) => [rel, href]));

test('numbered pages keep the other parameters as they were written', () => {
  const at = (page) => `/posts?q=a+b%2C&page=${page}&tag=x&tag=y&size=20`;
  expect(hrefs('/posts?q=a+b%2C&page=2&tag=x&tag=y', { page: 2, size: 20, total: 95 })).toEqual({
    first: at(1),
    prev: at(1),
    next: at(3),
    last: at(5),
  });
});

test.each([
  [
    { page: 1, size: 10, total: 0 },
    { first: 1, last: 1 },
  ],
  [
    { page: 2, size: 10, total: 20n },
    { first: 1, prev: 1, last: 2 },
  ],
  [
    { page: '9', size: '10', total: '15' },
    { first: 1, prev: 2, last: 2 },
  ],
  [
    { page: 2, size: 10 },
    { first: 1, prev: 1, next: 3 },
  ],
  [
    { offset: 5, limit: 10, total: 30 },
    { first: 0, prev: 0, next: 15, last: 25 },
  ],
])('only pages that exist are linked (%#)', (position, expected) => {
  const numbers = pageLinks('/', position).map(({ rel, href }) => [rel, Number(/=(\d+)/.exec(href)[1])]);
  expect(Object.fromEntries(numbers)).toEqual(expected);
});

test('cursors are encoded, and the first page has none', () => {
  expect(hrefs(new URL('https://example.com/p?cursor=old&a=1'), { next: 'a+b=&', prev: null })).toEqual({
    first: 'https://example.com/p?a=1',
    next: 'https://example.com/p?cursor=a%2Bb%3D%26&a=1',
  });
});

test('parameters can be renamed, and the last page told without a total', () => {
  const options = { names: { page: 'page[number]', size: 'per_page' }, hasNext: false };
  expect(hrefs('/p?page%5Bnumber%5D=1', { page: 1, size: 5 }, options)).toEqual({
    first: '/p?page%5Bnumber%5D=1&per_page=5',
  });
});

test.each([{ page: 1, size: 5 }, { offset: 0, limit: 5 }, { next: 'c2' }])(
  'hasNext may be in the position %j',
  (position) => {
    expect(Object.keys(hrefs('/p', { ...position, hasNext: false }))).toEqual(['first']);
    expect(Object.keys(hrefs('/p', { ...position, hasNext: true }, { hasNext: false }))).toEqual(['first', 'next']);
  },
);

test('a path that starts with two slashes stays on its host', () => {
  expect(new URL(hrefs('//other.example/p', {}).first, 'https://example.com').host).toBe('example.com');
});

test.each([
  [{ page: 0, size: 10 }, /"page" cannot be 0/],
  [{ page: 1 }, /"size" cannot be undefined/],
  [{ offset: 0, limit: Number.NaN }, /"limit" cannot be/],
  [{ page: 1, size: 1, totl: 3 }, /Did you mean "total"/],
  [{ next: {} }, /"next" cannot be/],
])('a bad position is refused (%#)', (position, message) => {
  expect(() => pageLinks('/', position)).toThrow(message);
});
