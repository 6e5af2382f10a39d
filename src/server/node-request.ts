import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { RelwayError } from '../core/base/error.js';
import { isPlainObject } from '../core/base/record.js';
import type { Incoming, Payload } from '../request/message.js';
import { originForm } from '../request/request-url.js';
import { incompleteBody, joinChunks } from './http/body.js';

function readStream(stream: Readable, limit: number): Promise<Uint8Array | undefined> {
  return new Promise((resolve, reject) => {
    if (stream.destroyed) return reject(incompleteBody());
    const chunks: Uint8Array[] = [];
    let size = 0;
    // Past the limit the rest is read and dropped, so that a client that is still sending can get the answer.
    stream.on('data', (chunk: Uint8Array | string) => {
      const bytes = typeof chunk === 'string' ? new TextEncoder().encode(chunk) : chunk;
      size += bytes.length;
      if (size <= limit) chunks.push(bytes);
      else resolve(undefined);
    });
    stream.on('end', () => resolve(joinChunks(chunks)));
    for (const event of ['error', 'close']) stream.on(event, () => reject(incompleteBody()));
    stream.resume();
  });
}

class NodeHeaders {
  readonly #all: IncomingHttpHeaders;

  constructor(all: IncomingHttpHeaders) {
    this.#all = all;
  }

  get(name: string): string | null {
    const value =
      this.#all[name] ?? this.#all[name.toLowerCase()] ?? (name === 'host' ? this.#all[':authority'] : undefined);
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : null;
  }
}

/** A request of any server that is built on node:http. */
export class NodeRequest implements Incoming {
  readonly method: string;
  readonly url: string;
  readonly headers: NodeHeaders;
  readonly #stream: Readable;

  constructor(
    readonly raw: { method?: string; headers: IncomingHttpHeaders; body?: unknown },
    url: string,
    readonly mount: string,
    stream: Readable,
  ) {
    this.method = raw.method ?? 'GET';
    this.url = originForm(url);
    this.headers = new NodeHeaders(raw.headers);
    this.#stream = stream;
  }

  async read(limit: number): Promise<Payload | undefined> {
    if (!this.#stream.readableEnded) return readStream(this.#stream, limit);
    const { body } = this.raw;
    const length = this.headers.get('content-length');
    // Express's parser turns an empty body into {}, with which a PUT would clear every field.
    const mayBeEmpty =
      length === null && this.method === 'PUT' && isPlainObject(body) && Object.keys(body).length === 0;
    if (length === '0' || mayBeEmpty) return '';
    if (typeof body === 'string' || body instanceof Uint8Array) return body.length > limit ? undefined : body;
    if (body !== undefined) return { parsed: body };
    throw new RelwayError(
      'INVALID_OPTION',
      'The app has read the body, but left no req.body. Mount the handler earlier.',
    );
  }
}
