// The app's own tables. Nothing here knows of relway.
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from './generated/client.js';

const { DATABASE_URL: connectionString, DATABASE_SCHEMA: schema = 'public' } = process.env;
if (!connectionString) throw new Error('Set DATABASE_URL to the URL of an empty PostgreSQL database.');

export const db = new PrismaClient({ adapter: new PrismaPg({ connectionString }, { schema }) });

// An app would use `prisma migrate`, which downloads an engine.
await db.$executeRaw`create table if not exists "User" (
  id serial primary key, name text not null, token text not null unique)`;
await db.$executeRaw`create table if not exists "Post" (
  id serial primary key, title text not null, published boolean not null default false,
  "createdAt" timestamp(3) not null default now(), "authorId" integer not null references "User")`;
const data = ['ann', 'bob'].map((name) => ({ name, token: `${name}-token` }));
await db.user.createMany({ data, skipDuplicates: true });
