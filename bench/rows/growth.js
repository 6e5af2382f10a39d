// Untidy values, each at one and at ten times its size, in a heap of 512 MB.
import assert from 'node:assert/strict';
import { createRegistry, defineEntityType, EntityType, MemoryStorage, present, RelwayError } from 'relway';
import { createHandler } from 'relway/http';
import { atMost, median, report } from '../measure.js';

class Author {}
class Post {}
EntityType({ id: 'author', idType: 'integer', links: { canonical: '/authors/{author}' } })(Author);
EntityType({
  id: 'post',
  idType: 'integer',
  fields: { token: { type: 'string', hidden: true } },
  links: { canonical: '/posts/{post}', author: { to: 'author', checkAccess: false } },
})(Post);
const entityTypes = [Author, Post];

function postsOf(length) {
  const author = Object.assign(new Author(), { id: 1, name: 'Author' });
  return Array.from({ length }, (_, at) =>
    Object.assign(new Post(), { id: at + 1, title: `Title ${at}`, token: 'secret', author }),
  );
}

function presenter() {
  const registry = createRegistry({ entityTypes });
  return async (value) => JSON.stringify((await present(registry, value)).body);
}

function verifyPosts(text, count) {
  const posts = JSON.parse(text);
  assert.equal(posts.length, count);
  assert.equal(posts.at(-1)._links.self.href, `/posts/${count}`);
  assert.ok(!/secret/i.test(text));
}

/** Starts a Nest app on loopback that answers with the given posts. */
async function nestApp() {
  const { ClassSerializerInterceptor, Controller, Get, Module } = await import('@nestjs/common');
  const { NestFactory, Reflector } = await import('@nestjs/core');
  const { RelwayModule } = await import('relway/nest');
  let answer;
  class Posts {
    list() {
      return answer;
    }
  }
  Get()(Posts.prototype, 'list', Object.getOwnPropertyDescriptor(Posts.prototype, 'list'));
  Controller('posts')(Posts);
  class App {}
  Module({ imports: [RelwayModule.forRoot({ entityTypes })], controllers: [Posts] })(App);
  const app = await NestFactory.create(App, { logger: false });
  app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)));
  await app.listen(0, '127.0.0.1');
  const url = `${await app.getUrl()}/posts`;
  return async (posts) => {
    answer = posts;
    return (await fetch(url)).text();
  };
}

/** `run` gets what `make` gives for a size. `other` does the same work without relway. */
const CASES = {
  buffer: () => ({
    work: 'present and JSON.stringify on an entity with a Buffer',
    size: [500_000, 'bytes'],
    make: (size) => Object.assign(postsOf(1)[0], { file: Buffer.alloc(size, 'relway') }),
    run: presenter(),
    verify: (text, size) => assert.equal(JSON.parse(text).file.data.length, size),
    other: ['JSON.stringify alone', JSON.stringify],
  }),

  'back-references': () => ({
    work: 'present and JSON.stringify on the posts of one author, with author.posts loaded',
    size: [300, 'posts'],
    make(size) {
      const posts = postsOf(size);
      posts[0].author.posts = [...posts];
      return posts;
    },
    run: presenter(),
    verify: verifyPosts,
    mayRefuse: true,
  }),

  async serializer() {
    const { Exclude, Expose, instanceToPlain, Transform } = await import('class-transformer');
    Exclude()(Post.prototype, 'id');
    Expose({ name: 'api_token' })(Post.prototype, 'token');
    Transform(({ value }) => value.toUpperCase())(Post.prototype, 'title');
    Transform(({ value }) => ({ ...value }))(Post.prototype, 'author');
    return {
      work: "A GET from Nest, through a serializer that drops the posts' ids, renames, transforms and copies",
      size: [1000, 'posts'],
      make: postsOf,
      run: await nestApp(),
      verify: verifyPosts,
      other: ['instanceToPlain and JSON.stringify alone', (posts) => JSON.stringify(instanceToPlain(posts))],
    };
  },

  async form() {
    const links = { canonical: '/n/{n}', 'edit-form': '/n/{n}/edit' };
    const fields = { tags: { type: 'string', many: true, options: ['a', 'b'] } };
    const registry = createRegistry({
      entityTypes: [defineEntityType({ id: 'n', links, fields })],
      defaultHandlers: { storage: MemoryStorage, access: { access: () => true } },
    });
    await registry.storage('n').save({ id: '1' });
    const handler = createHandler(registry, { html: true });
    const headers = { 'content-type': 'application/x-www-form-urlencoded', accept: 'text/html' };
    const post = (body) => handler.fetch(new Request('http://localhost/n/1/edit', { method: 'POST', headers, body }));
    return {
      work: 'A posted form that is refused, and comes back with a checkbox for each value',
      size: [8000, 'values'],
      make: (length) => Array.from({ length }, (_, at) => `tags=${at}`).join('&'),
      run: async (body) => (await post(body)).text(),
      verify: (text, size) => assert.equal(text.match(/value="\d+" checked/g).length, size),
    };
  },
};

/** The median milliseconds of CPU, with the last result or refusal. Unlike the clock, it leaves out other processes. */
async function cost(run, input, mayRefuse) {
  const [times, outcome] = [[], {}];
  for (let round = 0; round < 7; round++) {
    globalThis.gc();
    const start = process.cpuUsage();
    try {
      outcome.result = await run(input);
    } catch (error) {
      if (!(mayRefuse && error instanceof RelwayError)) throw error;
      outcome.refusal = error;
    }
    const { user, system } = process.cpuUsage(start);
    times.push((user + system) / 1000);
  }
  return { ...outcome, ms: median(times) };
}

export default async function (name) {
  const { work, size, make, run, verify, other, mayRefuse } = await CASES[name]();
  const [[small, unit], figures, costs] = [size, {}, []];
  await cost(run, make(small), mayRefuse);
  for (const count of [small, small * 10]) {
    const { ms, result, refusal } = await cost(run, make(count), mayRefuse);
    if (!refusal) verify(result, count);
    const outcome = refusal ? `refused with ${refusal.code}` : `${Math.round(result.length / 1000)} kB out`;
    figures[`${count} ${unit} (${outcome})`] = Number(ms.toFixed(1));
    costs.push({ ms, refusal });
  }
  const [first, last] = costs;
  // Linear growth is 10, and quadratic 100.
  const checks = [
    last.refusal
      ? atMost('ms to refuse the larger input', last.ms, 1000)
      : atMost('× the time for 10× the input', last.ms / first.ms, 20),
  ];
  if (other) {
    const { ms } = await cost(other[1], make(small * 10));
    checks.push(report(`× the time of ${other[0]}, at the larger size`, last.ms / ms));
  }
  return { work, unit: 'ms of CPU', figures, checks };
}
