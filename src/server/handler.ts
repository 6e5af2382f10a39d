import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Registry } from '../core/registry/registry.js';
import { coreOf } from '../core/runtime/core.js';
import type { HandlerOptions } from './api/options.js';
import { SERVICE, Service } from './api/service.js';
import { invalidator } from './cache/shared-cache.js';
import { fetchAdapter } from './fetch.js';
import { nodeAdapter } from './node.js';

/** Serves a registry's routes. Its members need no `this`. */
export interface HttpHandler {
  /** For Hono, Workers, Bun and Deno. It answers 404 to what it does not serve. `context` reaches `account`. */
  fetch(request: Request, context?: unknown): Promise<Response>;
  /** For node:http, Express and NestJS. What it does not serve goes to `next`, or gets 404 without one. */
  node(request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void;
  /**
   * Purges the shared cache after a write that the app made itself. It takes an entity, a whole entity type, or a tag
   * that was given to `addTag`. For a plain row, pass its type and `{ entity }`. Call it after the commit.
   */
  invalidate(subject: string | object, options?: { readonly entity?: object }): Promise<void>;
}

/** Creates the REST API, and on request the pages, at the paths of the link templates. */
export function createHandler(registry: Registry, options: HandlerOptions = {}): HttpHandler {
  const service = new Service(registry, coreOf(registry, 'createHandler'), options);
  const handler = { fetch: fetchAdapter(service), node: nodeAdapter(service), invalidate: invalidator(service) };
  return Object.defineProperty(handler, SERVICE, { value: service });
}
