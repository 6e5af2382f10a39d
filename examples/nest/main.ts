// TSX_TSCONFIG_PATH=examples/nest/tsconfig.json npx tsx examples/nest/main.ts
// curl -H 'Authorization: Bearer editor-token' localhost:3000/api/v1/posts, or writer-token or reader-token
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { addLinks } from 'relway/nest';
import { DataSource } from 'typeorm';
import { createApp } from './create-app.js';
import { Post, ROLES, User } from './entities.js';

const app = await createApp();

const config = new DocumentBuilder().setTitle('Posts').addBearerAuth().addSecurityRequirements('bearer').build();
SwaggerModule.setup('docs', app, addLinks(SwaggerModule.createDocument(app, config), app));

const { manager } = app.get(DataSource);
if (!(await manager.exists(User))) {
  const [editor, writer] = await manager.save(
    User,
    ROLES.map((role) => ({ name: role, role, token: `${role}-token` })),
  );
  const posts = Array.from({ length: 12 }, (_, at) => ({
    title: `Post ${at + 1}`,
    author: at % 2 === 0 ? writer : editor,
    status: at % 3 === 0 ? ('draft' as const) : ('published' as const),
  }));
  await manager.save(Post, posts);
}

await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
console.log(`Listening on ${await app.getUrl()}/api/v1/posts, with Swagger at /docs`);
