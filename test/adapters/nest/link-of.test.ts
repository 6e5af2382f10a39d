import {
  Controller,
  Delete,
  Get,
  Post as HttpPost,
  Module,
  Patch,
  Put,
  Req,
  SetMetadata,
  UseGuards,
  Version,
  VersioningType,
} from '@nestjs/common';
import { NestFactory, RouterModule } from '@nestjs/core';
import { defineEntityType, EntityType, Field, Link, LinkTo } from 'relway';
import { LinkOf, Presents, REGISTRY, RelwayModule, registryOf } from 'relway/nest';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { EDITOR, hrefs, PLATFORMS, SignIn, start } from './app.js';

@EntityType({ id: 'note', idType: 'integer' })
class Note {
  id = 7;
  status = 'draft';
  folder = 'inbox';
  @Field({ type: 'string', hidden: true }) key = 'secret';
}

class Editors {
  canActivate(context) {
    return (
      !Reflect.getMetadata('editors', context.getHandler()) || context.switchToHttp().getRequest().user === 'editor'
    );
  }
}

function notesController(options = 'notes') {
  @Controller(options)
  @UseGuards(Editors)
  class Notes {
    @Get()
    @LinkOf(Note, 'collection')
    @Presents(Note, {
      itemRels: ['self', 'create'],
      listRels: ['create'],
      page: ({ total }, { query }) => ({ page: query.page ?? 1, size: 1, total }),
    })
    list(@Req() { query }) {
      return query.empty ? { items: [], total: 0 } : { items: [{ ...new Note() }], total: 2 };
    }
    @HttpPost() @SetMetadata('editors', true) @LinkOf(Note, 'create') create() {
      return { data: new Note() };
    }
    @Get('plain') @Presents(false) plain() {
      return new Note();
    }
    @Get(':id') @LinkOf(Note, 'canonical') one() {
      return new Note();
    }
    @Patch(':noteId') @SetMetadata('editors', true) @LinkOf(Note, 'edit') update() {}
    @Put(':noteId') @SetMetadata('editors', true) @LinkOf(Note, 'edit') replace() {}
    @HttpPost(':folder/:note/publish') @LinkOf(Note, 'publish', { when: { status: 'draft' } }) publish() {}
    @HttpPost(':id/archive') @LinkOf(Note, 'archive', { when: { status: 'live' } }) archive() {}
  }
  return Notes;
}

const guards = { follow: [Editors], ignore: [SignIn] };

