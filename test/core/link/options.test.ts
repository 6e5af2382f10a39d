import { createRegistry, EntityType, halLinks, Link, LinkTo, MemoryStorage } from 'relway';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../../support/errors.js';
import { hrefs, registryOf } from '../../support/registry.js';

const allowAll = { access: { access: () => true } };

describe('an action', () => {
  const cancel = { template: '/o/{order}/cancel', methods: ['POST'], when: { status: ['pending', 'held'] } };
  const open = (change = {}, access = () => true) =>
    registryOf({ order: { links: { cancel: { ...cancel, ...change } }, handlers: { access } } });
  const offered = (registry, status) => hrefs(registry.links('order', { entity: { id: 1, status } }))['app:cancel'];

  test('is offered only in its states, though url always builds it', async () => {
    const registry = open();
    expect(['pending', 'held', 'paid', undefined].map((it) => offered(registry, it))).toEqual([
      '/o/1/cancel',
      '/o/1/cancel',
      undefined,
      undefined,
    ]);
    const entity = { id: 1, status: 'paid' };
    expect(hrefs(await registry.allowedLinks('order', 'me', { entity }))).not.toHaveProperty('app:cancel');
    expect(registry.url('order', 'cancel', { entity })).toBe('/o/1/cancel');
  });

  test('has its methods in the route table, and needs update', async () => {
    const registry = open({}, ({ operation }) => operation === 'view');
    expect(registry.match('/o/1/cancel').route).toMatchObject({ methods: ['POST'], operation: 'update' });
    const entity = { id: 1, status: 'pending' };
    expect(Object.keys(hrefs(await registry.allowedLinks('order', 'me', { entity })))).toEqual(['self', 'canonical']);
  });

  test('takes functions for its state and its title', () => {
    const { links } = open({ when: ({ id }) => id > 1, title: ({ id }) => `Cancel ${id}` });
    expect([1, 2].map((id) => links('order', { entity: { id } })[2]?.title)).toEqual([undefined, 'Cancel 2']);
  });

  test('is not offered on the strength of a promise', () => {
    expect(errorOf(() => offered(open({ when: async () => false }), 'paid')).message).toContain('promise');
  });

  test.each([
    [{ methods: ['post'] }, /a list of GET, POST/],
    [{ when: 'pending' }, /states by property/],
    [{ template: '/cancel' }, /names no entity/],
  ])('is refused at start with %j', (change, message) => {
    expect(errorOf(() => open(change)).message).toMatch(message);
  });
});

describe('several links of one rel', () => {
  const alternate = [
    { template: '/n/{n}.csv', type: 'text/csv' },
    { template: '/n/{n}.pdf', type: 'application/pdf', operation: 'print' },
    { template: '/special/{n}.pdf', type: 'application/pdf', bundle: 'special' },
  ];
  const access = ({ operation }) => operation === 'view';
  const registry = registryOf({ n: { keys: { bundle: 'kind' }, links: { alternate }, handlers: { access } } });
  const entity = { id: 1, kind: 'plain' };

  test('url takes what tells them apart, and never guesses', () => {
    expect(registry.url('n', 'alternate', { entity, type: 'application/pdf' })).toBe('/n/1.pdf');
    expect(errorOf(() => registry.url('n', 'alternate', { entity })).message).toMatch(/several links.*text\/csv/);
    expect(errorOf(() => registry.url('n', 'alternate', { entity, type: 'text/xml' })).code).toBe('UNKNOWN_LINK');
  });

  test('each has its own route name, overrides and decision', async () => {
    expect(['/n/1.csv', '/n/1.pdf', '/special/1.pdf'].map((path) => registry.match(path).route.name)).toEqual([
      'entity.n.alternate',
      'entity.n.alternate.application_pdf',
      'entity.n.special.alternate.application_pdf',
    ]);
    const special = { id: 1, kind: 'special' };
    expect(halLinks(registry.links('n', { entity: special })).alternate.map(({ href }) => href)).toEqual([
      '/n/1.csv',
      '/special/1.pdf',
    ]);
    expect(halLinks(await registry.allowedLinks('n', 'me', { entity: special })).alternate).toEqual([
      { href: '/n/1.csv', type: 'text/csv' },
    ]);
  });

  test('two canonical links are refused', () => {
    const canonical = ['a', 'b'].map((name) => ({ template: `/${name}/{n}`, name }));
    expect(errorOf(() => registryOf({ n: { links: { canonical } } })).message).toContain('several canonical');
  });
});

