// Only files in this folder can import Prisma's packages.
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from './generated/client.js';

export function connect(connectionString, schema, onQuery) {
  const adapter = new PrismaPg({ connectionString }, { schema });
  return new PrismaClient({ adapter, log: [{ emit: 'event', level: 'query' }] }).$on('query', onQuery);
}
