import { All, Controller, Get, Post as HttpPost, Module, Param, VERSION_NEUTRAL, VersioningType } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { defineEntityType, EntityType, Link, LinkTo } from 'relway';
import { InjectRegistry, REGISTRY } from 'relway/nest';
import { describe, expect, test } from 'vitest';
import { EDITOR, hrefs, PLATFORMS, Post, start, User } from './app.js';

function controllers(postVersion, userVersion) {
  @Controller({ path: 'posts', version: postVersion })
  class Posts {
    constructor(@InjectRegistry() readonly registry) {}
    @Get(':id') one() {
      return new Post();
    }
    @HttpPost(':id/publish') publish() {
      return this.registry.url(new Post());
    }
  }
  @Controller({ path: 'users', version: userVersion })
  class Users {
    @Get(':id') one() {
      return new User();
    }
  }
  return [Posts, Users];
}

const URI = { type: VersioningType.URI, defaultVersion: '1' };
const prefix = (app) => app.setGlobalPrefix('api');
const versioned = (app) => prefix(app).enableVersioning(URI);

describe.each(PLATFORMS)('on %s', (_, Adapter) => {
  test.each([
    ['a global prefix', [], (app) => app.setGlobalPrefix('/api/'), '/api', '/api'],
    ['an exclusion', [], (app) => app.setGlobalPrefix('api', { exclude: ['users/{*rest}'] }), '/api', ''],
    ['a parameter in the prefix', [], (app) => app.setGlobalPrefix(':org'), '/acme', '/acme'],
    ['the default version', [], versioned, '/api/v1', '/api/v1'],
    ["a controller's version", ['2'], versioned, '/api/v2', '/api/v1'],
    ['a neutral version', [undefined, VERSION_NEUTRAL], versioned, '/api/v1', '/api'],
    [
      "the request's version",
      [
        ['1', '2'],
        ['1', '2'],
      ],
      versioned,
      '/api/v2',
      '/api/v2',
    ],
    ['a version with no "v"', [], (app) => app.enableVersioning({ ...URI, prefix: false }), '/1', '/1'],
  ])('links follow %s', async (_, versions, setUp, posts, users) => {
    const { call, warnings } = await start(Adapter, { controllers: controllers(...versions), setUp });
    const links = hrefs((await call(`${posts}/posts/1`, EDITOR)).body);
    expect(links).toMatchObject({
      self: `${posts}/posts/1`,
      publish: `${posts}/posts/1/publish`,
      author: `${users}/users/7`,
    });
    expect((await call(links.author)).status).toBe(200);
    expect(warnings).toEqual([]);
  });

  test('the injected registry builds and matches the real URLs, and keeps what was stored before start-up', async () => {
    const setUp = (app) => versioned(app).get(REGISTRY).storage(Post).save(new Post());
    const { call, app } = await start(Adapter, { controllers: controllers(), setUp });
    expect((await call('POST /api/v1/posts/1/publish')).text).toBe('/api/v1/posts/1');
    expect((await app.get(REGISTRY).resolve('/api/v1/posts/1')).entities.post.id).toBe(1);
  });

  test.each([
    ['https://example.com/api', '/api/v1/posts/1'],
    ['/proxy', '/proxy/api/v1/posts/1'],
    ['/proxy/api/v1', '/proxy/api/v1/posts/1'],
  ])('with the baseUrl %s, no part of a path comes twice', async (baseUrl, self) => {
    const { call } = await start(Adapter, { controllers: controllers(), options: { baseUrl }, setUp: versioned });
    expect(hrefs((await call('/api/v1/posts/1')).body).self).toBe(self);
  });

  test('start-up lists each link that no route serves', async () => {
    const links = {
      canonical: '/api/admin/tags/{tag}',
      collection: '/admin/tags{?page}',
      'add-form': '/admin/tags/new',
      merge: { template: '/admin/tags/{tag}/merge', methods: ['GET', 'POST'] },
      files: '/admin/tags/{tag}/files/readme',
      help: { template: '/help', route: false },
    };
    @Controller('tags')
    class Tags {
      @Get(['', ':id', ':id/merge']) one() {}
      @All(':id/files/*') files() {}
    }
    @Module({ controllers: [Tags] })
    class Admin {}
    const { warnings, app } = await start(Adapter, {
      imports: [Admin, RouterModule.register([{ path: 'admin', module: Admin }])],
      options: { entityTypes: [defineEntityType({ id: 'tag', links })] },
      setUp: prefix,
    });
    expect(warnings).toEqual([
      'No route serves the link "add-form" of "tag": GET /admin/tags/new.',
      'No route serves the link "merge" of "tag": POST /admin/tags/{tag}/merge.',
    ]);
    const url = (rel) => app.get(REGISTRY).url('tag', rel, { entity: { id: 'a' } });
    expect(['canonical', 'collection', 'help'].map(url)).toEqual(['/api/admin/tags/a', '/api/admin/tags', '/help']);
  });

  @EntityType({ id: 'page', params: { tenant: 'tenant' } })
  @Link('canonical', '/pages/{page}')
  @LinkTo('up', 'page', { via: 'parentId' })
  class Page {
    parentId = 'home';
    constructor(
      readonly id,
      readonly tenant,
    ) {}
  }
  @Controller(['pages', 'fr/pages'])
  class Pages {
    @Get(':id') list(@Param('id') id) {
      return [new Page(id, undefined), new Page(id, 'other')];
    }
  }
  const selves = async (options, path, host) => {
    const { getAt } = await start(Adapter, {
      controllers: [Pages],
      options: { entityTypes: [Page], ...options },
      setUp: prefix,
    });
    return (await getAt(host, path)).body.map((it) => hrefs(it).self);
  };

  test("the host gives the tenant, and another tenant's entity keeps its own", async () => {
    expect(await selves({ baseUrl: 'https://{tenant}.example.com' }, '/api/pages/a', 'acme.example.com')).toEqual([
      '/api/pages/a',
      'https://other.example.com/api/pages/a',
    ]);
  });

  test('the host or the path gives the language', async () => {
    const domains = { default: 'en', domains: { en: 'https://example.com', fr: 'https://example.fr' } };
    const prefixes = { default: 'en', prefixes: { en: '', fr: 'fr' } };
    expect((await selves({ languages: domains }, '/api/pages/a', 'example.fr'))[0]).toBe('/api/pages/a');
    expect(
      (await selves({ languages: domains, baseUrl: 'https://example.com' }, '/api/pages/a', 'example.fr'))[0],
    ).toBe('/api/pages/a');
    expect((await selves({ languages: prefixes }, '/api/fr/pages/a', 'localhost'))[0]).toBe('/api/fr/pages/a');
  });
});
