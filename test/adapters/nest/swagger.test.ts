import { Controller, Delete, Get, Post as HttpPost, Put, VersioningType } from '@nestjs/common';
import {
  ApiExtraModels,
  ApiOkResponse,
  ApiProperty,
  ApiSchema,
  DocumentBuilder,
  getSchemaPath,
  SwaggerModule,
} from '@nestjs/swagger';
import { EntityType, Field, Link, LinkTo, Represents } from 'relway';
import { addLinks, LinkOf, LinkRoute, Presents, RelwayModule, RouteEntity } from 'relway/nest';
import { describe, expect, test } from 'vitest';
import { expectValid, faultsOf, relsOf, responseOf } from '../../support/described.js';
import { PLATFORMS, start } from './app.js';

@EntityType({ id: 'writer', idType: 'integer', handlers: { access: { access: () => true } } })
class Writer {}

@Represents(Writer)
@ApiSchema({ name: 'Person' })
class WriterDto {
  @ApiProperty({ type: Number }) id = 7;
}

@EntityType({ id: 'story', idType: 'integer', handlers: { access: { access: () => true } } })
@Link('edit', '/stories/{story}')
@Link('pin', '/stories/{story}/pin', { methods: ['POST'] })
@LinkTo('author', 'writer')
class Story {
  @Field({ type: 'string', hidden: true }) note;
}

/** Only `@Presents` says what it is. */
class Row {
  @ApiProperty({ type: Number }) id;
  @ApiProperty({ type: String }) note;
  @ApiProperty({ type: WriterDto, description: 'Who wrote it.' }) author;
}

class Page {
  @ApiProperty({ type: [Row] }) data;
  @ApiProperty({ type: Number }) total;
}

class Envelope {
  @ApiProperty({ type: Object }) meta;
}

const row = () => ({ id: 1, note: 'secret', author: new WriterDto() });
const wrapped = { allOf: [{ $ref: getSchemaPath(Envelope) }, { properties: { data: { $ref: getSchemaPath(Row) } } }] };

@Controller('stories')
@Presents(Story)
@ApiExtraModels(Envelope)
class Stories {
  @Get()
  @LinkOf(Story, 'collection')
  @Presents(Story, {
    listRels: ['create'],
    itemRels: ['self', 'create', 'edit'],
    page: () => ({ page: 2, size: 1, total: 3 }),
  })
  @ApiOkResponse({ type: Page })
  list() {
    return { data: [row()], total: 3 };
  }
  @Get('all') @ApiOkResponse({ type: [Row] }) all() {
    return [row()];
  }
  @Get('old') @Presents(false) @ApiOkResponse({ type: WriterDto }) old() {
    return new WriterDto();
  }
  @Get('count') @ApiOkResponse({ schema: { type: 'object', properties: { count: { type: 'number' } } } }) count() {
    return { count: 1 };
  }
  @Get('latest') @Presents(Story, { rels: ['self'] }) @ApiOkResponse({ schema: wrapped }) latest() {
    return { data: row(), meta: {} };
  }
  @Get(':id') @LinkOf(Story, 'canonical') @ApiOkResponse({ type: Row }) one() {
    return row();
  }
  @HttpPost() @LinkOf(Story, 'create') create() {}
  @Put(':id') replace() {}
  @Delete(':id') @LinkOf(Story, 'delete') remove() {}
  @LinkRoute(Story, 'pin') @ApiOkResponse({ type: Row }) pin(@RouteEntity() story) {
    return story;
  }
}

@Controller('writers')
class Writers {
  @Get(':id') @LinkOf(Writer, 'canonical') @ApiOkResponse({ type: WriterDto }) one() {
    return new WriterDto();
  }
}

const onWire = (body) =>
  Object.keys(body._links ?? {})
    .filter((rel) => rel !== 'curies')
    .sort();

describe.each(PLATFORMS)('addLinks on %s', (_, Adapter) => {
  async function documented({ options, setUp, swagger } = {}) {
    let document;
    const create = (app) => addLinks(SwaggerModule.createDocument(app, new DocumentBuilder().build(), swagger), app);
    const started = await start(Adapter, {
      relway: RelwayModule.forRoot({ showMethods: true, load: { story: row }, ...options }),
      controllers: [Stories, Writers],
      setUp(app) {
        setUp?.(app);
        document = create(app);
      },
    });
    const send = async (method, path) => (await fetch((await started.app.getUrl()) + path, { method })).json();
    return { ...started, document, create, send };
  }

  const BODIES = [
    ['get', '/stories', [], ['data'], ['data', 'author']],
    ['get', '/stories/all', [], ['author']],
    ['get', '/stories/old', []],
    ['get', '/stories/count', []],
    ['get', '/stories/latest', [], ['data']],
    ['get', '/stories/{id}', [], ['author']],
    ['post', '/stories/{story}/pin', []],
    ['get', '/writers/{id}', []],
  ];

  test.each([
    ['no options', {}, '', ''],
    ['the rels of the module', { options: { rels: ['self', 'edit', 'pin'], itemRels: ['self'] } }, '', ''],
    [
      'a prefix and a version',
      {
        setUp: (app) => app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
      },
      '/api/v1',
      '/api/v1',
    ],
    [
      'a prefix that the document leaves out',
      { setUp: (app) => app.setGlobalPrefix('api'), swagger: { ignoreGlobalPrefix: true } },
      '/api',
      '',
    ],
  ])('with %s, a valid document has exactly the rels of each response', async (_, given, prefix, inDocument) => {
    const { document, send } = await documented(given);
    await expectValid(document);
    for (const [method, path, ...places] of BODIES) {
      const body = await send(method.toUpperCase(), prefix + path.replace(/\{\w+\}/, '1'));
      expect(body.statusCode).toBeUndefined();
      expect(faultsOf(document, method, inDocument + path, body)).toEqual([]);
      for (const members of places) {
        const object = members.reduce((it, name) => [it[name]].flat()[0], [body].flat()[0]);
        expect([path, members, relsOf(document, method, inDocument + path, ...members)]).toEqual([
          path,
          members,
          onWire(object),
        ]);
      }
    }
    expect(responseOf(document, 'get', `${inDocument}/stories/{id}`).links.pin.parameters).toEqual({
      story: '$response.body#/id',
    });
  });

  test('responses gain link objects and the Link header, and @LinkRoute its parameters', async () => {
    const { document, send } = await documented();
    const { links, headers } = responseOf(document, 'get', '/stories/{id}');
    expect(links.edit).toMatchObject({ operationId: 'Stories_replace', parameters: { id: '$response.body#/id' } });
    expect((await send('GET', '/stories/1'))._links.edit).toEqual({ href: '/stories/1', method: 'PUT' });
    expect(responseOf(document, 'get', '/stories/latest').links.self.parameters).toEqual({
      id: '$response.body#/data/id',
    });
    expect([headers, responseOf(document, 'get', '/stories').headers].map(Object.keys)).toEqual([['Link'], ['Link']]);
    expect(Object.keys(responseOf(document, 'get', '/stories/old'))).toEqual(['description', 'content']);
    expect(document.paths['/stories/{story}/pin'].post.parameters).toMatchObject([
      { name: 'story', schema: { type: 'integer' } },
    ]);
  });

  test('the document is the same once the app listens', async () => {
    const { document, create, app } = await documented();
    expect(create(app)).toEqual(document);
  });
});
