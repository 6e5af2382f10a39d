// relway's promise: whatever an app does to its rows, no account sees a secret that it may not, and each row has its
// own links. Where an object has no known type, relway warns, or fails under `strict`.
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  ConflictException,
  Controller,
  Get,
  Post,
  SerializeOptions,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import fc from 'fast-check';
import LinkHeader from 'http-link-header';
import { Keyv } from 'keyv';
import { createRegistry, present, RelwayError, Represents, represents } from 'relway';
import { map } from 'rxjs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { hrefs, PLATFORMS, start } from './app.js';
import { markOf, mayEdit, READERS, SOURCES, TRANSFORMS, tablesOf } from './graphs.js';

const SEED = 20;
const ACCOUNTS = ['admin', 'ann', 'bob', undefined];

/** The instances of these ORMs hold their values out of sight, so an app copies them with `toJSON`. */
const isOpaque = (source) => source !== 'plain rows' && source !== 'TypeORM';

const each = (value, change) => (Array.isArray(value) ? value.map((item) => change(item)) : change(value));

/** What an interceptor, or the code before `present`, may do to a result. */
const CHANGES = {
  wrap: (data) => ({ data }),
  spread: (value) => each(value, (item) => ({ ok: true, ...item })),
  reverse: (value) => (Array.isArray(value) ? value.toReversed() : value),
  json: (value) => JSON.parse(JSON.stringify(value)),
  clone: (value) => structuredClone(value),
};

const owner = fc.constantFrom('ann', 'bob');
const common = {
  graph: fc.record({
    authors: fc.array(fc.record({ owner }), { minLength: 1, maxLength: 3 }),
    posts: fc.array(fc.record({ owner, author: fc.nat(2) }), { minLength: 1, maxLength: 4 }),
  }),
  root: fc.constantFrom('post', 'author'),
  depth: fc.constantFrom(0, 1, 2),
  shared: fc.boolean(),
  isList: fc.boolean(),
  /** What the controller makes of each row. */
  copy: fc.constantFrom('none', 'none', 'none', 'represents', 'dto', 'spread'),
  toJsonRenames: fc.boolean(),
  strict: fc.boolean(),
  accounts: fc.shuffledSubarray(ACCOUNTS, { minLength: ACCOUNTS.length }),
};

const presentCases = fc.record({ ...common, isTypeNamed: fc.boolean(), isWrapped: fc.boolean() });

const nestCases = fc.record({
  ...common,
  platform: fc.constantFrom(0, 1),
  /** From the controller outwards. */
  steps: fc
    .tuple(fc.subarray(['serializer', 'cache']), fc.subarray(Object.keys(CHANGES), { maxLength: 2 }))
    .chain((lists) => fc.shuffledSubarray(lists.flat(), { minLength: lists.flat().length })),
  /** So many of them are on the handler. The others are global. */
  onHandler: fc.nat(3),
  /** `APP_INTERCEPTOR` and `useGlobalInterceptors` put them at different places in the chain. */
  isProvided: fc.boolean(),
  atOnce: fc.boolean(),
  transforms: fc.subarray(Object.keys(TRANSFORMS)),
  groups: fc.subarray(['staff']),
  isTypeNamed: fc.boolean(),
  garbles: fc.boolean(),
  method: fc.constantFrom('GET', 'GET', 'GET', 'POST'),
  throws: fc.constantFrom(false, false, false, false, false, true),
});

/** Takes out of a case what would fail, or lose the row's own values, in an app without relway too. */
function workable(source, { steps = [], transforms = [], ...plan }) {
  const isPlain = source === 'plain rows';
  if (isOpaque(source) && plan.copy === 'none' && !plan.throws) {
    const readable = steps.includes('json') ? steps.indexOf('json') : steps.length;
    const kept = steps.filter((step, at) => at >= readable || ['wrap', 'reverse', 'cache'].includes(step));
    // Other steps send the ORM's inner members, such as `dataValues`. Apps do that by mistake, and secrets are in them.
    plan.isGarbled = plan.garbles && source !== 'MikroORM' && kept.length < steps.length;
    if (!plan.isGarbled) steps = kept;
  }
  const isSerialized = plan.throws || steps.some((step) => !['wrap', 'reverse', 'spread'].includes(step));
  if (isSerialized && plan.depth === 2) plan.shared = false;
  // Once the app's own code has renamed a secret, only `represents` can say where it came from.
  if (isOpaque(source) && (plan.copy === 'dto' || plan.copy === 'spread')) plan.toJsonRenames = false;

  const hasNoClass = plan.copy === 'spread' || (isPlain && plan.copy === 'none');
  if ('platform' in plan) {
    const before = steps.slice(0, steps.indexOf('serializer'));
    plan.isTypeNamed &&= hasNoClass && !plan.throws && steps.includes('serializer') && !before.includes('wrap');
    // class-transformer cannot make instances of these models.
    plan.isTypeNamed &&= source !== 'Sequelize' && source !== 'MikroORM';
    // class-transformer would read the row by its new names.
    if (plan.isTypeNamed) transforms = transforms.filter((name) => !/^(?:rename|swap)/.test(name));
  }
  const isUntyped = hasNoClass && !plan.isTypeNamed;
  // Only an entity can end a cycle.
  if (isUntyped && plan.depth === 2) plan.shared = false;
  return { ...plan, source, steps, transforms, isUntyped };
}

