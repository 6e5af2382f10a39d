import fc from 'fast-check';
import { match as referenceMatch } from 'path-to-regexp';
import { RelwayError, routePattern } from 'relway';
import { describe, expect, test } from 'vitest';
import { anyText, check } from '../../support/arbitraries.js';
import { errorOf } from '../../support/errors.js';
import { registryOf } from '../../support/registry.js';

test('a literal beats a mixed segment, which beats a placeholder', () => {
  const links = { canonical: '/p/{p}', alternate: '/p/{p}.json', 'add-form': '/p/add.json' };
  const { match, routes } = registryOf({ p: { links } });
  const names = ['entity.p.add_form', 'entity.p.alternate', 'entity.p.canonical'];
  expect(['/p/add.json', '/p/1.json', '/p/1'].map((path) => match(path).route.name)).toEqual(names);
  expect(routes().map(({ name }) => name)).toEqual(names);
});

test('canonical wins a path that two rels share', () => {
  const registry = registryOf({ p: { links: { 'edit-form': '/p/{p}', canonical: '/p/{p}' } } });
  expect(registry.match('/p/1').route.rel).toBe('canonical');
  expect(registry.routes().map(({ methods }) => methods)).toEqual([['GET', 'PUT', 'PATCH', 'DELETE'], ['POST']]);
});

test('case counts, one trailing slash does not, and a malformed URL is no match', () => {
  const { match } = registryOf({ p: { links: { canonical: '/p/{p}' } } });
  expect(match('/p/1/').params).toEqual({ p: '1' });
  for (const url of ['/P/1', '/p/1//', '/p//', '/p/%E0', '/p/%', '/p/..', '/p/%2e', 'http://[', '', 'p/1', null, 7]) {
    expect(match(url)).toBeUndefined();
  }
});

test('routePattern speaks each dialect, or says why it cannot', () => {
  const links = { canonical: '/a:b/{p}', alternate: '/m/{p}.json', related: '/f/{p}{/rest*}' };
  const routes = registryOf({ p: { idType: 'integer', links } }).routes();
  const [plain, mixed, spanning] = Object.keys(links).map((rel) => routes.find((route) => route.rel === rel));
  expect(['express', 'fastify', 'openapi'].map((router) => routePattern(plain, router))).toEqual([
    '/a\\:b/:p',
    '/a::b/:p(^-?[0-9]+$)',
    '/a:b/{p}',
  ]);
  expect(errorOf(() => routePattern(mixed, 'hono')).message).toContain('mixes text and placeholders');
  expect(errorOf(() => routePattern(spanning, 'openapi')).code).toBe('UNSUPPORTED_PATTERN');
});

describe('for any mix of templates', () => {
  const segment = fc.constantFrom('add', 'edit', '1', 'a', '{#}', '{#}', '{#}', '{#}.json', 'a{#}', '{#}-x');
  const ending = fc.constantFrom('', '', '', '{/v9}', '{/v9*}', '/{+v9}', '{?v9}');
  const template = fc
    .tuple(fc.array(segment, { minLength: 1, maxLength: 3 }), ending)
    .map(
      ([segments, end]) =>
        segments.map((text, at) => `/${text.replace('#', at === 0 ? 't' : `v${at}`)}`).join('') + end,
    );
  const registries = fc
    .tuple(fc.uniqueArray(template, { minLength: 1, maxLength: 6 }), fc.constantFrom('string', 'string', 'integer'))
    .map(([templates, idType]) => {
      const named = templates.map((text, at) => [at === 0 && templates.length % 2 ? 'canonical' : `r${at}`, text]);
      const links = { canonical: false, ...Object.fromEntries(named) };
      try {
        return registryOf({ t: { idType, links } });
      } catch (error) {
        expect(error.problems.map(({ code }) => code)).toContain('ROUTE_CONFLICT');
        return undefined;
      }
    })
    .filter(Boolean);
  const value = fc.oneof(anyText, fc.constantFrom('add', 'a', 'aa', '1.json', 'b-x'), fc.integer({ min: -1, max: 2 }));
  const values = fc.record({ t: value, v1: value, v2: value, v9: value });
  const attempt = (action) => {
    try {
      return action();
    } catch (error) {
      expect(error).toBeInstanceOf(RelwayError);
      return undefined;
    }
  };

  test('a URL matches back to its template and values, or is refused', () => {
    let built = 0;
    check(
      fc.property(registries, values, (registry, params) => {
        for (const route of registry.routes()) {
          const url = attempt(() => registry.url('t', route.rel, { params }));
          if (url === undefined) continue;
          built++;
          const { pathname, search } = new URL(url, 'http://a.test');
          const found = registry.match(pathname + search);
          const path = (text) => text.replace(/\{[?/]v9\*?\}/, '');
          expect(path(found.route.template)).toBe(path(route.template));
          for (const [name] of route.template.matchAll(/v\d|(?<=\{)t/g)) {
            expect(String(found.params[name])).toBe(String(params[name]));
          }
        }
      }),
      1000,
    );
    expect(built).toBeGreaterThan(1000);
  });

  test('the matcher agrees with path-to-regexp, tried in the order of the table', () => {
    const piece = fc.constantFrom('add', 'edit', '1', '2', 'a', 'ab', 'b.json', 'b-x', 'x%20y', '%C3%A9');
    const paths = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => `/${pieces.join('/')}`);
    let matched = 0;
    check(
      fc.property(registries, fc.array(paths, { minLength: 10 }), (registry, tried) => {
        // A table has one place for a route, so with optional parts its order is only a guide.
        const exact = !registry.routes().some(({ pattern }) => pattern.includes('{'));
        for (const path of tried) {
          const candidates = registry.routes().flatMap((route) => {
            const found = referenceMatch(route.pattern, { sensitive: true })(path);
            const fits = found && Object.keys(route.constraints).every((name) => /^\d+$/.test(found.params[name]));
            return fits ? [{ route, params: { ...found.params } }] : [];
          });
          const ours = registry.match(path);
          expect(Boolean(ours)).toBe(candidates.length > 0);
          if (!ours) continue;
          matched++;
          const theirs = exact ? candidates[0] : candidates.find(({ route }) => route === ours.route);
          const flat = ({ route, params }) => [
            route.name,
            Object.values(params).map((item) => [item].flat().join('/')),
          ];
          expect(flat(ours)).toEqual(flat(theirs));
        }
      }),
    );
    expect(matched).toBeGreaterThan(300);
  });
});

test('an optional integer is refused for Fastify, where its pattern would match nothing', () => {
  const [route] = registryOf({ a: { links: { canonical: '/a/{a}{/b}' } }, b: { idType: 'integer' } })
    .routes()
    .filter(({ entityType }) => entityType === 'a');
  expect([routePattern(route, 'hono'), errorOf(() => routePattern(route, 'fastify')).code]).toEqual([
    '/a/:a/:b{-?[0-9]+}?',
    'UNSUPPORTED_PATTERN',
  ]);
});

test('a method is listed for the link that names it, unless the built-in resource of another link takes it', () => {
  const links = { canonical: '/posts/{post}', remove: { template: '/posts/{post}', methods: ['DELETE'] } };
  const methodsOf = (handlers) =>
    registryOf({ post: { links, handlers } })
      .routes()
      .map(({ methods }) => methods.join());
  expect(methodsOf({})).toEqual(['GET,PUT,PATCH', 'DELETE']);
  expect(methodsOf({ storage: {} })).toEqual(['GET,PUT,PATCH,DELETE', '']);
});