describe('a decorative placeholder', () => {
  const open = async (template, decorative = ['slug']) => {
    const story = {
      idType: 'integer',
      fields: { slug: { type: 'string' } },
      links: { canonical: { template, decorative } },
    };
    const registry = registryOf(
      { story },
      { baseUrl: 'https://a.test/app', defaultHandlers: { storage: MemoryStorage } },
    );
    await registry.storage('story').save({ id: 23, slug: 'new title' });
    return registry;
  };

  test('that is stale gives a redirect that keeps the query', async () => {
    const { resolve } = await open('/s/{slug}-{story}');
    expect(await resolve('/app/s/old-title-23?a=1&a=2')).toMatchObject({
      entities: { story: { id: 23 } },
      redirect: '/app/s/new%20title-23?a=1&a=2',
    });
    expect((await resolve('https://a.test/app/s/x-23')).redirect).toBe('https://a.test/app/s/new%20title-23');
    expect(await resolve('/app/s/new%20title-23')).not.toHaveProperty('redirect');
    expect(await resolve('/app/s/new%20title-24')).toBeUndefined();
  });

  test('that was left out is stale too', async () => {
    expect((await (await open('/s/{story}{/slug}')).resolve('/app/s/23')).redirect).toBe('/app/s/23/new%20title');
  });

  test.each([
    ['/s/{slug}', ['slug'], /nothing but its decorative/],
    ['/s/{story}/{slug}', ['slog'], /Did you mean "slug"/],
    ['/s/{story}/{slug}', ['story'], /cannot be decorative/],
  ])('is refused at start in %s as %j', async (template, decorative, message) => {
    await expect(open(template, decorative)).rejects.toThrow(message);
  });
});

describe('@LinkTo', () => {
  const open = ({ link = {}, storage, ...options } = {}) => {
    @EntityType({
      id: 'user',
      idType: 'integer',
      handlers: { access: ({ entity }) => !entity.banned, ...(storage && { storage }) },
      fields: { banned: { type: 'boolean' } },
    })
    @Link('canonical', '/users/{user}')
    class User {}
    @EntityType({ id: 'post', handlers: allowAll })
    @LinkTo('author', 'user', { via: 'authorId', ...link })
    class Post {
      id = 1;
      fired = 0;
      get lazy() {
        this.fired++;
        return Promise.resolve({ id: 3 });
      }
    }
    const registry = createRegistry({ entityTypes: [User, Post], ...options });
    const post = (values) => Object.assign(new Post(), values);
    const allowed = async (values) => hrefs(await registry.allowedLinks(post(values), 'me')).author;
    return { registry, post, allowed };
  };

  test('takes a foreign key or a loaded relation, and the key decides', () => {
    const { registry, post } = open();
    const values = [
      { authorId: 3 },
      { author: { id: 3 } },
      { authorId: 3, author: { id: 9 } },
      { authorId: null, author: { id: 9 } },
    ];
    expect(values.map((it) => hrefs(registry.links(post(it))).author)).toEqual([
      '/users/3',
      '/users/3',
      '/users/3',
      undefined,
    ]);
    expect(registry.url(post({ authorId: 3 }), 'author')).toBe('/users/3');
  });

  test('is judged on the loaded relation, else through storage, else left out', async () => {
    const { allowed } = open();
    expect(await allowed({ authorId: 3, author: { id: 3, banned: false } })).toBe('/users/3');
    expect(await allowed({ authorId: 3, author: { id: 3, banned: true } })).toBeUndefined();
    expect(await allowed({ authorId: 3 })).toBeUndefined();

    const stored = open({ storage: MemoryStorage });
    for (const id of [3, 4]) await stored.registry.storage('user').save({ id, banned: id === 4 });
    const values = [{ authorId: 3 }, { authorId: 4 }, { author: { id: 4 } }];
    expect(await Promise.all(values.map(stored.allowed))).toEqual(['/users/3', undefined, undefined]);
  });

  test('with checkAccess: false needs no target', async () => {
    expect(await open({ link: { checkAccess: false } }).allowed({ authorId: 3 })).toBe('/users/3');
  });

  test.each(['lazy', 'lazyId'])('via %s never fires a lazy relation', async (via) => {
    const { registry, post } = open({ link: { via, checkAccess: false } });
    const entities = [post({ lazyId: 3 }), post({ __lazy__: { id: 3 } }), post({})];
    const lists = await Promise.all(entities.map((entity) => registry.allowedLinks(entity, 'me')));
    expect(lists.map((links) => hrefs(links).author)).toEqual(['/users/3', '/users/3', undefined]);
    expect(entities.map(({ fired }) => fired)).toEqual([0, 0, 0]);
  });

  test('reaches a composite id by a key for each part', () => {
    const { url } = registryOf({
      line: { keys: { id: ['order', 'sku'] }, links: { canonical: '/o/{order}/l/{sku}' } },
      refund: { links: { about: { to: 'line', via: ['orderId', 'item'] } } },
    });
    expect(url('refund', 'about', { entity: { id: 1, orderId: 7, item: 'x' } })).toBe('/o/7/l/x');
  });

  test.each([
    [{ to: 'usr' }, /Did you mean "user"/],
    [{ to: 'user', via: ['a', 'b'] }, /2 keys in "via"/],
    [{ to: 'user', operation: 'view' }, /cannot have "operation"/],
  ])('is refused at start with %j', (author, message) => {
    expect(errorOf(() => registryOf({ user: {}, post: { links: { author } } })).message).toMatch(message);
  });
});

