import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { sqlStorage } from 'relway/sql';
import { printRoutes } from '../print-routes.js';
import { openDatabase } from '../site/database.js';
import { seed, shopHandler, shopRegistry } from './shop.js';

const server = createServer().listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
await once(server, 'listening').catch((error: Error) => {
  console.error(`${error.message}. Set PORT to a free one.`);
  process.exit(1);
});
const { port } = server.address() as AddressInfo;

// In memory, or on PostgreSQL, which several processes can share.
const storage = process.env.DATABASE_URL ? sqlStorage(openDatabase(), { createSchema: true }) : undefined;

// Browsers and curl send every name under .localhost to this machine.
const registry = shopRegistry(`http://{shop}.localhost:${port}`, storage);
await seed(registry);
server.on('request', shopHandler(registry).node);

printRoutes(registry);
console.log(`\nOpen http://tea.localhost:${port}/ or http://tools.localhost:${port}/fr`);
console.log(`Listening on http://127.0.0.1:${port}/ for those hosts`);
