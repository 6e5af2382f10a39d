import { RelwayError } from '../core/base/error.js';
import type { Incoming } from '../request/message.js';
import type { Service } from './api/service.js';
import { incompleteBody, joinChunks } from './http/body.js';
import { dispatcher, unserved } from './pipeline.js';
import { underAppPolicy } from './response-headers.js';

async function readBody(request: Request, limit: number): Promise<Uint8Array | undefined> {
  if (request.bodyUsed) {
    const fix = 'Pass handler.fetch a clone that was made before; in Hono, use cloneRawRequest.';
    throw new RelwayError('INVALID_OPTION', `The app has read the body of the request already. ${fix}`);
  }
  const chunks: Uint8Array[] = [];
  const reader = request.body?.getReader();
  for (let size = 0; reader; ) {
    const { done, value } = await reader.read().catch(() => Promise.reject(incompleteBody()));
    if (done) break;
    size += value.length;
    // Cancelling would close the socket on some servers before the 413 is sent.
    if (size > limit) return void reader.releaseLock();
    chunks.push(value);
  }
  return joinChunks(chunks);
}

/** Hono drops what middleware has set with `c.header` when a handler returns a Response of its own. */
function honoCacheControl(context: unknown): string | null | undefined {
  const hono = context as { newResponse?(body: null): Response } | null | undefined;
  return hono?.newResponse?.(null).headers.get('cache-control');
}

export function fetchAdapter(service: Service): (request: Request, context?: unknown) => Promise<Response> {
  const dispatch = dispatcher(service);
  return async (raw, context) => {
    const { pathname, search, host } = new URL(raw.url);
    const request: Incoming = {
      method: raw.method,
      url: pathname + search,
      headers: { get: (name) => raw.headers.get(name) ?? (name === 'host' ? host : null) },
      raw,
      context,
      mount: '',
      read: (limit) => readBody(raw, limit),
    };
    const outgoing = (await dispatch(request)) ?? (await unserved(service, request));
    const { status, headers, body } = underAppPolicy(outgoing, honoCacheControl(context));
    const list = Object.entries(headers).flatMap(([name, all]) =>
      [all].flat().map((it): [string, string] => [name, it]),
    );
    const bytes = typeof body === 'string' ? new TextEncoder().encode(body) : body;
    if (bytes) list.push(['content-length', String(bytes.length)]);
    return new Response(raw.method === 'HEAD' ? null : bytes, { status, headers: list });
  };
}
