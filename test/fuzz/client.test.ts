import LinkHeader from 'http-link-header';
import { linkHeader, RelwayError } from 'relway';
import { can, createClient, href } from 'relway/client';
import { expect, test, vi } from 'vitest';
import { fuzz } from './fuzz.js';
import { mutations, RUNS } from './mutate.js';

vi.setConfig({ testTimeout: 60_000 + RUNS * 3 });

const isRefusal = (error) => error instanceof RelwayError;

/** A bare list that came with this header. A real `Headers` would refuse most mutations before the client saw them. */
function listWith(link) {
  const headers = new Map(Object.entries({ link, 'content-type': 'application/json' }));
  const fetch = () => ({ ok: true, status: 200, headers, text: async () => '[]' });
  return createClient({ baseUrl: 'https://example.com', fetch }).get('/');
}

test('Link headers, whose links are only ever what stands between angle brackets', () =>
  fuzz(
    [
      '</a?b=1,2>; title="x, <y>; rel=\\"z\\""; rel="next last", </p>;rel=prev',
      '</n>; REL=next; anchor="#a", </m>;rel=next',
    ],
    async (header) => {
      const list = await listWith(header);
      if (can(list, 'next')) expect(header).toContain(`<${href(list, 'next')}>`);
      return can(list, 'next');
    },
    isRefusal,
  ));

test('no title makes the client read another link than http-link-header does', async () => {
  for (const title of mutations(['a", </evil>; rel="next', 'x\\"; rel=next; anchor="/b', 'Café <1>, two'])) {
    const header = linkHeader([
      { rel: 'prev', href: '/1', title },
      { rel: 'next', href: '/3', title },
    ]);
    expect([href(await listWith(header), 'next'), LinkHeader.parse(header).rel('next')[0].uri]).toEqual(['/3', '/3']);
  }
});

test.each([
  ['/files/{+path}/remove', (text) => text],
  ['/{+path}/remove', (text) => text],
  ['/files{/path*}/remove', (text) => text.split('/')],
  ['/files/{path}/remove', (text) => text],
])('values for %s, which never lead to another resource', (template, asValue) =>
  fuzz(
    ['a/b', '..', 'a/../b', '%2e%2E', '/x.example/a', 'a?b#c', '.'],
    (text) => {
      const url = href({ _links: { go: { href: template, templated: true } } }, 'go', { path: asValue(text) });
      expect(new URL(url, 'https://example.com')).toMatchObject({ origin: 'https://example.com', pathname: url });
      return true;
    },
    isRefusal,
  ),
);