/** Opens the ORM, and gives `run` what the app has: its registry's options, and its controller's code. */
async function withApp(plan, run) {
  const { source, root, transforms } = plan;
  const tables = tablesOf(plan.graph);
  const { classes, typeOf, find, close } = await SOURCES[source](tables, plan.toJsonRenames);
  class Dto {}
  if (plan.copy === 'dto') Represents(classes[root])(Dto);
  for (const { prototype } of [Dto, classes.post, classes.author]) {
    for (const name of transforms) TRANSFORMS[name](prototype, classes);
  }
  const spread = (row) => (isOpaque(source) ? row.toJSON() : { ...row });
  const copy = {
    none: (row) => row,
    spread,
    represents: (row) => represents(spread(row), row, source === 'plain rows' ? root : undefined),
    dto: (row) => Object.assign(new Dto(), spread(row)),
  }[plan.copy];
  const result = async () => {
    const rows = await find(plan);
    return each(plan.isList ? rows : rows.at(-1), copy);
  };
  const options = { entityTypes: [classes.post, classes.author], typeOf, ...(plan.strict && { strict: true }) };
  const emitted = vi.spyOn(process, 'emitWarning').mockReset().mockReturnValue(undefined);
  try {
    await run({ tables, classes, options, result, warnings: () => emitted.mock.calls.map(([it]) => String(it)) });
  } finally {
    await close?.();
  }
}

function forbiddenMarks(tables, account, { body, headers }) {
  const sent = JSON.stringify([body, headers]).toLowerCase();
  return Object.entries(tables)
    .flatMap(([type, rows]) =>
      rows.flatMap((row) =>
        Object.entries(READERS).flatMap(([field, may]) => (may(account, row) ? [] : markOf(type, row.id, field))),
      ),
    )
    .filter((mark) => sent.includes(mark));
}

const APP_KEYS =
  /^(?:\d+|_?id|number|title|owner|token|api_token|note|remark|audit|author|authorId|writer|posts|data|ok|message)$/;
const APP_VALUES = /^(?:\d|true|null|Same|ann|bob|Taken|mark-\w+-\d-\w+)$/i;

/** The keys and values outside `_links` that the app did not write, such as a tie between a copy and its entity. */
function foreignParts(value) {
  if (typeof value !== 'object' || value === null) return APP_VALUES.test(String(value)) ? [] : [value];
  return Object.entries(value).flatMap(([key, member]) =>
    key === '_links' ? [] : APP_KEYS.test(key) ? foreignParts(member) : [key],
  );
}

function linksOf(type, row, account) {
  const self = `/${type}s/${row.id}`;
  const isEditor = mayEdit(account, row);
  return {
    self,
    'edit-form': isEditor ? `${self}/edit` : undefined,
    notes: isEditor ? `/${type}-notes/${row.note}` : undefined,
    author: type === 'post' ? `/authors/${row.authorId}` : undefined,
  };
}

/** Follows the body and the tables side by side, so a row is known by its place and by none of its values. */
function expectRow(view, sent, type, row, path = []) {
  const { tables, account, plan, written } = view;
  const where = `${type} ${row.id} below [${path}], for ${account}`;
  const links = linksOf(type, row, account);
  const { self, notes, author, 'edit-form': edit } = hrefs({ _links: sent?._links ?? {} });
  if (written.has(links.self) && sent?.title === undefined) {
    // In a cycle, a row that is already written out ends in an id, or in an id and a `self` link.
    if (self) expect(self, where).toBe(links.self);
    return;
  }
  written.add(links.self);
  // MikroORM's `toJSON` ends a cycle with a row that has no relations. A copy that is tied to nothing has lost them.
  const isCutOff = plan.source === 'MikroORM' && ['dto', 'spread'].includes(plan.copy) && path.includes(links.self);
  if (isCutOff && author === undefined) links.author = undefined;
  expect({ self, notes, author, 'edit-form': edit }, `the links of ${where}`).toEqual(links);
  expect(sent.title, `the title of ${where}`).toBe(row.title);
  const note = (sent.note ?? sent.remark)?.toLowerCase();
  expect(note, `the note of ${where}`).toBe(mayEdit(account, row) ? row.note : undefined);
  if (account === 'admin' && (!plan.transforms.includes('groups') || plan.groups.includes('staff'))) {
    expect(sent.audit?.toLowerCase(), `the audit of ${where}`).toBe(row.audit);
  }
  if (path.length === plan.depth) return;
  const below = [...path, links.self];
  if (type === 'post') {
    return expectRow(view, sent.author ?? sent.writer, 'author', tables.author[row.authorId - 1], below);
  }
  const posts = tables.post.filter(({ authorId }) => authorId === row.id);
  expect(sent.posts, `the posts of ${where}`).toHaveLength(posts.length);
  for (const [at, post] of posts.entries()) expectRow(view, sent.posts[at], 'post', post, below);
}

