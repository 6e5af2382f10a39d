import {
  Controller,
  Delete,
  Get,
  Injectable,
  Module,
  Put,
  RequestMethod,
  Scope,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { EntityType } from 'relway';
import { LinkOf, RelwayModule } from 'relway/nest';
import { auditLinks } from 'relway/testing';
import { describe, expect, test } from 'vitest';
import { hrefs, PLATFORMS, start } from './app.js';

@EntityType({ id: 'note', idType: 'integer' })
class Note {
  constructor(readonly id) {}
}

const OWNERS = { 1: 'owner', 2: 'other' };
const as = (user) => ({ headers: { 'x-user': user } });

class SignIn {
  static runs = 0;
  async use(request, _response, next) {
    SignIn.runs++;
    if (!request.headers['x-user']) throw new UnauthorizedException();
    request.user = { name: request.headers['x-user'] };
    next();
  }
}

/** It counts on the middleware for a user. */
class OwnerGuard {
  canActivate(context) {
    const request = context.switchToHttp().getRequest();
    return (request.raw ?? request).user.name === OWNERS[request.params.id];
  }
}

@Controller('notes')
class Notes {
  @Get() @LinkOf(Note, 'collection') list() {
    return [new Note(1), new Note(2)];
  }
  @Get(':id') @LinkOf(Note, 'canonical') read() {
    return new Note(1);
  }
  @Put(':id') @LinkOf(Note, 'edit') edit() {}
  @Delete(':id') @LinkOf(Note, 'delete') remove() {}
}

const EDIT = { path: 'notes/:id', method: RequestMethod.PUT };
const REMOVE = { path: 'notes/:id', method: RequestMethod.DELETE };
const READS = ['notes', 'notes/:id'].map((path) => ({ path, method: RequestMethod.GET }));

async function appWith(Adapter, configure, options, controller = Notes) {
  @Module({ controllers: [controller] })
  class Feature {
    configure = configure;
  }
  const started = await start(Adapter, {
    relway: RelwayModule.forRoot({ showMethods: true, ...options }),
    imports: [Feature],
    guards: [],
    setUp: (app) => app.setGlobalPrefix('api'),
  });
  const writesOf = async (init) =>
    (await started.call('/api/notes', init)).body.map((note) =>
      ['edit', 'delete'].filter((rel) => rel in hrefs(note)).join(),
    );
  return { ...started, writesOf };
}

const following = (...follow) => ({ guards: { follow } });

describe.each(PLATFORMS)('on %s', (_platform, Adapter) => {
  test.each([
    ['its routes', (it) => it.forRoutes(EDIT, REMOVE)],
    ['a controller, less its reads', (it) => it.exclude(...READS).forRoutes(Notes)],
    ['a wildcard, less the reads', (it) => it.exclude(...READS).forRoutes('{*path}')],
  ])('middleware for %s decides links, and is warned of if it is not listed', async (_name, bind) => {
    const configure = (consumer) => bind(consumer.apply(SignIn));
    const { app, writesOf, warnings, errors } = await appWith(Adapter, configure, following(SignIn));
    expect(await writesOf()).toEqual(['', '']);
    expect(await writesOf(as('other'))).toEqual(['edit,delete', 'edit,delete']);
    const accounts = { guest: {}, other: as('other').headers };
    const report = await auditLinks({ baseUrl: await app.getUrl(), start: '/api/notes', accounts, reset() {} });
    expect([report.findings, warnings, errors]).toEqual([[], [], []]);
    expect((await appWith(Adapter, configure)).warnings).toEqual([expect.stringMatching(/SignIn.*guards.follow/)]);
  });

  test('a guard finds what the middleware of its route leaves, which runs once for a list', async () => {
    @Controller('notes')
    class Owned extends Notes {
      @Delete(':id') @LinkOf(Note, 'delete') @UseGuards(OwnerGuard) remove() {}
    }
    const configure = (consumer) => consumer.apply(SignIn).forRoutes(EDIT, REMOVE);
    const { writesOf, errors } = await appWith(Adapter, configure, following(OwnerGuard, SignIn), Owned);
    SignIn.runs = 0;
    expect([await writesOf(as('owner')), SignIn.runs]).toEqual([['edit,delete', 'edit'], 1]);
    expect([await writesOf(), errors]).toEqual([['', ''], []]);
  });

  test.each([
    ['ends the response', (response) => response.writeHead(401).end(), 0],
    ['passes an HttpException on', (_, next) => setTimeout(next, 0, new UnauthorizedException()), 0],
    ['fails', () => JSON.parse('{'), 1],
  ])('middleware that %s withholds the link, and leaves the response alone', async (_name, refuse, logged) => {
    class Refusing {
      use(_request, response, next) {
        refuse(response, next);
      }
    }
    const configure = (consumer) => consumer.apply(Refusing).forRoutes(EDIT);
    const { writesOf, errors } = await appWith(Adapter, configure, following(Refusing));
    expect(await writesOf()).toEqual(['delete', 'delete']);
    expect(errors).toEqual(Array(logged).fill(expect.stringMatching(/^Refusing failed on the link to Notes.edit/)));
  });
});

const [[, Express]] = PLATFORMS;

test('middleware gets the parameters under the names of its own path', async () => {
  class OwnerOnly {
    use({ params, headers }, response, next) {
      return OWNERS[params.key] === headers['x-user'] ? next() : response.status(403).json({});
    }
  }
  const configure = (consumer) => consumer.apply(OwnerOnly).forRoutes({ ...EDIT, path: 'notes/:key' });
  const { writesOf } = await appWith(Express, configure, following(OwnerOnly));
  expect(await writesOf(as('other'))).toEqual(['delete', 'edit,delete']);
});

test('a bare path takes the routes below it', async () => {
  const configure = (consumer) =>
    consumer
      .apply(SignIn)
      .exclude(...READS)
      .forRoutes('notes');
  expect(await (await appWith(Express, configure, following(SignIn))).writesOf()).toEqual(['', '']);
});

test('start-up is silent on middleware that is ignored or on every link, and loud on the rest', async () => {
  const on =
    (route, Class = SignIn) =>
    (consumer) =>
      consumer.apply(Class).forRoutes(route);
  const warningsOf = async (...args) => (await appWith(Express, ...args)).warnings;
  expect(await warningsOf(on('{*path}'))).toEqual([]);
  expect(await warningsOf(on(EDIT), { guards: { ignore: [SignIn] } })).toEqual([]);
  expect(await warningsOf(on('elsewhere'), following(SignIn))).toEqual([expect.stringMatching(/no linked route/)]);
  await expect(warningsOf(on(EDIT), { strict: true })).rejects.toThrow(/middleware SignIn/);
  @Injectable({ scope: Scope.REQUEST })
  class Scoped extends SignIn {}
  await expect(warningsOf(on(EDIT, Scoped), following(Scoped))).rejects.toThrow(/Scoped on Notes.edit is transient/);
});
