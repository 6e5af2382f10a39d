import fc from 'fast-check';
import LinkHeader from 'http-link-header';
import { halLinks, linkHeader, linkTags, linkTemplateHeader } from 'relway';
import { parseList } from 'structured-headers';
import { describe, expect, test } from 'vitest';
import { anyText, check, wellFormedText } from '../../support/arbitraries.js';
import { registryOf } from '../../support/registry.js';

const links = [
  { rel: 'self', href: '/n/1' },
  { rel: 'canonical', href: '/n/1' },
  { rel: 'search', href: '/s{?q}', templated: true, title: 'Söch' },
  { rel: 'related', href: '/r/{x}', templated: true },
];

describe('linkHeader', () => {
  test('has no templates, and no self that repeats canonical', () => {
    expect(linkHeader(links)).toBe(`</n/1>; rel="canonical", </s>; rel="search"; title*=UTF-8''S%C3%B6ch`);
  });

  test('an independent parser reads back every link', () => {
    const link = fc.record({
      rel: fc.constantFrom('next', 'https://x.test/a,b;c'),
      id: anyText,
      title: wellFormedText,
    });
    check(
      fc.property(fc.array(link, { maxLength: 4 }), (written) => {
        const header = linkHeader(written.map(({ rel, id, title }) => ({ rel, href: `/x/${id}`, title })));
        expect(header).toMatch(/^[ -~]*$/);
        const read = LinkHeader.parse(header).refs;
        expect(read.map((ref) => [ref.rel, ref['title*']?.value ?? ref.title])).toEqual(
          written.map(({ rel, title }) => [rel, title]),
        );
        for (const [at, { id }] of written.entries()) {
          if (id.isWellFormed() && !id.includes('%')) expect(decodeURIComponent(read[at].uri)).toBe(`/x/${id}`);
        }
      }),
      1000,
    );
  });

  test('over its budget it keeps canonical and paging, and reports the rest', () => {
    const many = Array.from({ length: 300 }, (_, at) => ({ rel: 'related', href: `/r/${at}` }));
    let dropped = [];
    const header = linkHeader([...many, links[1], { rel: 'next', href: '/p2' }], {
      onDrop: (them) => (dropped = them),
    });
    const kept = LinkHeader.parse(header).refs;
    expect(header.length).toBeLessThanOrEqual(2000);
    expect(kept.slice(-2).map(({ rel }) => rel)).toEqual(['canonical', 'next']);
    expect(dropped).toEqual(many.slice(kept.length - 2));
  });

  test("what a registry's links are changed to is what gets written", () => {
    const own = registryOf({ n: {} }).links('n', { entity: { id: 1 } });
    own[1].href = '/a b>\r\n';
    expect(linkHeader(own)).toBe('</entity/n/1>; rel="self", </a%20b%3E%0D%0A>; rel="canonical"');
  });
});

test("a registry's own links, which skip a check, are written as their copies are", () => {
  const registry = registryOf(
    { n: { links: { about: '/a/{n}/{+rest}', help: { template: '/h/{n}#{rest}', title: 'é' }, tab: '/t{?rest}' } } },
    { baseUrl: '/ä b' },
  );
  check(
    fc.property(anyText, anyText, (id, rest) => {
      const own = registry.links('n', { entity: { id, rest } });
      expect(linkHeader(own)).toBe(linkHeader(structuredClone(own)));
    }),
    1000,
  );
});

test('halLinks groups any links by relation, and declares each prefix once', () => {
  const curie = (name) => ({ name, href: `urn:${name}:{rel}`, rel: `${name}:x` });
  const kinds = [
    { rel: 'self' },
    { rel: 'canonical' },
    { rel: 'constructor' },
    { rel: 'item', many: true },
    ...['a', 'b'].map((name) => ({ rel: `urn:${name}:x`, curie: curie(name) })),
  ];
  check(
    fc.property(fc.array(fc.constantFrom(...kinds), { maxLength: 24, size: 'max' }), (chosen) => {
      const links = chosen.map((link, at) => ({ ...link, href: `/${at}` }));
      const { curies = [], ...members } = halLinks(links);
      const expected = [...new Set(chosen)].map(({ rel, curie, many }) => {
        const group = links.filter((link) => link.rel === rel).map(({ href }) => ({ href }));
        return [curie?.rel ?? rel, many || group.length > 1 ? group : group[0]];
      });
      expect(Object.entries(members)).toEqual(expected);
      expect(curies.map(({ name }) => name)).toEqual([...new Set(chosen.flatMap(({ curie }) => curie?.name ?? []))]);
    }),
  );
});

test('linkTemplateHeader is a Structured Field list of the templated links', () => {
  expect(linkTemplateHeader(links)).toBe('"/s{?q}"; rel="search"; title=%"S%c3%b6ch", "/r/{x}"; rel="related"');
  check(
    fc.property(wellFormedText, (title) => {
      const [[href, parameters]] = parseList(linkTemplateHeader([{ ...links[3], title }]));
      expect([href, String(parameters.get('title'))]).toEqual(['/r/{x}', title]);
    }),
  );
});

test('linkTags keeps text as text, and leaves out scripts', () => {
  const tags = linkTags([
    { rel: 'help', href: '/a?b&c="', title: '"><script>' },
    { rel: 'help', href: 'JavaScript:x' },
  ]);
  expect(tags).toBe('<link rel="help" href="/a?b&amp;c=%22" title="&quot;&gt;&lt;script&gt;">');
});

test('halLinks marks templates, keeps a many relation an array, and takes any rel', () => {
  const hal = halLinks([links[2], { rel: 'item', href: '/1', many: true }, { rel: '__proto__', href: '/p' }]);
  expect(JSON.stringify(hal)).toBe(
    '{"search":{"href":"/s{?q}","templated":true,"title":"Söch"},"item":[{"href":"/1"}],"__proto__":{"href":"/p"}}',
  );
});

test.each([halLinks, linkHeader, linkTags, linkTemplateHeader])(
  'a promise of links is told to be awaited (%#)',
  (format) => {
    expect(() => format(Promise.resolve([]))).toThrow('await');
  },
);
