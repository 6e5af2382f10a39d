// TypeORM needs experimentalDecorators: tsx --tsconfig examples/typeorm/tsconfig.json examples/typeorm/main.ts
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import Database from 'libsql';
import { createRegistry } from 'relway';
import { createHandler } from 'relway/http';
import { DataSource } from 'typeorm';
import { Book } from './book.js';
import { typeormStorage } from './storage.js';

const source = new DataSource({
  type: 'better-sqlite3',
  driver: Database,
  database: ':memory:',
  entities: [Book],
  synchronize: true,
});
const books = (await source.initialize()).getRepository(Book);
await books.save([
  { title: 'Middlemarch', year: 1871, costPrice: 4 },
  { title: 'Dracula', year: 1897, costPrice: 3 },
]);

const registry = createRegistry({ entityTypes: [Book], defaultHandlers: { storage: typeormStorage(books) } });
const server = createServer(createHandler(registry, { index: true }).node);
server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}/books`);
});
