import { CACHE_MANAGER, CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  ConflictException,
  Controller,
  Get,
  Param,
  SerializeOptions,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import {
  classToPlainFromExist,
  Exclude,
  Expose,
  instanceToInstance,
  instanceToPlain,
  plainToInstance,
  Transform,
} from 'class-transformer';
import Keyv from 'keyv';
import { model, Schema } from 'mongoose';
import { EntityType, Field, Handler, Link, LinkTo, Represents } from 'relway';
import { map, of, tap } from 'rxjs';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { hrefs, PLATFORMS, start } from './app.js';

const isOwner = ({ entity, account }) => entity.owner === account;

@EntityType({ id: 'member', idType: 'integer' })
@Link('canonical', '/members/{member}')
@Link('edit', '/members/{member}/edit')
@Handler('access', {
  access: (question) => question.operation === 'view' || isOwner(question),
  fieldAccess: (question) => question.field !== 'homePhone' || isOwner(question),
})
class Member {
  @Exclude() id;
  @Expose({ name: 'id' }) number;
  @Exclude() owner = 'nobody';
  @Transform(({ value }) => value.toUpperCase()) name;
  @Field({ type: 'string', hidden: true }) @Expose({ name: 'key' }) apiToken;
  @Expose({ name: 'phone' }) homePhone;
}

const row = (id) => {
  const owner = id === 1 ? 'ann' : 'bob';
  return { id, number: 3 - id, owner, name: owner, apiToken: 'secret', homePhone: `phone of ${owner}` };
};
const member = (id) => Object.assign(new Member(), row(id));
const as = (user) => ({ headers: { 'x-user': user } });

const mapping = (change) => ({ intercept: (_, next) => next.handle().pipe(map(change)) });
const serializer = () => new ClassSerializerInterceptor(new Reflector());
const clone = (value) => JSON.parse(JSON.stringify(value));
const snakeCase = (value) =>
  JSON.parse(JSON.stringify(value).replace(/[a-z][A-Z](?=\w*":)/g, ([a, b]) => `${a}_${b.toLowerCase()}`));

function ownCache() {
  const texts = new Map();
  return {
    intercept(context, next) {
      const { url } = context.switchToHttp().getRequest();
      if (texts.has(url)) return of(JSON.parse(texts.get(url)));
      return next.handle().pipe(tap((result) => texts.set(url, JSON.stringify(result))));
    },
  };
}

function membersController(...interceptors) {
  @Controller('members')
  @UseInterceptors(...interceptors)
  class Members {
    static calls = 0;
    @Get() list() {
      Members.calls++;
      return [member(1), member(2)];
    }
    @Get(':id') one(@Param('id') id) {
      return member(Number(id));
    }
  }
  return Members;
}

/** With `strict`, each link needs a route. */
@Controller()
class Rest {
  @Get(['members/:id/edit', 'buyers/:handle']) other() {}
}

/** Each of Ann and Bob sees their own phone and edit link, on their own row. */
async function expectOwnViews(call, itemsOf = (body) => body) {
  for (const user of ['ann', 'bob']) {
    const { body, text } = await call('/members', as(user));
    expect(text).not.toMatch(/secret|relway:/);
    expect(text.match(/phone of \w+/g)).toEqual([`phone of ${user}`]);
    const links = Object.fromEntries(itemsOf(body).map((it) => [it.name.toLowerCase(), hrefs(it)]));
    expect([links.ann.self, links.bob.self]).toEqual(['/members/1', '/members/2']);
    expect(Object.keys(links).filter((name) => links[name].edit)).toEqual([user]);
  }
}

describe.each(PLATFORMS)('on %s', (_, Adapter) => {
  const app = (controllers, { options, ...more } = {}) =>
    start(Adapter, {
      controllers: [...controllers, Rest],
      options: { entityTypes: [Member], strict: true, ...options },
      ...more,
    });
  const withKeyv = (store = new Map()) => ({ imports: [CacheModule.register({ stores: [new Keyv({ store })] })] });

  describe.each([
    ['with the serializer', () => [serializer()]],
    ['with no serializer', () => []],
  ])('%s', (_, inner) => {
    test.each([
      ['passes it on', (it) => it],
      ['spreads each row', (list) => list.map((it) => ({ ...it }))],
      ['clones it', (it) => structuredClone(it)],
      ['clones and reverses it', (list) => clone(list).reverse()],
      ['renames its keys', snakeCase],
      ['wraps a clone', (list) => clone({ ok: true, data: { list } }), (body) => body.data.list],
      ['makes a map of it', (list) => Object.fromEntries(clone(list).map((it) => [it.name, it])), Object.values],
    ])('each row keeps its own links and fields behind an interceptor that %s', async (_, change, itemsOf) => {
      const { call } = await app([membersController(mapping(change), ...inner())]);
      await expectOwnViews(call, itemsOf);
    });

    test('an entity that is spread into an envelope keeps its links', async () => {
      const { call } = await app([
        membersController(
          mapping((it) => ({ ok: true, ...it })),
          ...inner(),
        ),
      ]);
      const { body, text, headers } = await call('/members/1');
      expect([body.ok, hrefs(body).self, text.match(/secret|phone/i)]).toEqual([true, '/members/1', null]);
      expect(headers.link).toContain('</members/1>');
    });

    test.each([
      ["Nest's cache", () => [CacheInterceptor, ...inner()]],
      ["Nest's cache, inside", () => [...inner(), CacheInterceptor]],
      ["Nest's cache, around a clone", () => [CacheInterceptor, mapping(clone), ...inner()]],
      ["the app's own cache", () => [ownCache(), ...inner()]],
    ])('a hit of %s follows its reader', async (_, interceptors) => {
      const Members = membersController(...interceptors());
      await expectOwnViews((await app([Members], withKeyv())).call);
      expect(Members.calls).toBe(1);
    });
  });

  test('the store holds no secret, and an entry of another process costs one call and ends with the entry', async () => {
    const [store, Members] = [new Map(), membersController(CacheInterceptor)];
    const { call, app: nest } = await app([Members], withKeyv(store));
    await call('/members');
    expect([...store.values()].join()).not.toMatch(/secret|phone/);
    const [[key, entry]] = store;
    store.set(key, entry.replace(/[\da-f-]{36}/, `of another process on ${Adapter.name}`));
    await expectOwnViews(call);
    expect([Members.calls, store.get(key)]).toEqual([2, expect.stringContaining('of another process')]);
    await nest.get(CACHE_MANAGER).del('/members');
    await call('/members');
    expect(Members.calls).toBe(3);
  });

  test("a hit of the app's own cache that is no longer known loses its secrets and links, with a warning", async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const { call } = await app([membersController(ownCache(), serializer())], { options: { strict: false } });
    for (const path of ['1', '2', '2?a', '2?b']) await call(`/members/${path}`);
    expect((await call('/members/1', as('bob'))).body).toEqual({ id: 2, name: 'ANN' });
    expect(warn.mock.calls[0][0]).toMatch(/not known which "member" the copy at the top of Members.one/);
  });

  test('a plain row under @SerializeOptions, a DTO and a result of instanceToPlain are as the entity', async () => {
    @Represents(Member)
    class Output {
      @Expose() name;
      @Expose() homePhone;
    }
    const results = {
      rows: () => [1, 2].map(row).map((it) => ({ ...it, phone: it.homePhone, key: it.apiToken })),
      dtos: () => plainToInstance(Output, [member(1), member(2)], { excludeExtraneousValues: true }),
      plain: () => instanceToPlain([member(1), member(2)]),
    };
    for (const [name, result] of Object.entries(results)) {
      @Controller('members')
      @UseInterceptors(ClassSerializerInterceptor)
      class Members {
        @Get() @SerializeOptions(name === 'rows' ? { type: Member } : {}) list() {
          return result();
        }
        @Get(':id') one() {}
      }
      await expectOwnViews((await app([Members])).call);
    }
  });

  test('an entity in an exception loses its secrets, from a handler and from a guard', async () => {
    const conflict = new ConflictException({ taken: member(1) });
    const refuse = () => {
      throw conflict;
    };
    @Controller()
    class Refusing {
      @Get('members/:id') handler() {
        refuse();
      }
      @Get('guard') @UseGuards({ canActivate: refuse }) guard() {}
    }
    const { call } = await app([Refusing]);
    const open = { id: 1, number: 2, owner: 'ann', name: 'ann' };
    for (const path of ['/members/1', '/guard']) {
      expect(await call(path, as('bob'))).toMatchObject({ status: 409, text: JSON.stringify({ taken: open }) });
      expect((await call(path, as('ann'))).body.taken.homePhone).toBe('phone of ann');
    }
  });

  test("on one tenant's host, there is no link to a user of another", async () => {
    const handlers = { access: { access: () => true } };
    @EntityType({ id: 'buyer', handlers })
    @Link('canonical', '/buyers/{handle}')
    class Buyer {
      id = 'x';
      tenant = 'b';
      handle = 'bee';
    }
    @EntityType({ id: 'order', handlers })
    @Link('canonical', '/orders/{order}')
    @LinkTo('buyer', 'buyer')
    class Order {
      id = '1';
      tenant = 'a';
      buyerId = 'x';
    }
    @Controller()
    class Orders {
      @Get('orders/:id') one() {
        return new Order();
      }
    }
    const options = {
      entityTypes: [Buyer, Order],
      baseUrl: 'https://{tenant}.example.com',
      load: { buyer: () => new Buyer() },
    };
    const { getAt } = await app([Orders], { options });
    expect(hrefs((await getAt('a.example.com', '/orders/1')).body)).toEqual({
      self: '/orders/1',
      canonical: '/orders/1',
    });
  });
});

describe('what class-transformer makes', () => {
  const VALUES = { name: 'Ann', token: 'secret token', pay: 'secret pay' };
  const declare = (Class, more) =>
    EntityType({
      id: 'clerk',
      idType: 'integer',
      fields: { token: { type: 'string', hidden: true } },
      links: { canonical: '/clerks/{clerk}' },
      handlers: { access: { access: () => true, fieldAccess: ({ field }) => field !== 'pay' } },
      ...more,
    })(Class);

  class Clerk {
    @Expose({ name: 'key' }) token;
    @Expose({ name: 'wage' }) pay;
  }
  declare(Clerk);
  const clerk = () => Object.assign(new Clerk(), { id: 1, ...VALUES });

  @Represents(Clerk)
  class Card {
    @Expose({ name: 'token' }) key;
    @Expose({ name: 'pay' }) wage;
    @Expose() @Transform(({ obj }) => obj.token, { toClassOnly: true }) code;
  }
  const card = () => plainToInstance(Card, { id: 1, ...VALUES });

  class Row extends Model {}
  const columns = { name: DataTypes.TEXT, token: DataTypes.TEXT, pay: DataTypes.TEXT };
  Row.init(columns, { sequelize: new Sequelize({ dialect: 'postgres' }), timestamps: false });
  declare(Row);
  const changedRow = () => Row.build({ id: 1, ...VALUES }, { isNewRecord: false, raw: true }).set('token', 'secret 2');

  const Document = model('Clerk', new Schema({ _id: Number, name: String, token: String, pay: String }));
  declare(Document, { keys: { id: '_id' } });

  test.each([
    ['a DTO of a plain row', Clerk, card],
    ['the JSON of such a DTO', Clerk, () => instanceToPlain(card())],
    ['a clone', Clerk, () => instanceToInstance(clerk())],
    ['a copy in an object of the app', Clerk, () => classToPlainFromExist(clerk(), { ok: true })],
    ['a copy of a Sequelize model', Row, () => instanceToPlain(changedRow())],
    ['a copy of a Mongoose document', Document, () => instanceToPlain(Document.hydrate({ _id: 1, ...VALUES }))],
  ])('%s has its link and no secret', async (_, Class, make) => {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    @Controller('clerks')
    class Clerks {
      @Get(':id') one() {
        return make();
      }
    }
    const { call } = await start(PLATFORMS[0][1], { controllers: [Clerks], options: { entityTypes: [Class] } });
    const { body, text } = await call('/clerks/1');
    expect(hrefs(body).self).toBe('/clerks/1');
    expect(text).toContain('Ann');
    expect(text).not.toContain('secret');
  });
});
