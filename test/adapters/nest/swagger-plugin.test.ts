import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { expectValid, faultsOf } from '../../support/described.js';
import { createProject, tsconfig } from '../../support/project.js';
import { openapiTypescriptPath } from '../../support/tools.js';

/** Compiles as `nest build` does. The plugin needs the API of TypeScript 5, which openapi-typescript has brought. */
const BUILD = `const typescript = ${JSON.stringify(resolve('test/clients/openapi-typescript/node_modules/typescript'))};
const ts = require(typescript);
require.cache[require.resolve('typescript', { paths: [require.resolve('@nestjs/swagger')] })] = { exports: ts, loaded: true };
const options = { module: 'commonjs', target: 'es2022', experimentalDecorators: true, emitDecoratorMetadata: true, strict: true, types: [], noResolve: true, lib: ['es2022'] };
const program = ts.createProgram(['post.dto.ts', 'posts.controller.ts'], ts.convertCompilerOptionsFromJson(options, '.').options);
program.emit(undefined, undefined, undefined, false, { before: [require('@nestjs/swagger/plugin').before({}, program)] });`;

const FILES = {
  'package.json': '{}',
  'build.js': BUILD,
  'post.dto.ts': `import { EntityType, Represents } from 'relway';
    @EntityType({ id: 'post', idType: 'integer' }) export class Post {}
    @Represents(Post) export class PostDto { id: number = 1; title: string = 'Hello'; }`,
  'posts.controller.ts': `import { Body, Controller, Delete, Get, Param, Put } from '@nestjs/common';
    import { LinkOf, Presents } from 'relway/nest';
    import { Post, PostDto } from './post.dto';
    @Controller('posts') export class Posts {
      @Get() @Presents(Post, { itemRels: ['self'] }) async list(): Promise<PostDto[]> { return [new PostDto()]; }
      @Get(':id') @LinkOf(Post, 'canonical') one(@Param('id') id: string): PostDto { return new PostDto(); }
      @Put(':id/publish') @LinkOf(Post, 'publish') publish(@Body() body: PostDto): void {}
      @Delete(':id') @LinkOf(Post, 'delete') remove(): void {}
    }`,
  'main.js': `const { NestFactory } = require('@nestjs/core');
    const { DocumentBuilder, SwaggerModule } = require('@nestjs/swagger');
    const { addLinks, RelwayModule } = require('relway/nest');
    const root = { module: class App {}, imports: [RelwayModule.forRoot({ showMethods: true })], controllers: [require('./posts.controller').Posts] };
    NestFactory.create(root, { logger: ['error'] }).then(async (app) => {
      const document = addLinks(SwaggerModule.createDocument(app, new DocumentBuilder().build()), app);
      require('node:fs').writeFileSync('api.json', JSON.stringify(document));
      await app.listen(0, '127.0.0.1');
      const get = async (path) => (await fetch((await app.getUrl()) + path)).json();
      console.log(JSON.stringify([await get('/posts/1'), await get('/posts')]));
      await app.close();
    });`,
  'tsconfig.json': JSON.stringify({ ...JSON.parse(tsconfig({ types: [] })), files: ['client.ts'] }),
};

/** It compiles only if the generated types have exactly the rels of these bodies. */
const clientOf = (post, [item]) => `import type { paths } from './api.js';
type Body<Path extends '/posts' | '/posts/{id}'> = paths[Path]['get']['responses'][200]['content']['application/json'];
type Links<Row extends { _links?: object }> = Required<NonNullable<Row['_links']>>;
const post: Links<Body<'/posts/{id}'>> = ${JSON.stringify(post._links)};
const item: Omit<Links<Body<'/posts'>[number]>, 'curies'> = ${JSON.stringify(item._links)};
const method: 'PUT' = post['app:publish'].method;
// @ts-expect-error No route has this link.
post.edit;
const input: paths['/posts/{id}/publish']['put']['requestBody']['content']['application/json'] = { id: 1, title: '' };`;

test.runIf(openapiTypescriptPath)("with Swagger's CLI plugin, generated types have the rels on the wire", async () => {
  const project = createProject(
    FILES,
    ['common', 'core', 'platform-express', 'swagger'].map((it) => `@nestjs/${it}`),
  );
  const node = (...args) => project.exec(process.execPath, args);
  expect(await node('build.js')).toMatchObject({ status: 0, err: '' });
  const { out, err } = await node('main.js');
  expect(err).toBe('');
  const [document, [post, list]] = [JSON.parse(project.read('api.json')), JSON.parse(out)];
  await expectValid(document);
  expect([faultsOf(document, 'get', '/posts/{id}', post), faultsOf(document, 'get', '/posts', list)]).toEqual([[], []]);
  expect(await node(openapiTypescriptPath, 'api.json', '--output', 'api.ts')).toMatchObject({ status: 0, err: '' });
  project.write('client.ts', clientOf(post, list));
  expect(await project.tsc()).toEqual({ status: 0, out: '', err: '' });
});