describe.each(PLATFORMS)('on %s', (_, Adapter) => {
  const app = (controllers, { options, ...more } = {}) =>
    start(Adapter, { controllers, relway: RelwayModule.forRoot({ guards, ...options }), ...more });
  const withNoGuards = { options: { guards: { ignore: [SignIn] } } };

  test("an entity's links are the app's own routes, as far as their guards and `when` allow", async () => {
    const { call, warnings, app: nest } = await app([notesController()], { options: { strict: true } });
    const open = { self: '/notes/7', canonical: '/notes/7', collection: '/notes', publish: '/notes/inbox/7/publish' };
    expect(hrefs((await call('/notes/7')).body)).toEqual(open);
    expect(hrefs((await call('/notes/7', EDITOR)).body)).toEqual({ ...open, edit: '/notes/7', create: '/notes' });
    expect([(await call('POST /notes/7/archive')).status, warnings]).toEqual([201, []]);
    const registry = nest.get(REGISTRY);
    expect(registry.definition(Note).links.edit.methods).toEqual(['PATCH', 'PUT']);
    expect(JSON.stringify(registry.provenance(Note))).toContain('"Notes"');
  });

  test('a list of plain rows gets its own links and those of its pages, even when it is empty', async () => {
    const { call } = await app([notesController()]);
    const { body, headers } = await call('/notes', EDITOR);
    const [first, next] = [1, 2].map((page) => `/notes?page=${page}&size=1`);
    expect(hrefs(body)).toEqual({ create: '/notes', first, next, last: next });
    expect(body.items).toEqual([{ id: 7, status: 'draft', folder: 'inbox', _links: { self: { href: '/notes/7' } } }]);
    expect(headers.link).toContain(`<${next}>; rel="next"`);
    expect(hrefs((await call('/notes?empty=1', EDITOR)).body).create).toBe('/notes');
    expect(hrefs((await call('/notes?empty=1')).body).create).toBeUndefined();
  });

  test("paging links use the app's own parameter names, and a position that has no page costs only them", async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const page = ({ hasNextPage }, { query }) => ({ page: query.page ?? 1, size: query.limit, hasNext: hasNextPage });
    @Controller('notes')
    class Notes {
      @Get() @Presents(Note, { page, pageNames: { size: 'limit' } }) list() {
        return { data: [new Note()], hasNextPage: true };
      }
    }
    const { call } = await app([Notes], withNoGuards);
    expect(hrefs((await call('/notes?limit=5')).body).next).toBe('/notes?limit=5&page=2');
    for (const query of ['limit=0', 'limit=1.5', 'limit=5&page=x', 'limit=1&limit=2']) {
      const { status, body } = await call(`/notes?${query}`);
      expect([status, body.data[0].id, body._links?.next]).toEqual([200, 7, undefined]);
    }
    expect(warn.mock.calls.map(([text]) => text)).toEqual([expect.stringMatching(/Notes.list .*"size" cannot be "0"/)]);
    expect(() => Presents(Note, { page, pageNames: { sise: 'limit' } })).toThrow(/sise/);
    expect(() => Presents(Note, { pageNames: {} })).toThrow(/without "page"/);
  });

  test('a type that only @Presents names gets no made-up URL', async () => {
    @Controller('notes')
    class Notes {
      @Get() @Presents(Note) list() {
        return [{ ...new Note() }];
      }
    }
    const { text } = await (await app([Notes], withNoGuards)).call('/notes');
    expect(text).toContain('inbox');
    expect(text).not.toMatch(/href|secret/);
  });

  test("an envelope of the app's own is presented with no warning, and its page may be a promise", async () => {
    const page = async ({ count }) => ({ page: 1, size: 1, total: count });
    @Controller('notes')
    class Notes {
      @Get('instances') @Presents(Note, { page }) instances() {
        return { notes: [new Note()], count: 2 };
      }
      @Get('rows') @Presents(Note, { page, nested: { notes: Note } }) rows() {
        return { notes: [{ ...new Note() }], count: 2 };
      }
      @Get(':id') @LinkOf(Note, 'canonical') one() {}
    }
    const { call } = await app([Notes], { options: { ...withNoGuards.options, strict: true } });
    for (const path of ['/notes/instances', '/notes/rows']) {
      const { body } = await call(path);
      expect([hrefs(body).next, hrefs(body.notes[0]).self]).toEqual([`${path}?page=2&size=1`, '/notes/7']);
    }
  });

  test('a link that cannot tell one entity from another is reported', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    @Controller('notes')
    class Notes {
      @Patch('mine') @LinkOf(Note, 'edit') mine() {}
      @Put('only') @LinkOf(Note, 'update', { params: {} }) only() {}
      @Delete('in/:folder') @LinkOf(Note, 'delete') remove() {}
      @Get(':uuid') @LinkOf(Note, 'canonical') one() {
        return new Note();
      }
    }
    const { call, warnings } = await app([Notes], withNoGuards);
    expect(warnings).toEqual([expect.stringMatching(/Notes.mine: \/notes\/mine has no parameter/)]);
    const { canonical, delete: remove } = hrefs((await call('/notes/7')).body);
    expect([canonical, remove]).toEqual([undefined, '/notes/in/inbox']);
    expect(warn.mock.calls[0][0]).toContain('"uuid"');
    expect(() => LinkOf(Note, 'self')(Notes.prototype, 'one', { value() {} })).toThrow(/Write 'canonical'/);
  });

  test('@Presents(false) adds no links and removes secrets, and the module has default rels', async () => {
    const { call } = await app([notesController()], { options: { rels: ['self'] } });
    expect((await call('/notes/plain')).body).toEqual({ id: 7, status: 'draft', folder: 'inbox' });
    expect(hrefs((await call('/notes/7')).body)).toEqual({ self: '/notes/7' });
  });

  test('a link follows the prefix, a RouterModule and the version', async () => {
    @Controller('memos')
    class Second {
      @Get(':id') @Version('2') @LinkOf(Note, 'canonical') one() {
        return new Note();
      }
    }
    @Module({ controllers: [notesController({ path: 'notes', version: '1' }), Second] })
    class Office {}
    const setUp = (nest) =>
      nest.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
    const { call } = await app([], {
      imports: [Office, RouterModule.register([{ path: 'office', module: Office }])],
      setUp,
    });
    expect(hrefs((await call('/api/v1/office/notes/7')).body).self).toBe('/api/v1/office/notes/7');
    expect(hrefs((await call('/api/v2/office/memos/7')).body)).toMatchObject({
      self: '/api/v2/office/memos/7',
      collection: '/api/v1/office/notes',
    });
  });

  test('a declared link finds its route below a RouterModule, and on its own host', async () => {
    @EntityType({ id: 'page' })
    @Link('canonical', '/pages/{page}')
    @Link('stats', '/stats/{page}')
    class Page {
      id = 'a';
      team = 'red';
    }
    @Controller('pages')
    class Pages {
      @Get(':id') one() {
        return new Page();
      }
    }
    @Controller({ path: 'stats', host: ':team.example.com' })
    class Stats {
      @Get(':id') one() {
        return new Page();
      }
    }
    @Module({ controllers: [Pages] })
    class Wiki {}
    const imports = [Wiki, RouterModule.register([{ path: 'wiki', module: Wiki }])];
    const { getAt, warnings } = await start(Adapter, {
      controllers: [Stats],
      imports,
      options: { entityTypes: [Page] },
    });
    const links = hrefs((await getAt('www.example.com:8080', '/wiki/pages/a')).body);
    expect([links.self, links.stats, warnings]).toEqual(['/wiki/pages/a', 'http://red.example.com:8080/stats/a', []]);
    expect(hrefs((await getAt('red.example.com', '/stats/a')).body).stats).toBe('/stats/a');
  });

  test("a link to another entity follows that entity's route, with no load", async () => {
    @EntityType({ id: 'pin', handlers: { access: () => true } })
    @LinkTo('note', 'note')
    class Pin {
      id = 'a';
      noteId = 7;
    }
    @Controller()
    @UseGuards(Editors)
    class Both {
      @Get('pins/:id') @LinkOf(Pin, 'canonical') pin() {
        return new Pin();
      }
      @Get('notes/:id') @SetMetadata('editors', true) @LinkOf(Note, 'canonical') note() {}
    }
    const { call } = await app([Both]);
    expect([hrefs((await call('/pins/a', EDITOR)).body).note, hrefs((await call('/pins/a')).body).note]).toEqual([
      '/notes/7',
      undefined,
    ]);
  });

  test('only the entity that a response is about gives Location and the Link header', async () => {
    const bodies = {
      data: { data: new Note(), meta: {} },
      session: { token: 't', note: new Note() },
      reply: { id: 1, item: new Note() },
    };
    @Controller()
    class Answers {
      @HttpPost(':name') @LinkOf(Note, 'answer', { params: { name: null } }) answer(@Req() { params }) {
        return bodies[params.name];
      }
      @Get('notes/:id') @LinkOf(Note, 'canonical') one() {
        return bodies.data;
      }
    }
    const { call } = await app([Answers], withNoGuards);
    const locations = await Promise.all(
      Object.keys(bodies).map(async (name) => (await call(`POST /${name}`)).headers.location),
    );
    expect(locations).toEqual(['/notes/7', undefined, undefined]);
    expect((await call('/notes/7')).headers.link).toContain('</notes/7>; rel="canonical"');
  });

  test('a handler that fails after a write costs its links and fields, and not the answer', async () => {
    const fail = () => expect.unreachable('down');
    const access = {
      access: ({ operation }) => operation === 'view' || fail(),
      fieldAccess: ({ field }) => field === 'id' || fail(),
    };
    const { call, errors } = await app([notesController()], { options: { defaultHandlers: { access } } });
    const { status, body } = await call('POST /notes', EDITOR);
    expect([status, Object.keys(body.data), hrefs(body.data)]).toEqual([
      201,
      ['id', '_links'],
      { self: '/notes/7', canonical: '/notes/7' },
    ]);
    expect(errors).toEqual([expect.stringMatching(/Notes.create is sent without .*down/)]);
  });

  test('a link such as /me with an operation of its own is judged by the entity', async () => {
    @Controller()
    class Mine {
      @Get('me') @LinkOf(Note, 'mine', { operation: 'own' }) mine() {}
      @Get('notes/:id') @LinkOf(Note, 'canonical') one() {
        return new Note();
      }
    }
    const access = ({ operation, entity, account }) => operation !== 'own' || (entity.id === 7 && account === 'editor');
    const options = { guards: { ignore: [SignIn] }, defaultHandlers: { access } };
    const { call } = await app([Mine], { options, setUp: (nest) => nest.setGlobalPrefix('api') });
    expect([
      hrefs((await call('/api/notes/7', EDITOR)).body).mine,
      hrefs((await call('/api/notes/7')).body).mine,
    ]).toEqual(['/api/me', undefined]);
  });

  test('start-up warns of a guard in neither list, a method with no route, and an app with no types', async () => {
    expect((await app([notesController()], withNoGuards)).warnings).toEqual([
      expect.stringMatching(/^Editors guards Notes\.\w+,/),
    ]);
    expect((await start(Adapter, { relway: RelwayModule.forRoot() })).warnings).toEqual([
      expect.stringMatching(/no entity type/),
    ]);
    @Controller('items')
    class Items {
      @Patch(':id') update() {}
    }
    const item = defineEntityType({ id: 'item', links: { canonical: '/items/{item}', delete: '/items/{item}' } });
    const { warnings } = await start(Adapter, { controllers: [Items], options: { entityTypes: [item] } });
    expect(warnings).toEqual([
      expect.stringContaining('GET /items/{item}'),
      expect.stringContaining('DELETE /items/{item}'),
    ]);
  });

  test('a linked route that returns rows of no type is told so', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    @Controller()
    class Plain {
      @Get(':id') @LinkOf(Note, 'canonical') one() {
        return { id: 7 };
      }
    }
    expect((await (await app([Plain], withNoGuards)).call('/7')).body).toEqual({ id: 7 });
    expect(warn.mock.calls[0][0]).toMatch(/Plain.one serves "note".*@Represents/);
  });

  test.each([
    ['files/*', Note, /wildcard with no name/],
    ['files{/all}', Note, /optional part/],
    [
      'files/:id',
      defineEntityType({ id: 'file', links: { delete: '/bin/{file}' } }),
      /declares "delete" as \/bin\/\{file\}/,
    ],
    ['files/:id', 'flie', /no entity type "flie"/],
    ['files/:id', class Bare {}, /Give it @EntityType/],
  ])('a route that cannot be a link is an error at start: %s (%#)', async (path, type, message) => {
    @Controller()
    class Files {
      @Delete(path) @LinkOf(type, 'delete') remove() {}
    }
    await expect(app([Files])).rejects.toThrow(message);
  });
});

test('a preview of an app gives the same links, and builds no provider', async () => {
  const database = { provide: 'database', useFactory: () => expect.unreachable() };
  @Module({ imports: [RelwayModule.forRoot({ guards })], controllers: [notesController()], providers: [database] })
  class App {}
  const preview = await NestFactory.create(App, { preview: true, logger: false });
  preview.setGlobalPrefix('api');
  expect(registryOf(preview).url(new Note(), 'publish')).toBe('/api/notes/inbox/7/publish');
});
