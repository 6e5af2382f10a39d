import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { prismaPath } from './tools.js';

/** Writes the client of a schema, with no use of the network. */
export function generatePrisma(schema) {
  // Prisma would download its schema engine, which `generate` never runs, and look for a newer version.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  return promisify(execFile)(process.execPath, [prismaPath, 'generate', '--schema', schema], { env });
}