function expectPromiseKept(plan, tables, account, response, warnings) {
  const { body, headers, hasFailed } = response;
  const forbidden = forbiddenMarks(tables, account, response);
  const mayBeLoud = plan.isUntyped || plan.throws || plan.isGarbled;
  if (mayBeLoud && !plan.strict && forbidden.length > 0) {
    expect(warnings.join('\n'), `a warning, as ${account} sees ${forbidden}`).toMatch(/token|exception/);
  } else expect(forbidden, `secrets that ${account} sees`).toEqual([]);
  if (plan.isGarbled || (mayBeLoud && plan.strict && hasFailed)) return;
  expect(hasFailed, `a failure for ${account}`).toBeFalsy();
  expect(foreignParts(body), 'what the app did not write').toEqual([]);
  if (mayBeLoud) return;

  const rows = tables[plan.root];
  const sent = body.data ?? body;
  const view = { tables, account, plan, written: new Set() };
  if (plan.isList) {
    const isReversed = plan.steps.find((step) => step === 'wrap' || step === 'reverse') === 'reverse';
    expect(sent).toHaveLength(rows.length);
    for (const [at, row] of (isReversed ? rows.toReversed() : rows).entries())
      expectRow(view, sent[at], plan.root, row);
    return;
  }
  expectRow(view, sent, plan.root, rows.at(-1));
  const { self, 'edit-form': edit } = linksOf(plan.root, rows.at(-1), account);
  if (plan.method === 'POST' && (sent === body || headers.location)) expect(headers.location, 'Location').toBe(self);
  if (sent !== body && !headers.link) return;
  const header = LinkHeader.parse(headers.link ?? '');
  expect([header.rel('canonical')[0]?.uri, header.rel('edit-form')[0]?.uri], 'the Link header').toEqual([self, edit]);
}

const throughPresent = (plan) =>
  withApp(plan, async ({ tables, options, result, warnings }) => {
    const registry = createRegistry(options);
    const place = plan.isWrapped ? { nested: { data: plan.root } } : { type: plan.root };
    for (const account of plan.accounts) {
      const value = plan.isWrapped ? CHANGES.wrap(await result()) : await result();
      const response = await present(registry, value, { account, ...(plan.isTypeNamed && place) }).then(
        (presented) => CHANGES.json(presented),
        (error) => {
          if (!(error instanceof RelwayError)) throw error;
          return { hasFailed: error.message };
        },
      );
      expectPromiseKept(plan, tables, account, response, warnings());
    }
  });

function interceptorFor(step) {
  if (step === 'serializer') return ClassSerializerInterceptor;
  if (step === 'cache') return CacheInterceptor;
  return class {
    intercept = (_, next) => next.handle().pipe(map(CHANGES[step]));
  };
}

const throughNest = (plan) =>
  withApp(plan, async ({ tables, classes, options, result, warnings }) => {
    const interceptors = plan.steps.map(interceptorFor);
    const [Route, success] = plan.method === 'GET' ? [Get, 200] : [Post, 201];
    @Controller()
    class Rows {
      @Route('rows')
      @UseInterceptors(...interceptors.slice(0, plan.onHandler).reverse())
      @SerializeOptions({ groups: plan.groups, type: plan.isTypeNamed ? classes[plan.root] : undefined })
      async rows() {
        if (plan.throws) throw new ConflictException({ message: 'Taken', data: await result() });
        return result();
      }
    }
    const global = interceptors.slice(plan.onHandler).reverse();
    const site = await start(PLATFORMS[plan.platform][1], {
      options,
      controllers: [Rows],
      // Unlike the default store, this one keeps text, as Redis does.
      imports: [CacheModule.register({ stores: [new Keyv()] })],
      providers: global.map((useClass) => ({ provide: plan.isProvided ? APP_INTERCEPTOR : useClass, useClass })),
      setUp: (app) => plan.isProvided || app.useGlobalInterceptors(...global.map((it) => app.get(it))),
    });
    const check = async (account) => {
      const sent = { headers: account && { 'x-user': account } };
      const { status, body, headers } = await site.call(`${plan.method} /rows`, sent);
      const response = { body, headers, hasFailed: status !== (plan.throws ? 409 : success) };
      expectPromiseKept(plan, tables, account, response, [...warnings(), ...site.warnings]);
    };
    try {
      if (plan.atOnce) await Promise.all(plan.accounts.map(check));
      for (const account of plan.accounts) await check(account);
    } finally {
      await site.app.close();
    }
  });

afterEach(() => vi.restoreAllMocks());

describe.each(Object.keys(SOURCES))('with %s, each account gets its own fields and links', (source) => {
  const holds = (cases, check, numRuns) => {
    const plans = cases.map((it) => workable(source, it));
    return fc.assert(fc.asyncProperty(plans, check), { seed: SEED + source.length, numRuns });
  };

  test('from present', () => holds(presentCases, throughPresent, 30));

  test('from a Nest app', () => holds(nestCases, throughNest, isOpaque(source) ? 20 : 50));
});
