// Nest projects as `nest new` writes them, with the packed package installed.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { project } from './scratch.js';

const ENTRIES = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter(([, { types }]) => types)
  .map(([path]) => `relway${path.slice(1)}`);

const TSCONFIG = {
  compilerOptions: {
    module: 'nodenext',
    moduleResolution: 'nodenext',
    resolvePackageJsonExports: true,
    esModuleInterop: true,
    isolatedModules: true,
    declaration: true,
    removeComments: true,
    emitDecoratorMetadata: true,
    experimentalDecorators: true,
    allowSyntheticDefaultImports: true,
    target: 'ES2023',
    sourceMap: true,
    outDir: './dist',
    baseUrl: './',
    incremental: true,
    skipLibCheck: true,
    strictNullChecks: true,
    forceConsistentCasingInFileNames: true,
    noImplicitAny: false,
    strictBindCallApply: false,
    noFallthroughCasesInSwitch: false,
  },
};

const JEST = {
  moduleFileExtensions: ['js', 'json', 'ts'],
  rootDir: 'src',
  testRegex: '.*\\.spec\\.ts$',
  transform: { '^.+\\.(t|j)s$': 'ts-jest' },
  testEnvironment: 'node',
};

/** It prints what each platform answers. */
const APP = `import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { ClassSerializerInterceptor, ConflictException, Controller, Delete, type ExecutionContext, Get, Injectable, SetMetadata, UseGuards, UseInterceptors, VersioningType } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { Exclude } from 'class-transformer';
import { EntityType, Field, Handler, Link, type Registry } from 'relway';
import { createHandler } from 'relway/http';
import { InjectRegistry, LinkOf, LinkRoute, RelwayModule, RouteEntity } from 'relway/nest';

@Injectable() class Rules { allows = true; }
@Injectable() class Access { constructor(private rules: Rules) {} access() { return this.rules.allows; } }

@EntityType({ id: 'post', idType: 'integer' })
@Link('canonical', '/posts/{post}')
@Link('publish', '/posts/{post}/publish', { methods: ['POST'] })
@Handler('access', Access)
class Post { id = 1; @Exclude() secret = 'secret'; }

@Controller('posts')
@UseInterceptors(ClassSerializerInterceptor)
class Posts {
  constructor(@InjectRegistry() private registry: Registry) {}
  @Get(':id') async page() {
    const request = new Request('http://localhost/explorer', { headers: { accept: 'text/html' } });
    return (await (await createHandler(this.registry, { html: true }).fetch(request)).text()).slice(0, 15);
  }
  @LinkRoute(Post, 'publish') publish(@RouteEntity() post: Post) { return post; }
}

@EntityType({ id: 'note', idType: 'integer' })
class Note { @Exclude() id = 2; title = 'a'; @Field({ type: 'string', hidden: true }) key = 'secret'; }

@Injectable()
class Roles {
  constructor(private reflector: Reflector) {}
  async canActivate(context: ExecutionContext) {
    const request = context.switchToHttp().getRequest();
    request.needs ??= this.reflector.get('role', context.getHandler()) ?? 'none';
    return request.needs === 'none' || request.needs === request.headers.role;
  }
}

@Controller('notes')
@UseGuards(Roles)
class Notes {
  @Get('taken') taken() { throw new ConflictException({ note: new Note() }); }
  @Get(':id') @LinkOf(Note, 'canonical') @UseInterceptors(CacheInterceptor, ClassSerializerInterceptor) one() { return new Note(); }
  @Delete(':id') @LinkOf(Note, 'delete') @SetMetadata('role', 'admin') remove() {}
}

async function noteAnswers(url: string) {
  const words: unknown[] = [];
  for (const role of ['admin', 'guest']) {
    const response = await fetch(url + '2', { headers: { role } });
    const { _links, ...note } = (await response.json()) as { _links: Record<string, { href: string }> };
    const removal = Object.entries(_links).find(([rel]) => rel.endsWith('delete'));
    words.push(response.headers.get('x-cache'), Object.keys(note), removal?.[1].href ?? 'withheld');
  }
  const { note } = (await (await fetch(url + 'taken')).json()) as { note: object };
  return [...words, Object.keys(note)];
}

export async function answers() {
  const lines: string[] = [];
  for (const adapter of [new ExpressAdapter(), new FastifyAdapter()]) {
    const imports = [CacheModule.register(), RelwayModule.forRoot({ entityTypes: [Post], load: { post: () => new Post() }, guards: { follow: [Roles] } })];
    const module = await Test.createTestingModule({ imports, controllers: [Posts, Notes], providers: [Access, Rules] }).compile();
    const app = module.createNestApplication(adapter);
    await app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }).listen(0, '127.0.0.1');
    const response = await fetch((await app.getUrl()) + '/api/v1/posts/1/publish', { method: 'POST' });
    const page = await fetch((await app.getUrl()) + response.headers.get('location'));
    lines.push([response.status, Object.keys((await response.json()) as object), await page.text(), ...(await noteAnswers((await app.getUrl()) + '/api/v1/notes/'))].join(' '));
    await app.close();
  }
  return lines.join('; ');
}
`;
const MAIN = "import { answers } from './app.js';\nanswers().then(console.log);\n";
const ANSWER = '201 id,_links <!doctype html> MISS title /api/v1/notes/2 HIT title withheld id,title';
const ANSWERS = `${ANSWER}; ${ANSWER}`;

