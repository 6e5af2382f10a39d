// It needs Prisma and an empty PostgreSQL database. From the project's root:
//   npm install --no-save --ignore-scripts prisma@7 @prisma/client@7 @prisma/adapter-pg@7
//   PRISMA_SCHEMA_ENGINE_BINARY=$(which node) npx prisma generate --schema examples/fastify/schema.prisma
//   DATABASE_URL=postgres://localhost/posts npx tsx examples/fastify/main.ts
// The first variable keeps Prisma from downloading an engine that `generate` does not use.
import { printRoutes } from '../print-routes.js';
import { app } from './app.js';
import { registry } from './links.js';

printRoutes(registry);
const origin = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
console.log(`\nListening on ${origin}/posts`);
