// TSX_TSCONFIG_PATH=examples/nest/tsconfig.json npx tsx examples/nest/main.ts
import { VersioningType } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DataSource } from 'typeorm';
import { AppModule } from './app.module.js';
import { Post, User } from './entities.js';

const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });

const { manager } = app.get(DataSource);
if (!(await manager.exists(User))) {
  const [editor, guest] = await manager.save(
    User,
    ['editor', 'guest'].map((name) => ({ name, token: `${name}-token` })),
  );
  await manager.save(Post, [
    { title: 'A draft', author: editor },
    { title: 'Hello', author: editor, status: 'published' },
    { title: 'A guest post', author: guest },
  ]);
}

await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
console.log(`Listening on ${await app.getUrl()}/api/v1/posts`);