const WITH_TYPEORM = {
  'src/author.ts': `import { EntityType } from 'relway';
import { Column, Entity, OneToMany } from 'typeorm';
import { Book } from './book';
@Entity() @EntityType({ id: 'author' }) export class Author { @Column() name: string; @OneToMany(() => Book, (book) => book.author) books: Book[]; }
`,
  'src/book.ts': `import { EntityType } from 'relway';
import { Column, Entity, ManyToOne } from 'typeorm';
import { Author } from './author';
@Entity() @EntityType({ id: 'book' }) export class Book { @Column() title: string; @ManyToOne(() => Author) author: Author; }
`,
  'src/relway.config.ts': `import { createRegistry } from 'relway';
import { Author } from 'src/author';
import { Book } from './book';
export default createRegistry({ entityTypes: [Author, Book] });
`,
  // The generated declarations must reach files of both module formats.
  ...Object.fromEntries(
    ['ts', 'mts'].map((extension) => [
      `src/typed-${extension}.${extension}`,
      "import type { Registry } from 'relway';\n// @ts-expect-error\nexport const wrong = (registry: Registry) => registry.url('bok');\n",
    ]),
  ),
  'src/app.spec.ts': `import { answers } from './app';
import { Book } from './book';
test.each(${JSON.stringify(ENTRIES)})('%s loads', (entry) => expect(Object.keys(require(entry))).not.toEqual([]));
test('an entity loads', () => expect(new Book()).toBeInstanceOf(Book));
test('the app answers', async () => expect(await answers()).toBe('${ANSWERS}'), 60_000);
`,
};

const ONE_COPY = `Promise.all(${JSON.stringify(ENTRIES)}.map(async (entry) => assert.deepStrictEqual({ ...require(entry), __esModule: 0 }, { ...(await import(entry)), __esModule: 0 })))`;

function install(app, tarball, version, ...more) {
  const nest = ['common', 'core', 'platform-express', 'platform-fastify', 'testing'].map(
    (it) => `@nestjs/${it}@${version}`,
  );
  const cache = [`@nestjs/cache-manager@${version === 11 ? 3 : version}`, 'cache-manager'];
  app.install(tarball, ...nest, ...cache, 'rxjs', 'class-transformer', 'typescript@5', '@types/node@20', ...more);
}

export function checkNest(tarball) {
  const files = { 'tsconfig.json': TSCONFIG, 'src/app.ts': APP, 'src/main.ts': MAIN };
  const stock = project('nest 11', { 'package.json': { jest: JEST }, ...files, ...WITH_TYPEORM });
  install(stock, tarball, 11, 'jest@30', 'ts-jest@29', '@types/jest@30', 'typeorm@0.3', 'kysely@0.28');
  stock.run('npx', 'jest');
  assert.match(stock.run('npx', 'relway', 'routes'), /entity\.book\.canonical/);
  stock.run('npx', 'relway', 'build');
  stock.run('npx', 'tsc');
  assert.equal(stock.run(process.execPath, 'dist/main.js'), `${ANSWERS}\n`);
  stock.run(process.execPath, '-e', ONE_COPY);
  console.log('ok: a stock Nest 11 project runs, passes Jest, and has its TypeORM entities read by the command');

  const next = project('nest 12', { 'package.json': { type: 'module' }, ...files });
  install(next, tarball, 12);
  next.run('npx', 'tsc');
  assert.equal(next.run(process.execPath, 'dist/main.js'), `${ANSWERS}\n`);
  console.log('ok: a Nest 12 project runs, with guards, the serializer, the cache and exceptions');
}