describe('a reverse link', () => {
  const open = (collection, access = { access: () => true }, by = 'artistId') =>
    registryOf({
      artist: { idType: 'integer', links: { albums: { to: 'album', by } }, handlers: allowAll },
      album: {
        links: { collection },
        fields: { artistId: { type: 'reference', target: 'artist' }, secret: { type: 'string', hidden: true } },
        handlers: { access },
      },
    });
  const offered = async ({ allowedLinks }) =>
    hrefs(await allowedLinks('artist', 'me', { entity: { id: 5 } }))['app:albums'];

  test.each([
    ['/albums', '/albums?artistId=5'],
    ['/albums{?artistId,page}', '/albums?artistId=5'],
    ['/artists/{artist}/albums', '/artists/5/albums'],
  ])('narrows the collection %s to %s', async (collection, href) => {
    expect(open(collection).url('artist', 'albums', { entity: { id: 5 } })).toBe(href);
    expect(await offered(open(collection))).toBe(href);
  });

  test('needs the right to list, and to filter by that field', async () => {
    expect(await offered(open('/albums', { access: ({ operation }) => operation === 'view' }))).toBeUndefined();
    expect(
      await offered(open('/albums', { access: () => true, fieldAccess: ({ field }) => field !== 'artistId' })),
    ).toBeUndefined();
  });

  test.each([
    ['/albums', 'artist', /Did you mean "artistId"/],
    ['/albums', 'secret', /hidden/],
    [false, 'artistId', /Give that type a collection link/],
  ])('is refused at start for the collection %s by %s', (collection, by, message) => {
    expect(errorOf(() => open(collection, undefined, by)).message).toMatch(message);
  });
});

test('a handle passes rows and options on to the registry', async () => {
  const access = ({ operation, entity, bundle }) => (operation === 'view' ? entity?.id === 1 : bundle === 'a');
  const links = { canonical: '/n/{n}', collection: '/n{?page}' };
  const { url, links: linksOf, allowedLinks, can } = registryOf({ n: { links, handlers: { access } } }).of('n');
  expect([
    url({ id: 1 }),
    url({ id: 1 }, 'self', { fragment: 'x' }),
    url('collection', { params: { page: 2 } }),
  ]).toEqual(['/n/1', '/n/1#x', '/n?page=2']);
  expect([linksOf({ id: 1 }).length, linksOf().length, (await allowedLinks({ id: 1 }, 'me')).length]).toEqual([
    3, 1, 2,
  ]);
  expect(
    await Promise.all([
      can({ id: 1 }, 'view', 'me'),
      can({ id: 2 }, 'view', 'me'),
      can('create', 'me', { bundle: 'a' }),
    ]),
  ).toEqual([true, false, true]);
});

describe('onDroppedLink', () => {
  const heard = async (entity, allowed = true) => {
    const dropped = [];
    const links = {
      canonical: { template: '/posts/{post}/comments/{comment}', params: { post: 'post.id' } },
      author: { to: 'user', via: 'authorId' },
      pin: { template: '/pin/{comment}', when: { pinned: false } },
    };
    const options = { onDroppedLink: (it) => dropped.push(it), defaultHandlers: { access: () => allowed } };
    await registryOf({ user: {}, comment: { links } }, options).allowedLinks('comment', 'me', { entity });
    return dropped;
  };

  test('hears of a relation that was not loaded, and of a target that cannot be checked', async () => {
    expect(await heard({ id: 1, authorId: 2 })).toEqual([
      { entityType: 'comment', rel: 'canonical', reason: expect.stringContaining('{post} has no value') },
      { entityType: 'comment', rel: 'author', reason: expect.stringContaining('checkAccess: false') },
    ]);
    expect(await heard({ id: 1, post: { id: '..' } })).toMatchObject([
      { rel: 'canonical' },
      { reason: expect.stringContaining('"authorId"') },
    ]);
  });

  test('hears nothing of a null, a denial or a state', async () => {
    expect(await heard({ id: 1, post: null, authorId: null })).toEqual([]);
    expect(await heard({ id: 1, post: { id: 1 }, author: { id: 2, name: 'Ada' } }, false)).toEqual([]);
  });
});

test.each([
  ['title', { links: { canonical: { template: '/n/{n}', title: () => Promise.reject(new Error('late')) } } }],
  ['translations', { translations: () => Promise.reject(new Error('late')) }],
])('a %s function that returns a promise is refused, and its rejection is handled', (option, type) => {
  const registry = registryOf({ n: type }, { languages: { default: 'en', prefixes: { en: '' } } });
  expect(() => registry.links('n', { entity: { id: 1 } })).toThrow(`its "${option}" function returned a promise.`);
});
